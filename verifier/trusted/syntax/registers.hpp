// TAL's registers: the machine's own, the overflow registers in the context, and the frame's slots.
#pragma once

#include <cstdint>

namespace tal {

// rt, r1 to r13, ft and f1 to f15 are machine registers; r14 and up are overflow registers;
// s0 and up are slots. Float registers hold only floats; all others hold any value.
enum class Reg : std::uint16_t { None = 0xFFFF };

constexpr unsigned machine_words = 13;
constexpr unsigned machine_floats = 15;
constexpr unsigned first_float = 16;
constexpr unsigned first_overflow = 32;
constexpr unsigned max_overflow = 8192;
constexpr unsigned first_slot = first_overflow + max_overflow;
constexpr unsigned max_slots = 49152;

constexpr unsigned number(Reg reg) { return static_cast<unsigned>(reg); }
constexpr Reg overflow_reg(unsigned index) { return static_cast<Reg>(first_overflow + index); }
// rN, where r0 is rt.
constexpr Reg word_reg(unsigned n) {
  return n <= machine_words ? static_cast<Reg>(n) : overflow_reg(n - machine_words - 1);
}
// fN, where f0 is ft.
constexpr Reg float_reg(unsigned n) { return static_cast<Reg>(first_float + n); }
constexpr Reg slot_reg(unsigned n) { return static_cast<Reg>(first_slot + n); }

constexpr bool is_machine_word(Reg reg) { return number(reg) <= machine_words; }
constexpr bool is_float(Reg reg) { return number(reg) >= first_float && number(reg) < first_overflow; }
constexpr bool is_overflow(Reg reg) { return number(reg) >= first_overflow && number(reg) < first_slot; }
constexpr bool is_slot(Reg reg) { return number(reg) >= first_slot && number(reg) < first_slot + max_slots; }

// The scratch registers, which the assembler and the fixed sequences use.
constexpr Reg rt = word_reg(0);
constexpr Reg ft = float_reg(0);
// Registers that some instruction treats specially.
constexpr Reg r1 = word_reg(1);  // results, exceptions, a closure's own address; rax
constexpr Reg r4 = word_reg(4);  // remainders and high products; rdx
constexpr Reg r5 = word_reg(5);  // shift counts; rcx

}  // namespace tal
