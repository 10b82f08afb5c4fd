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
constexpr Words<17> arith_words{"add", "sub", "mul",  "and",  "or",   "xor",  "shl",  "shr", "sar",
                                "div", "rem", "fadd", "fsub", "fmul", "fdiv", "fand", "fxor"};
constexpr Words<4> unary_words{"neg", "fsqrt", "itof", "ftoi"};
constexpr Words<18> condition_words{"eq",  "ne",   "lt",  "ge",  "le",   "gt",  "ltu",  "geu", "leu",
                                    "gtu", "none", "any", "flt", "fnlt", "fle", "fnle", "feq", "fne"};
constexpr Words<service_count> service_words{"new_array",  "new_scalars", "empty_array",     "new_bytes", "copy_array",
                                             "copy_bytes", "fill_bytes",  "compare_strings", "fail",      "exit"};
// By TypeId. No name is empty, so Never can't be written.
constexpr Words<index(TypeId::FirstFree)> type_words{"", "int", "float", "string", "bytes", "unit", "bool"};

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
