// Why each premise is there, and what to do about its failure.
#include <algorithm>

#include "verifier/report/refusals/premise_messages.hpp"

namespace tal {
namespace {

constexpr std::string_view unreadable = "the checker and the processor could read the same file in different ways.";
constexpr std::string_view simplify = "Split the program, or make its types smaller.";
constexpr std::string_view stalls = "a hostile file could use up the time or the memory of whoever checks it.";
constexpr std::string_view lost_return =
    "a later ret would take a word of the frame for its return address, and jump to it.";
constexpr std::string_view free_first = "Free the frame first, with 'sfree $number'.";
constexpr std::string_view collected = "the collector would miss the pointer, and free an object that is still in use.";
constexpr std::string_view field_range = "Use a field below $limit, or allocate a larger tuple.";

constexpr Lesson all_lessons[] = {
    {Premise::ElfHeader, unreadable, "Give talcheck a .tal file, or an object that 'talc build' wrote."},
    {Premise::ElfSections, "there would be no types to check the code against.",
     "Only 'talc build' writes objects with a certificate. If this one came from there, get an undamaged copy."},
    {Premise::ElfNoRelocations, "the bytes that run would not be the bytes that were checked.", rebuild_object},
    {Premise::CertificateVersion, "the certificate would be read by the rules of another format.",
     "Use a talcheck as new as the talc that built the object, or build it again with this one's talc."},
    {Premise::CertificateComplete, unreadable, rebuild_object},
    {Premise::CertificateRange, "the code could name a type, a block or a register that does not exist.",
     rebuild_object},
    {Premise::CertificateCovers, "some executable bytes would never be checked.", rebuild_object},
    {Premise::NoteUsed, unreadable, rebuild_object},
    {Premise::KnownEncoding, "the code could do what no rule describes, such as make a system call.", rebuild_object},
    {Premise::KnownRegister, "the code could move the stack or the context, and so read and write any address.",
     rebuild_object},
    {Premise::KnownAddress, "the code could reach memory that no type describes.", rebuild_object},
    {Premise::WholeSequence, "an allocation, a test or a barrier could be left half done.", rebuild_object},
    {Premise::TargetBoundary,
     "the processor would read the middle of one instruction as another, which nobody checked.", rebuild_object},
    {Premise::FileSize, stalls, simplify},
    {Premise::TypeDepth, stalls, simplify},
    {Premise::Budget, stalls, simplify},

    {Premise::TypeShape, "the rules would reason from a type that describes no value.",
     "Write the type in one of the forms of specs/tal.md."},
    {Premise::TypeInScope, "a variable could later be bound to a different type, and two types would be confused.",
     "Bind each variable once before using it: in the block's code[…], or by forall, exists or unpack."},
    {Premise::FileRegisters, "one register could be given two types, or code could reach into its caller's frame.",
     "Name each register once, and pass values in registers rather than slots."},
    {Premise::FloatRegister, "a pointer could hide in a register where the collector does not look.",
     "Give the register the type float, or use an r register."},
    {Premise::DataPayload, "code that has tested the constructor could read a field that was never written.",
     "Give the constructor at least one field and no ^0, or make it a constant."},
    {Premise::DataTag, "a test of the tag could pick the wrong constructor, and read its fields at the wrong types.",
     "Write the constructor as Name<fields>, which adds the tag."},

    {Premise::MainType, "main would read registers that nobody has set, or return to nowhere.",
     "Declare it as 'main: code[]{}.', and set the registers with mov."},
    {Premise::ExportType, "the host would pass arguments that the block does not expect.",
     "Make the block's type and the export's signature agree."},
    {Premise::DistinctNames, "the host could check one declaration and then use the other.",
     "Remove or rename one of them."},
    {Premise::BlockType, "data could be run as code, or code be read as data.", rebuild_object},
    {Premise::Terminated, "the processor would carry on into whatever comes next in memory, with the wrong registers.",
     "End the block with 'jmp LABEL' or 'halt[type]'. Blocks never fall into the next one, even after a bnz."},
    {Premise::Reachable, "there would be no register file to check the instruction against.",
     "Remove it, or give it a label that something jumps to."},
    {Premise::StaticShape, "a load that the type allows could read past the static's end.",
     "Give a word for each field. An array starts with its length."},
    {Premise::StaticField, "a load would give a word a type that it does not have.",
     "Change the value or the stated type, so that they agree."},

    {Premise::RegisterTyped, "the instruction would use whatever bits were left in $reg, perhaps as an address.",
     "Set $reg before this instruction. If it comes from another block, list it in this block's register file."},
    {Premise::ValueForm,
     "a register could hold something that has no type, such as junk or a place in the middle of a block.",
     "Use a register, a number or a label. '?type' belongs only in a static tuple, and imports and services are only "
     "called."},
    {Premise::StringFits, "reading the string's bytes would run past the constants.", rebuild_object},
    {Premise::Polymorphic,
     "the type argument would stand for nothing, which shows that the code is not what the author thinks.",
     "Give exactly one type argument for each variable in the code[…] of $value."},
    {Premise::PackExistential, "any value could be given any type.",
     "Write 'as exists a. …', with a where the witness is to be hidden."},
    {Premise::PackContents, "whoever unpacks it would trust its parts to agree on the hidden type, when they don't.",
     "The first type in pack[…] is the witness: putting it for the variable in the 'exists' type must give the value's "
     "type. Change the witness, or the value."},
    {Premise::CastUpwards, "any word could be turned into a pointer, or into code.",
     "Use 'as' only to forget something. To learn more about a value, test it with a branch."},
    {Premise::BitsScalar, "an address could be turned into a number.", "Take the bits of an int or a float only."},

    {Premise::LoadTuple, "the program could read any address that it chose, or crash on one that is not mapped.",
     "Load through a register that holds a tuple: one made by malloc, or the label of a static tuple."},
    {Premise::LoadIndex, "the load would read a word of some other object.", field_range},
    {Premise::LoadInitialised,
     "the load would give whatever bits the memory last held, and the program could use them as a pointer.",
     "Store to field $number first, with 'st $value[$number], …'. Only the register that is stored through learns that "
     "the flag is raised."},
    {Premise::LoadNotEntry, "the code could be entered with some other closure's captured values.",
     "Put the closure in r1, and use 'call r1[0]' or 'jmp r1[0]'."},
    {Premise::ElementBase, "an arbitrary word would be trusted as a length.",
     "Index an array as r[i], and a string or bytes as 'byte r[i]'. A tuple's fields take a constant."},
    {Premise::ElementInBounds, "an index that is negative or too large would reach outside the array.",
     "Test the index just before, as in 'bgeu INDEX, ARRAY[0], .outside'. Or state bounds at the loop's head, as in "
     "'where 0 <= INDEX < ARRAY[0]'."},
    {Premise::StoreTuple, "the program could overwrite any address that it chose, or an array's length.",
     "Store through a register that holds a tuple, such as one made by malloc."},
    {Premise::StoreIndex, "the store would overwrite a word of some other object.", field_range},
    {Premise::StoreWritable, "the store would fault, or change a constant.",
     "Copy the string into bytes from @new_bytes, and write there."},
    {Premise::StoreType, "a later load would take the word for $expected, which it is not.",
     "Store a value of type $expected, or give the field another type where it is allocated."},
    {Premise::StoreBarrier, collected, "Leave out 'nobarrier'."},
    {Premise::TargetSlot, "the write would land on a return address, or in another block's frame.",
     "Make a large enough frame first, with salloc."},
    {Premise::TargetFloat, "a pointer could hide in a register where the collector does not look.",
     "Convert an int with itof, or use an r register."},
    {Premise::SwapWords, "a pointer could hide in a register where the collector does not look.",
     "Exchange floats with three moves."},
    {Premise::ArithInt,
     "the program could compute with an address, or come to depend on a type that is meant to be hidden.",
     "Compute only with ints. Load one from a tuple with ld, or pass an abstract value to code that knows its type."},
    {Premise::ArithFloat, "the bits of an int or an address would be taken for a float.",
     "Convert an int with itof, and write a float literal with a point, as in 1.0."},
    {Premise::CompareOperands, "the outcome would reveal an address, or a type that is meant to be hidden.",
     "Test an int. To test what a tuple holds, load the field first."},
    {Premise::CompareConstructor, "the outcome would depend on where in memory the payload happens to be.",
     "Rule out the constants with 'bltu $value, $limit, …', and then test the tag, $value[0]."},
    {Premise::SelectJoin, "the register would hold one of two kinds of value, with no way to tell which.",
     "Choose between values of one type, or use a branch."},
    {Premise::SwitchSubject, "any word could be used as an index into the jump table.",
     "Narrow the register first, with bltu or bgeu against a constant."},
    {Premise::SwitchCovers, "a case outside the table would jump to an arbitrary address.",
     "Add the missing entries, or rule those cases out with a branch."},

    {Premise::LabelHint, "the code after $target would use $reg as $expected, which it is not on this path.",
     "Set $reg on this path, or change what the label asks for."},
    {Premise::LabelFrame, lost_return,
     "Make or free the frame on every path alike. A loop head states its size, as in 'loop {…} frame $number'."},
    {Premise::LabelLoop, "the code after the label would run with registers that it was not checked against.",
     "Write the label as '$target: loop {…}', listing the registers that the loop uses."},
    {Premise::LabelPlaced, "a jump could arrive at a place that was checked against other registers.",
     "Give each local label a name of its own."},
    {Premise::TargetCode, "the processor would run whatever bytes lie at that address.",
     "Go to a label, or to a register that holds one. A closure has to be unpacked, and its code loaded, first."},
    {Premise::TargetInstantiated, "nothing would tie the target's type variables to the types in the registers.",
     "Give a type for each variable, as in '$target[int]'."},
    {Premise::TargetArgument, "$target would use $reg as a value of type $expected, which it is not.",
     "Give $reg a value of type $expected before the $op, or change the register file that $target asks for."},
    {Premise::TargetClosure, "the closure's code would read captured values that are not there.",
     "Store every field, move the closure to r1, and enter it as r1[0]."},
    {Premise::JumpFrame, lost_return, free_first},
    {Premise::JumpResults, "the caller would take the results for types that they do not have.",
     "Give both blocks the same '->' part, or use call."},
    {Premise::JumpRaises, "an exception would reach a caller that has no handler for it.",
     "Give both blocks the same 'raises' part, or use call with a handler."},
    {Premise::CallHandler, "an exception would be taken for a result.",
     "Write 'call $target, .handler' if its type has 'raises', and leave the handler out if not."},
    {Premise::CallScalars, collected, "Use @new_array."},
    {Premise::ReturnAllowed,
     "the block would return although it may have been entered by a jump, with no address to return to.",
     "Add '-> {…}' or 'raises …' to the block's type, or end with jmp or halt."},
    {Premise::ReturnFrame, "a word of the frame would be taken for the return address.", free_first},
    {Premise::ReturnValue, "the caller would use $reg as a value of type $expected, which it is not.",
     "Give $reg a value of type $expected first, or change the block's type."},
    {Premise::HaltValue, "the runtime would print r1 as $expected, and might follow an int as if it were a pointer.",
     "Move the result into r1, and state its type in $op[…]."},
    {Premise::MallocTuple, "fresh memory could be read before anything was written to it.",
     "Write 'malloc rd[type, …]', and raise the flags with st."},
    {Premise::MallocSize, "a store to the last field would overwrite the next object.",
     "Leave out 'words', so that the cell fits the tuple."},
    {Premise::MallocScanned, collected, "Leave out 'unscanned'."},
    {Premise::UnpackPackage, "a value would be given a type that nobody vouched for.",
     "Unpack only what pack made. Any other value can be copied with mov."},
    {Premise::UnpackFresh,
     "two packages that hide different types would seem to hide the same one, so one's code could be given the other's "
     "data.",
     "Give this unpack a new name in place of $found."},
    {Premise::FrameEmpty, "the first frame would never be freed, and a ret would miss its return address.",
     "Make one frame that is large enough, or free the first with 'sfree $number'."},
    {Premise::FrameSize, "the frame could step over the guard at the stack's end, into other memory.",
     "Keep large data in the heap."},
    {Premise::FrameWhole, lost_return, "Write 'sfree $limit'."},

    {Premise::UpdateInt, "arithmetic could change a length, a tag or a pointer.",
     "Load the word, compute, and store the result."},
    {Premise::VectorOperand, "the upper half of a register, which may hold anything of the host's, could be read.",
     "Make the vector first, with vld or vsplat. A loop head must list its register, and a call ends it."},
    {Premise::VectorPlace, "a pointer could be read as a number, or made from one.",
     "Use vectors on strings, and on arrays of int or float."},
    {Premise::InvariantHolds, "the code after the label would leave out tests on the strength of something false.",
     "Test it on this path, or weaken the invariant. A sum is related to its parts only if they have bounds that keep "
     "it "
     "from wrapping."},
    {Premise::LoopFixed,
     "what was learnt before the loop, or in one round, would be believed of another round's values.", rebuild_object},
    {Premise::MeterPaid, "the program could run for ever, and its host would have no way to stop it.",
     "Put a 'meter' before it, or raise the last one. Each loop head needs one. 'talc build --metered' adds them all "
     "to a "
     "program without 'option metered'."},
    {Premise::StackProbed, "the stack could overflow in a process that has no handler for the fault.",
     "Put 'probe' before it."},
    {Premise::MeterDeclared, "the code would use a part of the runtime that has not been set up.",
     "Declare 'option metered', or leave the instruction out."},
};

}  // namespace

const Lesson* lesson_of(Premise premise) {
  const auto* const found = std::ranges::find(all_lessons, premise, &Lesson::premise);
  return found == std::end(all_lessons) ? nullptr : found;
}

}  // namespace tal
