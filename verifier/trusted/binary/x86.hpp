// Splits bytes into x86-64 instructions. It knows the encodings listed here, and refuses all others.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "verifier/trusted/binary/reader.hpp"

namespace tal::x86 {

constexpr std::uint8_t rsp = 4;
constexpr std::uint8_t r11 = 11;
constexpr std::uint8_t r15 = 15;
constexpr std::uint8_t rip = 16;
constexpr std::uint8_t none = 17;

// An opcode byte with what comes before it: REX.W, the escape 0F, and a prefix 66 or F2.
constexpr unsigned w = 0x100;
constexpr unsigned escape = 0x200;
constexpr unsigned p66 = 0x400;
constexpr unsigned pF2 = 0x800;

// "Rm" marks the form whose r/m operand comes first; "8", the form with a one-byte immediate. Where the opcode
// holds a register, a condition or a PackedOp, that part is 0 here and goes in Instruction::reg or `condition`.
// clang-format off
enum class Op : std::uint16_t {
  Mov = w | 0x8B, MovRm = w | 0x89, MovRmImm = w | 0xC7, MovImm64 = w | 0xB8, MovImm32 = 0xB8, Xor32 = 0x31,
  Lea = w | 0x8D, Xchg = w | 0x87,
  LoadByte = escape | 0xB6, StoreByte = 0x88, StoreByteImm = 0xC6,
  Add = w | 0x03, Or = w | 0x0B, And = w | 0x23, Sub = w | 0x2B, Xor = w | 0x33, Imul = w | escape | 0xAF,
  Group1 = w | 0x81, Group1Imm8 = w | 0x83, ImulImm = w | 0x69, ImulImm8 = w | 0x6B,
  ShiftImm = w | 0xC1, ShiftCl = w | 0xD3, Group3 = w | 0xF7, Cqo = w | 0x99,
  Cmp = w | 0x3B, CmpRm = w | 0x39, Test = w | 0x85,
  Jcc8 = 0x70, Jcc = escape | 0x80, Setcc = escape | 0x90, Cmovcc = w | escape | 0x40,
  Jmp8 = 0xEB, Jmp = 0xE9, Call = 0xE8, Indirect = 0xFF, Ret = 0xC3, Clc = 0xF8, Stc = 0xF9,
  Push = 0x68, Push8 = 0x6A, Pop = 0x58,
  Movsd = pF2 | escape | 0x10, MovsdRm = pF2 | escape | 0x11, Movaps = escape | 0x28,
  ToXmm = p66 | w | escape | 0x6E, FromXmm = p66 | w | escape | 0x7E,
  Addsd = pF2 | escape | 0x58, Subsd = pF2 | escape | 0x5C, Mulsd = pF2 | escape | 0x59, Divsd = pF2 | escape | 0x5E,
  Sqrtsd = pF2 | escape | 0x51, Andps = escape | 0x54, Xorps = escape | 0x57,
  Cvtsi2sd = pF2 | w | escape | 0x2A, Cvttsd2si = pF2 | w | escape | 0x2C,
  Ucomisd = p66 | escape | 0x2E, Cmpsd = pF2 | escape | 0xC2,
  AddRm = w | 0x01, OrRm = w | 0x09, AndRm = w | 0x21, SubRm = w | 0x29, XorRm = w | 0x31,
  Load16 = escape | 0xB7, Load32 = 0x8B, Store16 = p66 | 0x89, Store32 = 0x89,
  Movsx8 = w | escape | 0xBE, Movsx16 = w | escape | 0xBF, Movsx32 = w | 0x63,
  Bswap = w | escape | 0xC8, Bswap32 = escape | 0xC8,
  Movups = escape | 0x10, MovupsRm = escape | 0x11, Packed = p66 | escape,
};

// What the reg field selects in Group1, the shifts, Group3 and Indirect.
enum Selector : std::uint8_t {
  Add = 0, Or = 1, And = 4, Sub = 5, Xor = 6, Cmp = 7,
  Rol = 0, Ror = 1, Shl = 4, Shr = 5, Sar = 7,
  TestImm = 0, Not = 2, Neg = 3, ImulWide = 5,
  Call = 2, Jmp = 4,
};

enum Flag : std::uint8_t { B = 2, AE, E, NE, BE, A, S, L = 12, GE, LE, G };
// clang-format on

// The r/m operand: the register `base`, or memory at base + index × scale + offset.
struct Address {
  bool memory = false;
  std::uint8_t base = none;
  std::uint8_t index = none;
  std::uint8_t scale = 1;
  std::int32_t offset = 0;
  bool operator==(const Address&) const = default;

  static constexpr Address reg(std::uint8_t number) { return {false, number}; }
  static constexpr Address at(std::uint8_t base, std::int32_t offset) { return {true, base, none, 1, offset}; }
};

// Forms that differ only in the immediate's size are read as the longer one.
struct Instruction {
  Op op{};
  std::uint8_t reg = 0;
  std::uint8_t condition = 0;
  Address rm = {};
  std::int64_t immediate = 0;
  bool narrow = false;  // arithmetic without its REX.W
  bool operator==(const Instruction&) const = default;
};

Instruction read(Reader& code);

// The no-ops of one to eight bytes.
using namespace std::string_view_literals;
constexpr std::array nops{"\x90"sv,
                          "\x66\x90"sv,
                          "\x0F\x1F\x00"sv,
                          "\x0F\x1F\x40\x00"sv,
                          "\x0F\x1F\x44\x00\x00"sv,
                          "\x66\x0F\x1F\x44\x00\x00"sv,
                          "\x0F\x1F\x80\x00\x00\x00\x00"sv,
                          "\x0F\x1F\x84\x00\x00\x00\x00\x00"sv};
constexpr char int3 = '\xCC';

// Division of rax by a register other than rax and rdx. idiv would fault on 0 and may on -1, and for
// both of those the quotient is the product:
//   cqo; test d, d; jg big; cmp d, -1; jl big; imul rax, d; xor edx, edx; jmp done; big: idiv d; done:
constexpr std::array<std::uint8_t, 24> division(std::uint8_t divisor) {
  const auto rex = static_cast<std::uint8_t>(0x48 + divisor / 8);
  const auto both = static_cast<std::uint8_t>(0x48 + divisor / 8 * 5);
  const auto rm = [&](unsigned reg) { return static_cast<std::uint8_t>(0xC0 + reg % 8 * 8 + divisor % 8); };
  return {0x48, 0x99, both, 0x85, rm(divisor), 0x7F, 14,   rex,  0x83, rm(7), 0xFF, 0x7C,
          8,    rex,  0x0F, 0xAF, rm(0),       0x31, 0xD2, 0xEB, 3,    rex,   0xF7, rm(7)};
}

}  // namespace tal::x86
