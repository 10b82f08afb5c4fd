// The encodings of operands, and of the instructions that move, compute and compare.
#include "compiler/4-assembler/encoder.hpp"
#include "compiler/4-assembler/operands.hpp"

namespace talc::assembler::encoding {
namespace {

Op sized(Op op, bool narrow) { return static_cast<Op>(index(op) - (narrow ? x86::w : 0)); }

x86::Flag flag_of(Condition condition) {
  using enum x86::Flag;
  constexpr std::array flags{E, NE, L, GE, LE, G, B, AE, BE, A, E, NE, A, BE, AE, B};
  if (index(condition) >= flags.size()) illegal();
  return flags[index(condition)];
}

}  // namespace

Address Encoder::address_of(const Operand& v) const {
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
    case Form::Byte: {
      const std::uint8_t scale = v.form == Form::Byte ? 1 : 8;
      const std::int64_t offset = 8 + std::int64_t{scale} * v.displacement();
      if (!fits_32(offset) || (v.index_reg() == Reg::None && v.count() * scale > (v.form == Form::Byte ? 4U : 8U)))
        illegal();
      if (v.index_reg() == Reg::None) return Address::at(hardware(v.reg), static_cast<std::int32_t>(offset));
      return {true, hardware(v.reg), hardware(v.index_reg()), scale, static_cast<std::int32_t>(offset)};
    }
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
void Encoder::put(Op op, unsigned reg, const Operand& rm, std::int64_t immediate, unsigned size) {
  const Address address = address_of(rm);
  code_.put(op, reg, address);
  if (address.base == x86::rip) references_.push_back({code_.here(), rm, size});
  code_.number(immediate, size);
}

void Encoder::put(Op op, Reg reg, const Operand& rm) { put(op, hardware(reg), rm); }

void Encoder::put_immediate(x86::Selector selector, const Operand& rm, std::int64_t value, bool narrow) {
  const bool byte = value == static_cast<std::int8_t>(value);
  put(sized(byte ? Op::Group1Imm8 : Op::Group1, narrow), selector, rm, value, byte ? 1 : 4);
}

void Encoder::load_number(Reg target, std::int64_t value) {
  if (value == 0) return put(Op::Xor32, target, Operand::of(target));
  if (value < 0 && fits_32(value)) return put(Op::MovRmImm, 0, Operand::of(target), value, 4);
  const bool half = value > 0 && value <= UINT32_MAX;
  code_.put(half ? Op::MovImm32 : Op::MovImm64, hardware(target));
  code_.number(value, half ? 4 : 8);
}

void Encoder::store(const Operand& place, const Operand& source) {
  const unsigned size = place.form == Form::Byte ? place.size() : 8;
  if (size == 2 || size == 4) return put(size == 2 ? Op::Store16 : Op::Store32, source.reg, place);
  const bool byte = size == 1;
  if (source.form == Form::Integer)
    return put(byte ? Op::StoreByteImm : Op::MovRmImm, 0, place, source.value, byte ? 1 : 4);
  put(byte ? Op::StoreByte : is_float(source.reg) ? Op::MovsdRm : Op::MovRm, source.reg, place);
}

void Encoder::put(const Mov& mov) {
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
    const unsigned size = source.form == Form::Byte ? source.size() : 8;
    const Op load = size == 1 ? Op::LoadByte : size == 2 ? Op::Load16 : size == 4 ? Op::Load32 : Op::Mov;
    put(address ? Op::Lea : load, mov.target, source);
  }
}

void Encoder::put(const Swap& swap) { put(Op::Xchg, swap.left, Operand::of(swap.right)); }

void Encoder::put(const Store& instruction) {
  store(instruction.place, instruction.source);
  if (!instruction.barrier) return;
  put(Op::Lea, rt, instruction.place);
  put(Op::ShiftImm, x86::Shr, Operand::of(rt), abi::card_shift, 1);
  code_.put(Op::Add, x86::r11, in_context(abi::cards));
  put(Op::StoreByteImm, 0, Operand::field(rt, 0), 1, 1);
}

void Encoder::put(const Arith& arith) {
  const Operand left = Operand::of(arith.left);
  const Operand& right = arith.right;
  const bool literal = right.form == Form::Integer;
  if (arith.op == ArithOp::Mul && literal) {
    return code_.put(sized(Op::ImulImm8, arith.narrow), sized(Op::ImulImm, arith.narrow), hardware(arith.target),
                     address_of(left), right.value);
  }
  if (arith.target != arith.left) {
    if (arith.op != ArithOp::Add || arith.narrow) illegal();
    const Address sum = literal ? Address::at(hardware(arith.left), static_cast<std::int32_t>(right.value))
                                : Address{true, hardware(arith.left), hardware(right.reg)};
    return code_.put(Op::Lea, hardware(arith.target), sum);
  }
  const auto binary = [&](Op op, x86::Selector selector) {
    if (!is_machine_word(arith.left)) return put(Update{arith.op, left, right});
    literal ? put_immediate(selector, left, right.value, arith.narrow)
            : put(sized(op, arith.narrow), arith.left, right);
  };
  const auto shift = [&](x86::Selector selector) {
    put(sized(literal ? Op::ShiftImm : Op::ShiftCl, arith.narrow), selector, left, right.value, literal ? 1 : 0);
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
    case ArithOp::Rol:      return shift(x86::Rol);
    case ArithOp::Ror:      return shift(x86::Ror);
    case ArithOp::Mul:      return put(sized(Op::Imul, arith.narrow), arith.left, right);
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

void Encoder::put(const Unary& unary) {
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
    case UnaryOp::Not:
      return put(Op::Group3, x86::Not, Operand::of(unary.target));
    case UnaryOp::SwapBytes:
    case UnaryOp::SwapBytes32:
      return code_.put(unary.op == UnaryOp::SwapBytes ? Op::Bswap : Op::Bswap32, hardware(unary.target));
    case UnaryOp::Signed8:
    case UnaryOp::Signed16:
    case UnaryOp::Signed32:
    case UnaryOp::Unsigned8:
    case UnaryOp::Unsigned16:
    case UnaryOp::Unsigned32:
      break;
  }
  constexpr std::array extensions{Op::Movsx8, Op::Movsx16, Op::Movsx32, Op::LoadByte, Op::Load16, Op::Load32};
  put(extensions.at(index(unary.op) - index(UnaryOp::Signed8)), unary.target, unary.source);
}

void Encoder::put(const Update& update) {
  const auto binary = [&](Op op, x86::Selector selector) {
    if (update.source.form == Form::Integer) return put_immediate(selector, update.place, update.source.value);
    put(op, update.source.reg, update.place);
  };
  if (update.op == ArithOp::Add) return binary(Op::AddRm, x86::Add);
  if (update.op == ArithOp::Sub) return binary(Op::SubRm, x86::Sub);
  if (update.op == ArithOp::And) return binary(Op::AndRm, x86::And);
  if (update.op == ArithOp::Or) return binary(Op::OrRm, x86::Or);
  if (update.op != ArithOp::Xor) illegal();
  binary(Op::XorRm, x86::Xor);
}

void Encoder::put(const Packed& packed) {
  const auto op = static_cast<Op>(index(Op::Packed) + index(packed.op));
  if (packed.op == PackedOp::Low) return put(op, packed.source.reg, Operand::of(packed.target));
  put(packed.op == PackedOp::Load ? Op::Movups : op, packed.target, packed.source);
}

void Encoder::put(const PackedStore& store) { put(Op::MovupsRm, store.source, store.place); }

void Encoder::put(const Scale& scale) {
  const std::uint8_t base = scale.base == Reg::None ? x86::none : hardware(scale.base);
  code_.put(Op::Lea, hardware(scale.target), {true, base, hardware(scale.index), scale.scale, scale.offset});
}

void Encoder::put(const Wide& wide) {
  if (!wide.divide) return put(Op::Group3, x86::ImulWide, wide.right);
  for (const std::uint8_t byte : x86::division(hardware(wide.right.reg))) code_.number(byte, 1);
}

x86::Flag Encoder::compare(const Test& test) {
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

void Encoder::put(const Set& set) {
  const Operand target = Operand::of(set.target);
  if (set.test.condition >= Condition::FloatEqual) {
    put(Op::Cmpsd, hardware(ft), set.test.right, set.test.condition == Condition::FloatEqual ? 0 : 4, 1);
    put(Op::FromXmm, ft, target);
    return put_immediate(x86::And, target, 1);
  }
  put(when(Op::Setcc, compare(set.test)), 0, target);
  put(Op::LoadByte, set.target, target);
}

void Encoder::put(const Select& select) { put(when(Op::Cmovcc, compare(select.test)), select.target, select.source); }

}  // namespace talc::assembler::encoding
