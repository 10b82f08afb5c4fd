// The encoding of each legal instruction: the decoder's table, read the other way.
#include "compiler/4-assembler/encode.hpp"

#include <algorithm>
#include <map>
#include <stdexcept>
#include <utility>

#include "compiler/4-assembler/certificate.hpp"
#include "compiler/4-assembler/machine_code.hpp"
#include "compiler/4-assembler/operands.hpp"
#include "verifier/trusted/binary/object.hpp"
#include "verifier/trusted/syntax/abi.hpp"

namespace talc::assembler {
namespace encoding {

using namespace tal;
using format::Note;
using x86::Address;
using x86::Op;
using Form = Operand::Form;

constexpr unsigned block_alignment = 16;

[[noreturn]] void illegal() { throw std::logic_error("an instruction has no encoding"); }

std::uint8_t hardware(Reg reg) {
  if (is_float(reg)) return static_cast<std::uint8_t>((number(reg) - first_float + 15) % 16);
  if (!is_machine_word(reg)) illegal();
  return abi::hardware[number(reg)];
}

Address in_context(std::int64_t offset) { return Address::at(x86::r15, static_cast<std::int32_t>(offset)); }

x86::Flag flag_of(Condition condition) {
  using enum x86::Flag;
  constexpr std::array flags{E, NE, L, GE, LE, G, B, AE, BE, A, E, NE, A, BE, AE, B};
  if (index(condition) >= flags.size()) illegal();
  return flags[index(condition)];
}

class Encoder {
 public:
  explicit Encoder(Program& program) : program_(program), certificate_(program) {}

  Sections run() {
    plan_context();
    out_.rodata = program_.constants;
    for (const Block& block : program_.blocks) encode_block(block.body);
    for (const Reference& reference : references_) resolve(reference);
    const std::string words = certificate_.static_words();
    sizes_.static_words = words.size();
    out_.rodata += words + tables_;
    out_.certificate = certificate_.finish(sizes_);
    return std::move(out_);
  }

 private:
  // A 32-bit distance to a block or a constant, which ends at `mark`, and counts from `slack` bytes later.
  struct Reference {
    MachineCode::Mark mark;
    Operand target;
    unsigned slack = 0;
    std::uint32_t end = 0;
  };
  struct PendingNote {
    MachineCode::Mark mark;
    Note form;
    std::string contents;
  };
  struct SlowPath {
    MachineCode::Target entry;
    MachineCode::Target retry;
    std::uint32_t size_class;
    std::uint32_t instruction;
  };

  void plan_context() {
    sizes_.overflow_registers = overflow_registers(program_);
    for (const Block& block : program_.blocks) {
      for (const Instruction& instruction : block.body.code) {
        if (const auto* table = get_if<Switch>(&instruction.operation)) sizes_.table_entries += table->count;
      }
    }
    next_table_ = abi::overflow + 8 * std::int64_t{sizes_.overflow_registers};
    std::int64_t offset = next_table_ + 8 * static_cast<std::int64_t>(sizes_.table_entries);
    for (const Static& data : program_.statics) {
      statics_.push_back(offset);
      offset += 8 * std::max<std::int64_t>(std::ssize(data.fields), 1);
    }
  }

  void encode_block(const Body& body) {
    body_ = &body;
    code_.clear();
    for (std::size_t i = 0; i < body.labels.size(); ++i) code_.target();
    // With a label at the block's start, a jump there would be read as going to the label.
    noted_ = std::ranges::any_of(body.code,
                                 [&](const Instruction& instruction) { return jumps_to_self(instruction.operation); });
    const std::size_t first_reference = references_.size();
    for (std::size_t i = 0; i < body.code.size(); ++i) {
      const Instruction& instruction = body.code[i];
      instruction_ = static_cast<std::uint32_t>(i);
      note_origin();
      const MachineCode::Mark before = code_.here();
      visit([this](const auto& operation) { put(operation); }, instruction.operation);
      const bool took_room = code_.here().bytes != before.bytes || holds_alternative<Jump>(instruction.operation);
      if (took_room && !holds_alternative<Label>(instruction.operation)) noted_ = false;
      const auto* freed = get_if<Sfree>(&instruction.operation);
      carry_clear_ = freed != nullptr && freed->slots > 0;
    }
    for (const SlowPath& path : std::exchange(slow_paths_, {})) {
      instruction_ = path.instruction;
      note_origin();
      code_.place(path.entry);
      code_.put(Op::Push8);
      code_.number(path.size_class, 1);
      code_.put(Op::Indirect, x86::Call, in_context(abi::refill));
      code_.jump({}, path.retry);
    }

    const auto start = static_cast<std::uint32_t>(out_.text.size());
    code_.lay_out(out_.text);
    out_.blocks.push_back({start, static_cast<std::uint32_t>(out_.text.size())});
    while (out_.text.size() % block_alignment != 0 || out_.text.size() == start) out_.text.push_back(x86::int3);
    sizes_.blocks.push_back(static_cast<std::uint32_t>(out_.text.size()) - start);
    for (std::size_t i = first_reference; i < references_.size(); ++i)
      references_[i].end = code_.offset(references_[i].mark);
    for (const PendingNote& note : std::exchange(notes_, {}))
      certificate_.note(code_.offset(note.mark), note.form, note.contents);
    for (const LabelId label : std::exchange(table_labels_, {}))
      append_little_endian(tables_, code_.offset(target_of(label)), 4);
    std::vector<Origin>& origins = out_.origins.emplace_back();
    for (const auto& [mark, origin] : origins_)
      origins.push_back({code_.offset(mark), origin.instruction, origin.pushed});
    origins_.clear();
  }

  void note_origin(std::uint32_t pushed = 0) { origins_.push_back({code_.here(), {0, instruction_, pushed}}); }

  [[nodiscard]] bool jumps_to_self(const Operation& operation) const {
    const auto* jump = get_if<Jump>(&operation);
    const auto* branch = get_if<Branch>(&operation);
    const Operand target = jump != nullptr ? jump->target : branch != nullptr ? branch->target : Operand{};
    return target.form == Form::Block && target.value == std::ssize(out_.blocks);
  }

  void resolve(const Reference& reference) {
    const std::int64_t value = reference.target.value;
    auto address = static_cast<std::int64_t>(rodata_offset(out_.text.size()));
    if (reference.target.form == Form::Block) address = out_.blocks.at(static_cast<std::size_t>(value)).begin;
    if (reference.target.form == Form::String) address += value;
    if (reference.target.form == Form::Real) {
      if (!reals_.contains(value)) {
        out_.rodata.resize((out_.rodata.size() + 7) / 8 * 8);
        reals_[value] = std::ssize(out_.rodata);
        append_little_endian(out_.rodata, value, 8);
      }
      address += reals_[value];
    }
    std::string distance;
    append_little_endian(distance, address - reference.end - reference.slack, 4);
    out_.text.replace(reference.end - 4, 4, distance);
  }

  static MachineCode::Target target_of(LabelId label) { return static_cast<MachineCode::Target>(label); }

  std::string& note(Note form) {
    noted_ = true;
    return notes_.emplace_back(PendingNote{code_.here(), form, {}}).contents;
  }

  // A label can't share its offset with an earlier note, which would then apply after the label.
  void leave_notes_behind() {
    if (std::exchange(noted_, false)) code_.raw(x86::nops[0]);
  }

  [[nodiscard]] Address address_of(const Operand& v) const {
    const auto word = [&](std::int64_t n) { return static_cast<std::int32_t>(8 * n); };
    switch (v.form) {
      case Form::Register:
        if (is_slot(v.reg)) return Address::at(x86::rsp, word(number(v.reg) - first_slot));
        if (is_overflow(v.reg)) return in_context(abi::overflow + word(number(v.reg) - first_overflow));
        return Address::reg(hardware(v.reg));
      case Form::Field:
        return Address::at(hardware(v.reg), word(v.value));
      case Form::Static:
      case Form::StaticField:
        return in_context(statics_.at(index(v.static_id())) + word(v.static_word()));
      case Form::Element:
      case Form::Byte:
        return {true, hardware(v.reg), hardware(v.index_reg()), static_cast<std::uint8_t>(v.form == Form::Byte ? 1 : 8),
                8};
      case Form::Real:
      case Form::String:
      case Form::Block:
        return Address::at(x86::rip, 0);
      case Form::Service:
        return in_context(abi::service(static_cast<Service>(v.value)));
      case Form::Integer:
      case Form::Label:
      case Form::Import:
      case Form::Junk:
        break;
    }
    illegal();
  }

  // `size` is that of the immediate, if there is one.
  void put(Op op, unsigned reg, const Operand& rm, std::int64_t immediate = 0, unsigned size = 0) {
    const Address address = address_of(rm);
    code_.put(op, reg, address);
    if (address.base == x86::rip) references_.push_back({code_.here(), rm, size});
    code_.number(immediate, size);
  }
  void put(Op op, Reg reg, const Operand& rm) { put(op, hardware(reg), rm); }
  void put_immediate(x86::Selector selector, const Operand& rm, std::int64_t value) {
    const bool byte = value == static_cast<std::int8_t>(value);
    put(byte ? Op::Group1Imm8 : Op::Group1, selector, rm, value, byte ? 1 : 4);
  }

  void put(const Label& label) {
    const LabelInfo& info = body_->labels[index(label.id)];
    leave_notes_behind();
    code_.place(target_of(label.id));
    if (info.loop || !info.hints.empty()) certificate_.hints(note(info.loop ? Note::Loop : Note::Label), info);
  }

  void put(const Nop& nop) {
    if (nop.align <= 1) return;
    leave_notes_behind();
    code_.align(nop.align);
  }

  void load_number(Reg target, std::int64_t value) {
    if (value == 0) return put(Op::Xor32, target, Operand::of(target));
    if (value < 0 && fits_32(value)) return put(Op::MovRmImm, 0, Operand::of(target), value, 4);
    const bool half = value > 0 && value <= UINT32_MAX;
    code_.put(half ? Op::MovImm32 : Op::MovImm64, hardware(target));
    code_.number(value, half ? 4 : 8);
  }

  void store(const Operand& place, const Operand& source) {
    const bool byte = place.form == Form::Byte;
    if (source.form == Form::Integer)
      return put(byte ? Op::StoreByteImm : Op::MovRmImm, 0, place, source.value, byte ? 1 : 4);
    put(byte ? Op::StoreByte : is_float(source.reg) ? Op::MovsdRm : Op::MovRm, source.reg, place);
  }

  void put(const Mov& mov) {
    const Operand& source = mov.source;
    const bool from_register = source.form == Form::Register;
    if (source.coercion != CoercionId::None) {
      if (!from_register || source.reg != mov.target) illegal();
      for (const Coercion& coercion : coercions_of(program_, source)) {
        std::string& contents = note(Note::Coerce);
        CertificateWriter::reg(contents, mov.target);
        certificate_.coercion(contents, coercion);
      }
    } else if (is_float(mov.target)) {
      if (source == Operand::of(Form::Real, 0)) return put(Op::Xorps, mov.target, Operand::of(mov.target));
      put(from_register && is_float(source.reg)          ? Op::Movaps
          : from_register && is_machine_word(source.reg) ? Op::ToXmm
                                                         : Op::Movsd,
          mov.target, source);
    } else if (!is_machine_word(mov.target)) {
      store(Operand::of(mov.target), source);
    } else if (source.form == Form::Integer) {
      load_number(mov.target, source.value);
    } else if (from_register && is_float(source.reg)) {
      put(Op::FromXmm, source.reg, Operand::of(mov.target));
    } else {
      const bool address = source.form == Form::String || source.form == Form::Block || source.form == Form::Static;
      put(address ? Op::Lea : source.form == Form::Byte ? Op::LoadByte : Op::Mov, mov.target, source);
    }
  }

  void put(const Swap& swap) { put(Op::Xchg, swap.left, Operand::of(swap.right)); }

  void put(const Store& instruction) {
    store(instruction.place, instruction.source);
    if (!instruction.barrier) return;
    put(Op::Lea, rt, instruction.place);
    put(Op::ShiftImm, x86::Shr, Operand::of(rt), abi::card_shift, 1);
    code_.put(Op::Add, x86::r11, in_context(abi::cards));
    put(Op::StoreByteImm, 0, Operand::field(rt, 0), 1, 1);
  }

  void put(const Arith& arith) {
    const Operand left = Operand::of(arith.left);
    const Operand& right = arith.right;
    const bool literal = right.form == Form::Integer;
    if (arith.op == ArithOp::Mul && literal) {
      return code_.put(Op::ImulImm8, Op::ImulImm, hardware(arith.target), address_of(left), right.value);
    }
    if (arith.target != arith.left) {
      if (arith.op != ArithOp::Add) illegal();
      const Address sum = literal ? Address::at(hardware(arith.left), static_cast<std::int32_t>(right.value))
                                  : Address{true, hardware(arith.left), hardware(right.reg)};
      return code_.put(Op::Lea, hardware(arith.target), sum);
    }
    const auto binary = [&](Op op, x86::Selector selector) {
      literal ? put_immediate(selector, left, right.value) : put(op, arith.left, right);
    };
    const auto shift = [&](x86::Selector selector) {
      put(literal ? Op::ShiftImm : Op::ShiftCl, selector, left, right.value, literal ? 1 : 0);
    };
    // clang-format off
    switch (arith.op) {
      case ArithOp::Add:      return binary(Op::Add, x86::Add);
      case ArithOp::Sub:      return binary(Op::Sub, x86::Sub);
      case ArithOp::And:      return binary(Op::And, x86::And);
      case ArithOp::Or:       return binary(Op::Or, x86::Or);
      case ArithOp::Xor:      return binary(Op::Xor, x86::Xor);
      case ArithOp::Shl:      return shift(x86::Shl);
      case ArithOp::Shr:      return shift(x86::Shr);
      case ArithOp::Sar:      return shift(x86::Sar);
      case ArithOp::Mul:      return put(Op::Imul, arith.left, right);
      case ArithOp::FloatAdd: return put(Op::Addsd, arith.left, right);
      case ArithOp::FloatSub: return put(Op::Subsd, arith.left, right);
      case ArithOp::FloatMul: return put(Op::Mulsd, arith.left, right);
      case ArithOp::FloatDiv: return put(Op::Divsd, arith.left, right);
      case ArithOp::FloatAnd: return put(Op::Andps, arith.left, right);
      case ArithOp::FloatXor: return put(Op::Xorps, arith.left, right);
      case ArithOp::Div:
      case ArithOp::Rem:      illegal();
    }
    // clang-format on
  }

  void put(const Unary& unary) {
    switch (unary.op) {
      case UnaryOp::Neg:
        return put(Op::Group3, x86::Neg, Operand::of(unary.target));
      case UnaryOp::Sqrt:
        return put(Op::Sqrtsd, unary.target, unary.source);
      case UnaryOp::ToInt:
        return put(Op::Cvttsd2si, unary.target, unary.source);
      case UnaryOp::ToFloat:
        // The conversion keeps half of its target, and would wait for whatever wrote that last.
        put(Op::Xorps, unary.target, Operand::of(unary.target));
        return put(Op::Cvtsi2sd, unary.target, unary.source);
    }
  }

  void put(const Scale& scale) {
    const std::uint8_t base = scale.base == Reg::None ? x86::none : hardware(scale.base);
    code_.put(Op::Lea, hardware(scale.target), {true, base, hardware(scale.index), scale.scale, scale.offset});
  }

  void put(const Wide& wide) {
    if (!wide.divide) return put(Op::Group3, x86::ImulWide, wide.right);
    for (const std::uint8_t byte : x86::division(hardware(wide.right.reg))) code_.number(byte, 1);
  }

  x86::Flag compare(const Test& test) {
    const auto& [condition, left, right] = test;
    const bool left_word = left.form == Form::Register && is_machine_word(left.reg);
    const bool bits = condition == Condition::NoBits || condition == Condition::SomeBits;
    if (on_floats(condition)) {
      put(Op::Ucomisd, right.reg, left);
    } else if (right.form != Form::Integer) {
      left_word ? put(bits ? Op::Test : Op::Cmp, left.reg, right) : put(bits ? Op::Test : Op::CmpRm, right.reg, left);
    } else if (bits) {
      put(Op::Group3, x86::TestImm, left, right.value, 4);
    } else {
      left_word&& right.value == 0 ? put(Op::Test, left.reg, left) : put_immediate(x86::Cmp, left, right.value);
    }
    return flag_of(condition);
  }

  void put(const Set& set) {
    const Operand target = Operand::of(set.target);
    if (set.test.condition >= Condition::FloatEqual) {
      put(Op::Cmpsd, hardware(ft), set.test.right, set.test.condition == Condition::FloatEqual ? 0 : 4, 1);
      put(Op::FromXmm, ft, target);
      return put_immediate(x86::And, target, 1);
    }
    put(when(Op::Setcc, compare(set.test)), 0, target);
    put(Op::LoadByte, set.target, target);
  }

  void put(const Select& select) { put(when(Op::Cmovcc, compare(select.test)), select.target, select.source); }

  void note_instantiations(const Operand& target) {
    for (const Coercion& coercion : coercions_of(program_, target))
      certificate_.type(note(Note::Instantiate), coercion.type);
  }

  void transfer(Op op, const Operand& block) {
    code_.put(op);
    code_.number(0, 4);
    references_.push_back({code_.here(), block});
  }

  void put(const Branch& branch) {
    note_instantiations(branch.target);
    const x86::Flag flag = compare(branch.test);
    if (branch.target.form == Form::Block) return transfer(when(Op::Jcc, flag), branch.target);
    if (branch.target.form != Form::Label) illegal();
    code_.jump(flag, target_of(static_cast<LabelId>(branch.target.value)));
  }

  void put(const Switch& table) {
    std::string& contents = note(Note::Switch);
    append_number(contents, table.first);
    append_number(contents, table.count);
    if (table.by_tag) put(Op::Mov, rt, Operand::field(table.reg, 0));
    const auto offset = static_cast<std::int32_t>(next_table_ - 8 * std::int64_t{table.first});
    code_.put(Op::Indirect, x86::Jmp, {true, x86::r15, hardware(table.by_tag ? rt : table.reg), 8, offset});
    next_table_ += 8 * std::int64_t{table.count};
    for (std::uint32_t i = 0; i < table.count; ++i) table_labels_.push_back(body_->tables[table.table + i]);
  }

  void put(const Jump& jump) {
    note_instantiations(jump.target);
    if (jump.target.form == Form::Label) return code_.jump({}, target_of(static_cast<LabelId>(jump.target.value)));
    jump.target.form == Form::Block ? transfer(Op::Jmp, jump.target) : put(Op::Indirect, x86::Jmp, jump.target);
  }

  void numbered_call(std::int32_t entry, std::int64_t number) {
    code_.put(Op::MovImm32, x86::r11);
    code_.number(number, 4);
    code_.put(Op::Indirect, x86::Call, in_context(entry));
  }

  void put(const Call& call) {
    note_instantiations(call.target);
    if (call.target.form == Form::Import) {
      numbered_call(abi::host, call.target.value);
    } else {
      call.target.form == Form::Block ? transfer(Op::Call, call.target) : put(Op::Indirect, x86::Call, call.target);
    }
    if (call.handler != LabelId::None) code_.jump(x86::B, target_of(call.handler));
  }

  void put(const Return& exit) {
    if (exit.raise || !carry_clear_) code_.put(exit.raise ? Op::Stc : Op::Clc);
    code_.put(Op::Ret);
  }

  void put(const Halt& halt) {
    numbered_call(halt.uncaught ? abi::uncaught : abi::halt, certificate_.index_of(halt.type));
  }

  void put(const Malloc& malloc) {
    certificate_.allocated(note(Note::Malloc), malloc.type);
    const std::uint8_t target = hardware(malloc.target);
    if (malloc.words > abi::max_small) {
      code_.put(Op::Push);
      code_.number(malloc.words, 4);
      code_.put(Op::Indirect, x86::Call, in_context(abi::allocate));
      return code_.put(Op::Pop, target);
    }
    const std::uint32_t size_class = abi::size_class(malloc.words, malloc.scanned);
    const SlowPath path = slow_paths_.emplace_back(SlowPath{code_.target(), code_.target(), size_class, instruction_});
    code_.place(path.retry);
    code_.put(Op::Mov, target, in_context(abi::cursor(size_class)));
    put_immediate(x86::Add, Operand::of(malloc.target), 8 * std::int64_t{malloc.words});
    code_.put(Op::Cmp, target, in_context(abi::limit(size_class)));
    code_.jump(x86::AE, path.entry);
    code_.put(Op::MovRm, target, in_context(abi::cursor(size_class)));
  }

  void put(const Unpack& unpack) {
    if (unpack.source != Operand::of(unpack.target)) illegal();
    std::string& contents = note(Note::Unpack);
    CertificateWriter::reg(contents, unpack.target);
    append_number(contents, unpack.variable);
  }

  void move_stack(x86::Selector direction, std::int64_t slots) {
    if (slots > 0) code_.put(Op::Group1Imm8, Op::Group1, direction, Address::reg(x86::rsp), 8 * slots);
  }
  void put(const Salloc& salloc) { move_stack(x86::Sub, salloc.slots); }
  void put(const Sfree& sfree) { move_stack(x86::Add, sfree.slots); }

  Program& program_;
  CertificateWriter certificate_;
  CertificateWriter::Sizes sizes_;
  Sections out_;
  std::vector<std::int64_t> statics_;
  std::int64_t next_table_ = 0;
  std::string tables_;
  std::vector<Reference> references_;
  std::map<std::int64_t, std::int64_t> reals_;

  // Of the block being written.
  const Body* body_ = nullptr;
  std::uint32_t instruction_ = 0;
  MachineCode code_;
  std::vector<std::pair<MachineCode::Mark, Origin>> origins_;
  std::vector<PendingNote> notes_;
  std::vector<SlowPath> slow_paths_;
  std::vector<LabelId> table_labels_;
  bool noted_ = false;  // whether a note stands at the current offset
  bool carry_clear_ = false;
};

}  // namespace encoding

Sections encode(tal::Program& program) { return encoding::Encoder(program).run(); }

}  // namespace talc::assembler
