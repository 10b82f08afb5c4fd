// The words of the .tal notation, which the parser and the printer share.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "verifier/trusted/syntax/instructions.hpp"

namespace tal {

template <std::size_t count>
using Words = std::array<std::string_view, count>;

// Each list is in the order of its enumeration.
constexpr Words<19> arith_words{"add", "sub", "mul", "and",  "or",   "xor",  "shl",  "shr",  "sar", "rol",
                                "ror", "div", "rem", "fadd", "fsub", "fmul", "fdiv", "fand", "fxor"};
constexpr Words<13> unary_words{"neg",   "fsqrt",  "itof",   "ftoi",  "not",    "bswap", "bswap32",
                                "sext8", "sext16", "sext32", "zext8", "zext16", "zext32"};
// By the logarithm of the size.
constexpr Words<4> size_words{"byte", "u16", "u32", "u64"};
constexpr Words<18> condition_words{"eq",  "ne",   "lt",  "ge",  "le",   "gt",  "ltu",  "geu", "leu",
                                    "gtu", "none", "any", "flt", "fnlt", "fle", "fnle", "feq", "fne"};
constexpr Words<service_count> service_words{"new_array",  "new_scalars", "empty_array",     "new_bytes", "copy_array",
                                             "copy_bytes", "fill_bytes",  "compare_strings", "fail",      "exit"};
// By TypeId. No name is empty, so Never can't be written.
constexpr Words<index(TypeId::Vector)> type_words{"", "int", "float", "string", "bytes", "unit", "bool"};

struct PackedWord {
  PackedOp op;
  std::string_view word;
};
inline constexpr std::array packed_words{
    PackedWord{PackedOp::Load, "vld"}, PackedWord{PackedOp::Splat, "vsplat"}, PackedWord{PackedOp::Move, "vmov"},
    PackedWord{PackedOp::Low, "vlow"}, PackedWord{PackedOp::Signs, "vsigns"},
#define LANEWISE(name, opcode, mnemonic) PackedWord{PackedOp::name, mnemonic},
#include "verifier/trusted/syntax/lanewise.def"
#undef LANEWISE
};

constexpr bool has_narrow_form(ArithOp op) { return op <= ArithOp::Ror; }
constexpr bool has_update_form(ArithOp op) { return op < ArithOp::Shl && op != ArithOp::Mul; }

template <class Enum, std::size_t count>
std::optional<Enum> meaning(const Words<count>& words, std::string_view word) {
  const auto found = std::ranges::find(words, word);
  return found == words.end() ? std::nullopt : std::optional(static_cast<Enum>(found - words.begin()));
}

std::string register_name(Reg reg);
// Whether the name is `letter` and then digits.
bool numbered(std::string_view name, char letter);
// Whether the name has a register's form, whatever its number.
bool register_like(std::string_view name);

// The length in bytes of the letter that starts the text, or 0. Only `later` letters may be digits or primes.
std::size_t name_letter(std::string_view text, bool later);

// A string literal that reads back as these bytes, and is safe for a terminal.
std::string string_token(std::string_view bytes);

}  // namespace tal
