// The TAL reading of each x86-64 instruction. Those that start a fixed sequence go on in sequences.cpp.
#include "verifier/trusted/binary/decoder.hpp"
#include "verifier/trusted/syntax/abi.hpp"

namespace tal {
namespace {

using x86::Op;

void require_encoding(bool holds) { require(holds, Premise::KnownEncoding); }

ArithOp shift_of(const x86::Instruction& x) {
  if (x.reg == x86::Rol || x.reg == x86::Ror) return x.reg == x86::Rol ? ArithOp::Rol : ArithOp::Ror;
  require_encoding(x.reg == x86::Shl || x.reg == x86::Shr || x.reg == x86::Sar);
  return x.reg == x86::Shl ? ArithOp::Shl : x.reg == x86::Shr ? ArithOp::Shr : ArithOp::Sar;
}

bool skip_nop(Reader& code) {
  const char first = code.rest()[0];
  if (first != '\x90' && first != '\x66' && !code.rest().starts_with("\x0F\x1F")) return false;
  for (const std::string_view nop : x86::nops) {
    if (code.rest().starts_with(nop)) return !code.bytes(nop.size()).empty();
  }
  return false;
}

}  // namespace

[[gnu::flatten]] Operation Decoder::instruction() {
  if (skip_nop(code_)) return Nop{};
  const x86::Instruction x = x86::read(code_);
  const Operand immediate = Operand::integer(x.immediate);
  const auto arith = [&](ArithOp op) { return arithmetic(op, x); };
  const auto update = [&](ArithOp op) { return in_place(op, x, Operand::of(word(x.reg))); };
  const auto float_arith = [&](ArithOp op) { return Arith{op, real(x.reg), real(x.reg), real_operand(x.rm)}; };
  // These would touch sixteen bytes of memory.
  if (x.op == Op::Movaps || x.op == Op::Andps || x.op == Op::Xorps) require_encoding(!x.rm.memory);

  // clang-format off
  switch (x.op) {
    case Op::Mov:       return Mov{word(x.reg), operand(x.rm)};
    case Op::MovRm:     return store(x.rm, Operand::of(word(x.reg)));
    case Op::MovImm64:  return Mov{word(x.reg), immediate};
    case Op::MovImm32:  return x.reg == x86::r11 ? numbered_call(x.immediate) : Mov{word(x.reg), immediate};
    case Op::Lea:       return address_of(word(x.reg), x.rm);
    case Op::Xchg:      return Swap{word(x.reg), location(x.rm)};
    case Op::LoadByte:  return extended(UnaryOp::Unsigned8, x, 1);
    case Op::Load16:    return extended(UnaryOp::Unsigned16, x, 2);
    case Op::Load32:    return extended(UnaryOp::Unsigned32, x, 4);
    case Op::Store16:   return Store{byte_operand(x.rm, 2), Operand::of(word(x.reg)), false};
    case Op::Store32:   return Store{byte_operand(x.rm, 4), Operand::of(word(x.reg)), false};
    case Op::StoreByte: return Store{byte_operand(x.rm), Operand::of(word(x.reg)), false};
    case Op::MovRmImm:
      require_encoding(x.reg == 0);
      return store(x.rm, immediate);
    case Op::StoreByteImm:
      require_encoding(x.reg == 0);
      return Store{byte_operand(x.rm), immediate, false};
    case Op::Xor32:
      require_encoding(x.rm == x86::Address::reg(x.reg));
      return Mov{word(x.reg), Operand::integer(0)};

    case Op::Add:      return arith(ArithOp::Add);
    case Op::Or:       return arith(ArithOp::Or);
    case Op::And:      return arith(ArithOp::And);
    case Op::Sub:      return arith(ArithOp::Sub);
    case Op::Xor:      return arith(ArithOp::Xor);
    case Op::Imul:     return arith(ArithOp::Mul);
    case Op::ImulImm:  return Arith{ArithOp::Mul, word(x.reg), location(x.rm), immediate, x.narrow};
    case Op::ShiftImm: return in_place(shift_of(x), x, immediate);
    case Op::ShiftCl:  return in_place(shift_of(x), x, Operand::of(r5));
    case Op::AddRm:    return update(ArithOp::Add);
    case Op::OrRm:     return update(ArithOp::Or);
    case Op::AndRm:    return update(ArithOp::And);
    case Op::SubRm:    return update(ArithOp::Sub);
    case Op::XorRm:    return update(ArithOp::Xor);
    case Op::Movsx8:   return extended(UnaryOp::Signed8, x, 0);
    case Op::Movsx16:  return extended(UnaryOp::Signed16, x, 0);
    case Op::Movsx32:  return extended(UnaryOp::Signed32, x, 0);
    case Op::Bswap:    return Unary{UnaryOp::SwapBytes, word(x.reg), Operand::of(word(x.reg))};
    case Op::Bswap32:  return Unary{UnaryOp::SwapBytes32, word(x.reg), Operand::of(word(x.reg))};
    case Op::Group1:   return with_immediate(x);
    case Op::Group3:   return unary(x);
    case Op::Cqo:      return division();

    case Op::Cmp:
      if (x.reg != x86::rsp || x.rm != x86::Address::at(x86::r15, abi::stack_limit))
        return tested(Condition::Equal, Operand::of(word(x.reg)), operand(x.rm));
      aside(x86::B, abi::stack_full);
      return Probe{};
    case Op::CmpRm: return tested(Condition::Equal, operand(x.rm), Operand::of(word(x.reg)));
    case Op::Test:
      // A register tested with itself sets the flags as a comparison with 0 does.
      if (x.rm == x86::Address::reg(x.reg)) return tested(Condition::Equal, operand(x.rm), Operand::integer(0));
      return tested(Condition::NoBits, operand(x.rm), Operand::of(word(x.reg)));
    case Op::Ucomisd: return tested(Condition::FloatLess, real_operand(x.rm), Operand::of(real(x.reg)));
    case Op::Cmpsd:   return float_equality(x);

    case Op::Jmp:      return Jump{jump_target(offset() + x.immediate)};
    case Op::Call:     return call(block_at(offset() + x.immediate));
    case Op::Indirect: return indirect(x);
    case Op::Clc:
    case Op::Stc:
      expect({Op::Ret});
      return Return{x.op == Op::Stc};

    case Op::Movsd:
    case Op::Movaps:    return Mov{real(x.reg), real_operand(x.rm)};
    case Op::ToXmm:     return Mov{real(x.reg), operand(x.rm)};
    case Op::FromXmm:   return store(x.rm, Operand::of(real(x.reg)));
    case Op::MovsdRm:
      require_encoding(x.rm.memory);
      return store(x.rm, Operand::of(real(x.reg)));
    case Op::Addsd:     return float_arith(ArithOp::FloatAdd);
    case Op::Subsd:     return float_arith(ArithOp::FloatSub);
    case Op::Mulsd:     return float_arith(ArithOp::FloatMul);
    case Op::Divsd:     return float_arith(ArithOp::FloatDiv);
    case Op::Andps:     return float_arith(ArithOp::FloatAnd);
    case Op::Xorps:
      if (x.rm.base == x.reg) return Mov{real(x.reg), Operand::of(Operand::Form::Real, 0)};
      return float_arith(ArithOp::FloatXor);
    case Op::Sqrtsd:    return Unary{UnaryOp::Sqrt, real(x.reg), real_operand(x.rm)};
    case Op::Cvtsi2sd:  return Unary{UnaryOp::ToFloat, real(x.reg), operand(x.rm)};
    case Op::Cvttsd2si: return Unary{UnaryOp::ToInt, word(x.reg), real_operand(x.rm)};

    case Op::Movups:   return Packed{PackedOp::Load, real(x.reg), indexed(x.rm, vector_size)};
    case Op::MovupsRm: return PackedStore{indexed(x.rm, vector_size), real(x.reg)};
    case Op::Packed:   return packed(x);

    // Only inside a sequence, or read as a longer form.
    case Op::Jcc: case Op::Setcc: case Op::Cmovcc: case Op::Ret: case Op::Push: case Op::Pop:
    case Op::Jcc8: case Op::Jmp8: case Op::Push8: case Op::Group1Imm8: case Op::ImulImm8:
      break;
  }
  // clang-format on
  refuse(Premise::WholeSequence);
  return Nop{};
}

// On 32 bits, the source is four bytes of a string or the low half of a word.
Operation Decoder::arithmetic(ArithOp op, const x86::Instruction& x) {
  const bool four_bytes = x.narrow && x.rm.index != x86::none && x.rm.scale == 1;
  return Arith{op, word(x.reg), word(x.reg), four_bytes ? byte_operand(x.rm, 4) : operand(x.rm), x.narrow};
}

// Only in a register does a write of 32 bits clear the other half.
Operation Decoder::in_place(ArithOp op, const x86::Instruction& x, const Operand& right) {
  require_encoding(!x.narrow || !x.rm.memory);
  const Operand place = operand(x.rm);
  if (place.form == Operand::Form::Register) return Arith{op, place.reg, place.reg, right, x.narrow};
  require(op < ArithOp::Shl, Premise::KnownAddress);
  return Update{op, place, right};
}

// From a register or, unless `size` is 0, from so many bytes of a string.
Operation Decoder::extended(UnaryOp op, const x86::Instruction& x, unsigned size) {
  if (!x.rm.memory) return Unary{op, word(x.reg), Operand::of(word(x.rm.base))};
  require_encoding(size != 0);
  return Mov{word(x.reg), byte_operand(x.rm, size)};
}

// In memory, these would need their sixteen bytes aligned.
Operation Decoder::packed(const x86::Instruction& x) {
  const auto op = static_cast<PackedOp>(x.condition);
  require_encoding(!x.rm.memory && (op != PackedOp::Splat || x.rm.base == x.reg));
  if (op == PackedOp::Low) return Packed{op, real(x.rm.base), Operand::of(real(x.reg))};
  return Packed{op, op == PackedOp::Signs ? word(x.reg) : real(x.reg), Operand::of(real(x.rm.base))};
}

Operation Decoder::with_immediate(const x86::Instruction& x) {
  const Operand immediate = Operand::integer(x.immediate);
  require_encoding(!x.narrow || (!x.rm.memory && x.rm.base != x86::rsp && x.reg != x86::Cmp));
  if (x.rm == x86::Address::at(x86::r15, abi::fuel) && x.reg == x86::Sub && x.immediate > 0) {
    aside(x86::S, abi::refuel);
    return Meter{static_cast<std::uint32_t>(x.immediate)};
  }
  if (x.rm == x86::Address::reg(x86::rsp) && (x.reg == x86::Add || x.reg == x86::Sub)) {
    require(x.immediate > 0 && x.immediate % 8 == 0, Premise::KnownAddress);
    const auto slots = static_cast<std::uint32_t>(x.immediate / 8);
    return x.reg == x86::Sub ? Operation(Salloc{slots}) : Sfree{slots};
  }
  if (x.reg == x86::Cmp) return tested(Condition::Equal, operand(x.rm), immediate);
  require_encoding(x.reg == x86::Add || x.reg == x86::Or || x.reg == x86::And || x.reg == x86::Sub ||
                   x.reg == x86::Xor);
  using enum ArithOp;
  const ArithOp op = x.reg == x86::Add   ? Add
                     : x.reg == x86::Or  ? Or
                     : x.reg == x86::And ? And
                     : x.reg == x86::Sub ? Sub
                                         : Xor;
  return in_place(op, x, immediate);
}

Operation Decoder::unary(const x86::Instruction& x) {
  if (x.reg == x86::TestImm) return tested(Condition::NoBits, operand(x.rm), Operand::integer(x.immediate));
  if (x.reg == x86::ImulWide) return Wide{false, operand(x.rm)};
  require_encoding(x.reg == x86::Neg || x.reg == x86::Not);
  return Unary{x.reg == x86::Neg ? UnaryOp::Neg : UnaryOp::Not, location(x.rm), operand(x.rm)};
}

Operation Decoder::indirect(const x86::Instruction& x) {
  if (x.reg == x86::Jmp) return Jump{instantiated(operand(x.rm))};
  require_encoding(x.reg == x86::Call);
  for (unsigned i = 0; i < service_count && x.rm.base == x86::r15; ++i) {
    if (x.rm == x86::Address::at(x86::r15, abi::service(static_cast<Service>(i))))
      return call(Operand::of(Operand::Form::Service, i));
  }
  return call(operand(x.rm));
}

}  // namespace tal
