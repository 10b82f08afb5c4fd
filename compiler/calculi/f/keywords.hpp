// What the .sf parser and the printer of F must agree on: special words, and how tightly operators bind.
#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "compiler/calculi/core/primitives.hpp"

namespace talc::f {

constexpr std::array<std::string_view, 6> core_keywords{"let", "in", "fun", "Fun", "fix", "if0"};

// Every word that means something in a term without being bound.
inline std::vector<std::string_view> special_words() {
  std::vector<std::string_view> words{"if",   "then", "else", "match", "try",   "pack",     "raise",
                                      "fail", "exit", "mut",  "and",   "quiet", "exception"};
  words.insert(words.end(), core_keywords.begin(), core_keywords.end());
  for (std::size_t prim = 0; prim < prim_count; ++prim) words.push_back(name_of(static_cast<Prim>(prim)));
  return words;
}

enum class Tightness : std::uint8_t { Comparison, Sum, Product };

// Of a primitive's infix symbol.
constexpr Tightness tightness_of(std::string_view symbol) {
  if (symbol[0] == '+' || symbol[0] == '-') return Tightness::Sum;
  return symbol[0] == '*' || symbol[0] == '/' || symbol[0] == '%' ? Tightness::Product : Tightness::Comparison;
}

}  // namespace talc::f
