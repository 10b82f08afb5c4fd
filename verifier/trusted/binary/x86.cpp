#include "verifier/trusted/binary/x86.hpp"

namespace tal::x86 {
namespace {

// What follows an opcode.
struct Form {
  bool modrm = false;
  std::uint8_t immediate = 0;  // bytes
  Op op{};                     // what it is read as; 0 if it is unknown
  bool narrow = false;
  bool bytewise = false;
  bool register_in_opcode = false;
  std::uint8_t condition_mask = 0;  // the opcode's bits that go in Instruction::condition
};

constexpr std::array<Form, 0x1000> forms = [] {
  using enum Op;
  std::array<Form, 0x1000> table{};
  const auto add = [&](std::initializer_list<Op> ops, bool modrm, std::uint8_t immediate, unsigned variants = 1) {
    for (const Op op : ops) {
      for (unsigned i = 0; i < variants; ++i) table[index(op) + i] = {modrm, immediate, op};
    }
  };
  add({Mov,   MovRm,   Xor32,  Lea,     Xchg,   LoadByte, StoreByte, Op::Add,  Op::Or,    Op::And, Op::Sub, Op::Xor,
       Imul,  ShiftCl, Group3, Op::Cmp, CmpRm,  Test,     Indirect,  Movsd,    MovsdRm,   Movaps,  ToXmm,   FromXmm,
       Addsd, Subsd,   Mulsd,  Divsd,   Sqrtsd, Andps,    Xorps,     Cvtsi2sd, Cvttsd2si, Ucomisd},
      true, 0);
  add({AddRm, OrRm, AndRm, SubRm, XorRm, Load16, Load32, Store16, Store32, Movsx8, Movsx16, Movsx32, Movups, MovupsRm},
      true, 0);
  add({Bswap, Bswap32}, false, 0, 8);
  add({StoreByteImm, Group1Imm8, ImulImm8, ShiftImm, Cmpsd}, true, 1);
  add({MovRmImm, Group1, ImulImm}, true, 4);
  add({Setcc, Cmovcc}, true, 0, 16);
  add({Cqo, Ret, Clc, Stc}, false, 0);
  add({Jmp8, Push8}, false, 1);
  add({Op::Jmp, Op::Call, Push}, false, 4);
  add({Jcc8}, false, 1, 16);
  add({Jcc}, false, 4, 16);
  add({Pop}, false, 0, 8);
  add({MovImm32}, false, 4, 8);
  add({MovImm64}, false, 8, 8);
  for (const Op op :
       {Op::Add, Op::Or, Op::And, Op::Sub, Op::Xor, Imul, Group1, Group1Imm8, ImulImm, ImulImm8, ShiftImm, ShiftCl})
    table[index(op) - w] = {true, table[index(op)].immediate, op, true};
  for (const PackedOp op : {
           PackedOp::Splat,
           PackedOp::Move,
           PackedOp::Low,
           PackedOp::Signs,
#define LANEWISE(name, opcode, mnemonic) PackedOp::name,
#include "verifier/trusted/syntax/lanewise.def"
#undef LANEWISE
       })
    table[index(Op::Packed) + index(op)] = {true, 0, Op::Packed};
  for (Form& form : table) {
    if (form.op == Group1Imm8) form.op = Group1;
    if (form.op == ImulImm8) form.op = ImulImm;
    if (form.op == Jmp8) form.op = Op::Jmp;
    if (form.op == Jcc8) form.op = Jcc;
    if (form.op == Push8) form.op = Push;
    const Op op = form.op;
    form.bytewise = op == Setcc || op == LoadByte || op == StoreByte || op == StoreByteImm;
    form.register_in_opcode = op == MovImm32 || op == MovImm64 || op == Pop || op == Bswap || op == Bswap32;
    form.condition_mask = op == Op::Packed ? 0xFF : op == Jcc || op == Setcc || op == Cmovcc ? 0x0F : 0;
  }
  return table;
}();

std::uint8_t extended(unsigned low, unsigned rex_bit) {
  return static_cast<std::uint8_t>((low & 7U) + (rex_bit != 0 ? 8 : 0));
}

Address read_address(Reader& code, unsigned modrm, unsigned rex) {
  const unsigned mode = modrm >> 6U;
  Address address{mode != 3, extended(modrm, rex & 1U)};
  if (!address.memory) return address;
  if ((modrm & 7U) == 4) {
    const unsigned sib = code.fixed<std::uint8_t>();
    address.base = mode == 0 && (sib & 7U) == 5 ? none : extended(sib, rex & 1U);
    if (const std::uint8_t index = extended(sib >> 3U, rex & 2U); index != rsp) {
      address.index = index;
      address.scale = static_cast<std::uint8_t>(1U << (sib >> 6U));
    }
  } else if (mode == 0 && (modrm & 7U) == 5) {
    address.base = rip;
  }
  if (mode == 1) address.offset = code.fixed<std::int8_t>();
  if (mode == 2 || address.base >= rip) address.offset = code.fixed<std::int32_t>();
  return address;
}

}  // namespace

// It works on locals, and writes each result once: reading back a half-written struct stalls the processor.
[[gnu::flatten, gnu::noinline]] Instruction read(Reader& in) {
  Reader code = in;
  unsigned byte = code.fixed<std::uint8_t>();
  const auto skip = [&](unsigned meaning) {
    byte = code.fixed<std::uint8_t>();
    return meaning;
  };
  unsigned opcode = byte == 0x66 ? skip(p66) : byte == 0xF2 ? skip(pF2) : 0;
  const unsigned rex = (byte & 0xF0U) == 0x40 ? skip(byte) : 0;
  opcode |= (rex & 8U) != 0 ? w : 0;
  if (byte == 0x0F) opcode |= skip(escape);
  const Form& form = forms[opcode | byte];
  require(form.op != Op{}, Premise::KnownEncoding);

  std::uint8_t reg = 0;
  Address rm;
  if (form.modrm) {
    const unsigned modrm = code.fixed<std::uint8_t>();
    reg = extended(modrm >> 3U, rex & 4U);
    rm = read_address(code, modrm, rex);
    // Without REX, the byte registers 4 to 7 are ah, ch, dh and bh.
    const bool high_byte = form.bytewise && ((!rm.memory && rm.base >= 4) || (form.op == Op::StoreByte && reg >= 4));
    require(!high_byte || rex != 0, Premise::KnownEncoding);
  } else if (form.register_in_opcode) {
    reg = extended(byte, rex & 1U);
  } else {
    require(rex == (form.op == Op::Cqo ? 0x48 : 0), Premise::KnownEncoding);
  }

  const unsigned size = form.op == Op::Group3 && reg % 8 == TestImm ? 4 : form.immediate;
  std::int64_t immediate = 0;
  if (size == 1) immediate = code.fixed<std::int8_t>();
  if (size == 4) immediate = code.fixed<std::int32_t>() & (form.op == Op::MovImm32 ? UINT32_MAX : std::int64_t{-1});
  if (size == 8) immediate = code.fixed<std::int64_t>();
  in = code;
  return {form.op,
          reg,
          static_cast<std::uint8_t>(byte & form.condition_mask),
          {rm.memory, rm.base, rm.index, rm.scale, rm.offset},
          immediate,
          form.narrow};
}

}  // namespace tal::x86
