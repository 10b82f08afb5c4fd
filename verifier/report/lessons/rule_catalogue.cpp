#include "verifier/report/lessons/rule_catalogue.hpp"

#include <strings.h>

#include "verifier/report/refusals/evidence_text.hpp"
#include "verifier/report/refusals/premise_messages.hpp"

namespace tal {
namespace {

constexpr Rule all_rules[] = {
    {"O-Elf", "the file is an object",
     "An object is a plain ELF file, so that the usual tools can read it. It has no relocations, so the bytes that are "
     "checked are the bytes that run."},
    {"O-Certificate", ".tal.cert describes .text",
     "The certificate holds what the bytes can't tell: the types of blocks and loop heads, instantiations and packs. "
     "None of it is trusted; it only tells the checker what to prove."},
    {"O-Decode", "the bytes read as the TAL instruction ι",
     "The decoder knows a short list of x86-64 encodings and fixed sequences, and refuses all others. What it knows "
     "becomes TAL, which the same rules check as they would text."},
    {"O-Target", "the jump's target reads as a label",
     "An x86-64 instruction can hide another inside its bytes, so every jump must land where the decoder saw an "
     "instruction start."},
    {"O-Limit", "the file can be checked",
     "Types can describe huge trees in a few bytes. These limits, far above what real programs need, keep a hostile "
     "file from stalling the checker."},
    {"WF-Type", "Δ ⊢ τ",
     "A type is well formed if its variables are in Δ. A block's code[…] binds variables for the whole block, unpack "
     "binds one for the rest of it, and forall and exists bind theirs inside a type. No name may be bound again while "
     "it is in scope."},
    {"WF-File", "Δ ⊢ {r1: τ₁, …}",
     "A register file in a code type lists what the code expects on entry. Slots can't be listed, because a frame is "
     "private to the block that made it."},
    {"WF-Data", "⊢ data D[a, …] = C₀ | … | Cᵢ<τ, …>",
     "A constant constructor is a small integer, and any other is a pointer to a tuple. Where that leaves a choice, "
     "the tuple's first field tells which."},
    {"T-Program", "⊢ the program : Ψ",
     "Ψ gives every label its type. A program starts at main with no registers set, and the host enters it only "
     "through exports, at their declared types."},
    {"T-Code", "Ψ ⊢ code[Δ]Γ. I : forall[Δ].Γ",
     "A block is checked once, from the register file in its header, whoever jumps to it. Each instruction turns one "
     "register file into the next, until one leaves the block."},
    {"T-Static", "Ψ ⊢ <w₀, …> : τ′",
     "A static tuple is in the heap from the start. Its words are constants and labels, and '?type' stands for a field "
     "that is not yet initialised."},
    {"T-Register", "Ψ; Δ; Γ ⊢ r : τ",
     "A register has whatever type Γ gives it at this point. One that Γ leaves out may hold anything, so it can't be "
     "read."},
    {"T-Value", "Ψ; Δ; Γ ⊢ v : τ",
     "A number is an int, and a label has the type that Ψ gives it. A label that the program does not define has "
     "none."},
    {"T-Instantiate", "Ψ; Δ; Γ ⊢ v[σ] : τ with σ for its first variable",
     "Polymorphic code is given its type arguments one by one. This changes only the type: no instruction runs."},
    {"T-Pack", "Ψ; Δ; Γ ⊢ pack[σ, v] as τ : τ,  where τ = exists a. τ₀ and τ′ = τ₀[σ/a]",
     "A package hides the witness type σ. That is how closures with different environments come to have one type."},
    {"T-Cast", "Ψ; Δ; Γ ⊢ v as τ′ : τ′,  where v : τ",
     "A value may be given a supertype, which forgets something: a range, a flag, a constructor or a closure's "
     "captured values."},
    {"T-Bits", "Ψ; Δ; Γ ⊢ bits(v) : the other of int and float,  where v : τ",
     "Any 64 bits are a good int and a good float, so each can be read as the other. A pointer can be read as "
     "neither."},
    {"T-Load", "Ψ; Δ; Γ ⊢ ld rd, rs[i] ⇒ Γ{rd: field i of τ},  where rs : τ",
     "A load needs a tuple that has the field, and proof that the field was written. The proof is its flag, which "
     "malloc sets to 0 and st raises to 1."},
    {"T-Element", "Ψ; Δ; Γ ⊢ rs[r] : an element of τ,  where rs : τ",
     "Bounds checks are ordinary branches. The checker remembers that an unsigned comparison of the index with the "
     "length came out right, until either value is gone. An index needs no test of its own if earlier tests, masks and "
     "a loop's invariants show it to be in bounds."},
    {"T-Store", "Ψ; Δ; Γ ⊢ st rd[i], v ⇒ Γ{rd: τ with flag i raised},  where rd : τ",
     "A field keeps its type for life, so a store must give it that type. The flag rises only for the register stored "
     "through: other copies of the pointer don't learn of it."},
    {"T-Mov", "Ψ; Δ; Γ ⊢ mov r, v ⇒ Γ{r: τ},  where v : τ",
     "A register takes the type of what is moved into it, whatever it held before."},
    {"T-Swap", "Ψ; Δ; Γ ⊢ swap ra, rb ⇒ Γ{ra: Γ(rb), rb: Γ(ra)}",
     "Two registers exchange their values and their types."},
    {"T-Arith", "Ψ; Δ; Γ ⊢ add rd, rs, v ⇒ Γ{rd: int},  where τ′ = int, for rs and for v",
     "Arithmetic takes ints and gives an int. There is no arithmetic on pointers, so every pointer points to the start "
     "of what its type describes."},
    {"T-Float", "Ψ; Δ; Γ ⊢ fadd rd, rs, v ⇒ Γ{rd: float},  where τ′ = float, for rs and for v",
     "Floating-point arithmetic takes floats and gives a float."},
    {"T-Compare", "Ψ; Δ; Γ ⊢ the test of a bnz, bCC, setCC or movCC",
     "A test may look at numbers, at which constructor a data value is, or at whether two values are the same. It may "
     "not reveal an address or a hidden type. A branch remembers the outcome on each of its paths."},
    {"T-Select", "Ψ; Δ; Γ ⊢ movCC rd, a, b, v ⇒ Γ{rd: the join},  where rd : τ′ and v : τ",
     "After a conditional move the register holds one of two values, so its type must cover both."},
    {"T-Switch", "Ψ; Δ; Γ ⊢ switch r, i, [n labels],  where r : τ",
     "A jump table has no bounds check of its own: the register's type must show that every case has an entry."},
    {"T-Label", "Ψ; Δ; Γ ⊢ a path to a local label, which asks for v : τ′",
     "The register file at a local label is what holds on all the paths to it. A loop head is reached from code not "
     "yet checked, so it states its registers."},
    {"T-Jump", "Ψ; Δ; Γ ⊢ jmp v,  where v : τ = forall[].{r: τ′, …}",
     "A code type is a precondition: the registers that the block needs. A jump, a branch or a call must meet it. "
     "Other registers may hold anything, and are forgotten."},
    {"T-Call", "Ψ; Δ; Γ ⊢ call v ⇒ Γ's frame and v's results",
     "A call must meet its target's precondition, as a jump must. Afterwards only the frame and the results have "
     "types, because the callee may overwrite every register."},
    {"T-Return", "Ψ; Δ; Γ ⊢ ret,  in a block of type τ = forall[Δ].{…} -> {r: τ′, …}",
     "A block's type promises its caller certain results, or a certain exception. The return address lies just beyond "
     "the frame, so the frame must be gone."},
    {"T-Halt", "Ψ; Δ; Γ ⊢ halt[τ′]",
     "A program ends with its result in r1. The runtime prints it by the stated type, so the type must be true."},
    {"T-Malloc", "Ψ; Δ; Γ ⊢ malloc rd[τ₀, …] ⇒ Γ{rd: τ},  where τ = <τ₀^0, …>",
     "Allocation and initialisation are separate steps. A new tuple has the flag 0 on every field, so nothing can be "
     "read from it yet."},
    {"T-Unpack", "Ψ; Δ; Γ ⊢ unpack[a, rd], v ⇒ Δ, a; Γ{rd: τ₀}",
     "Opening a package gives its hidden type a new name, about which nothing is known. The name must be fresh, or two "
     "different hidden types could be mixed up."},
    {"T-Frame", "Ψ; Δ; Γ ⊢ salloc i ⇒ Γ with a frame of i;  sfree i ⇒ Γ with none",
     "The stack pointer moves only to make a block's one frame and to free all of it, so the checker always knows "
     "where the return address is."},
    {"T-Update", "Ψ; Δ; Γ ⊢ update add place, v ⇒ Γ,  where place : τ",
     "Arithmetic on memory reads a word and writes it back. The result may be any int, so the word's type must allow "
     "that."},
    {"T-Vector", "Ψ; Δ; Γ ⊢ paddq fd, fs ⇒ Γ{fd: vector}",
     "A vector is sixteen bytes of numbers in an f register. It is never taken for a word, and it is loaded and stored "
     "only where every bit pattern is a value."},
    {"T-Invariant", "Ψ; Δ; Γ ⊢ a path to a label 'where' some inequalities hold",
     "An invariant is shown on each path to its label, from the tests and the arithmetic on that path, and is then "
     "known "
     "after the label. That is how a loop's accesses do without tests. Sums count only if they can't have wrapped."},
    {"T-Meter", "Ψ; Δ; Γ ⊢ ι, with n units of fuel in hand",
     "A metered program pays for its instructions before it runs them, and tests the stack before it grows. So its "
     "host "
     "can stop it without a signal or a second thread."},
};

bool same_letters(std::string_view a, std::string_view b) {
  return a.size() == b.size() && strncasecmp(a.data(), b.data(), a.size()) == 0;
}

// A premise's evidence has the same metavariables in every rule, but for those whose conclusions use others.
std::string in_general(Premise premise) {
  if (premise == Premise::UnpackFresh) return "a ∉ Δ";
  if (premise == Premise::UnpackPackage) return "Ψ; Δ; Γ ⊢ v : exists a. τ₀";
  return fill_in_general(phrases_of(premise).judgment);
}

struct RuleFor {
  std::string_view operator()(const Label& /*label*/) const { return "T-Label"; }
  std::string_view operator()(const Nop& /*nop*/) const { return "T-Code"; }
  std::string_view operator()(const Mov& mov) const {
    using enum Operand::Form;
    const Operand::Form form = mov.source.form;
    return form == Field || form == StaticField ? "T-Load" : form == Element || form == Byte ? "T-Element" : "T-Mov";
  }
  std::string_view operator()(const Swap& /*swap*/) const { return "T-Swap"; }
  std::string_view operator()(const Store& /*store*/) const { return "T-Store"; }
  std::string_view operator()(const Arith& arith) const { return on_floats(arith.op) ? "T-Float" : "T-Arith"; }
  std::string_view operator()(const Unary& unary) const {
    return unary.op == UnaryOp::Neg || unary.op >= UnaryOp::Not ? "T-Arith" : "T-Float";
  }
  std::string_view operator()(const Scale& /*scale*/) const { return "T-Arith"; }
  std::string_view operator()(const Wide& /*wide*/) const { return "T-Arith"; }
  std::string_view operator()(const Set& /*set*/) const { return "T-Compare"; }
  std::string_view operator()(const Select& /*select*/) const { return "T-Select"; }
  std::string_view operator()(const Branch& /*branch*/) const { return "T-Compare"; }
  std::string_view operator()(const Switch& /*table*/) const { return "T-Switch"; }
  std::string_view operator()(const Jump& /*jump*/) const { return "T-Jump"; }
  std::string_view operator()(const Call& /*call*/) const { return "T-Call"; }
  std::string_view operator()(const Return& /*exit*/) const { return "T-Return"; }
  std::string_view operator()(const Halt& /*halt*/) const { return "T-Halt"; }
  std::string_view operator()(const Malloc& /*malloc*/) const { return "T-Malloc"; }
  std::string_view operator()(const Unpack& /*unpack*/) const { return "T-Unpack"; }
  std::string_view operator()(const Salloc& /*salloc*/) const { return "T-Frame"; }
  std::string_view operator()(const Sfree& /*sfree*/) const { return "T-Frame"; }
  std::string_view operator()(const Update& /*update*/) const { return "T-Update"; }
  std::string_view operator()(const Packed& /*packed*/) const { return "T-Vector"; }
  std::string_view operator()(const PackedStore& /*store*/) const { return "T-Vector"; }
  std::string_view operator()(const Meter& /*meter*/) const { return "T-Meter"; }
  std::string_view operator()(const Probe& /*probe*/) const { return "T-Meter"; }
};

}  // namespace

std::span<const Rule> rules() { return all_rules; }

const Rule* find_rule(std::string_view name) {
  for (const Rule& rule : all_rules) {
    if (same_letters(rule.name, name)) return &rule;
  }
  return nullptr;
}

Inference statement_of(const Rule& rule) {
  Inference statement{std::string(rule.name), {}, std::string(rule.conclusion)};
  for (std::size_t i = 0; i < premises().size(); ++i) {
    if (premises()[i].rule != rule.name) continue;
    statement.premises.push_back(
        {in_general(static_cast<Premise>(i)), Inference::Outcome::Stated, "(" + std::string(premises()[i].name) + ")"});
  }
  return statement;
}

std::string_view rule_for(const Operation& operation) { return visit(RuleFor{}, operation); }

}  // namespace tal
