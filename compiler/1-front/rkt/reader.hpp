// S-expressions, as Racket's reader has them.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "verifier/source/diagnostic.hpp"

namespace talc::rkt {

struct Datum {
  enum class Kind : std::uint8_t { List, Symbol, Integer, Boolean };
  Kind kind = Kind::List;
  tal::Span span;
  std::string_view symbol = {};
  std::int64_t value = 0;
  std::vector<Datum> items = {};

  [[nodiscard]] bool is_list() const { return kind == Kind::List; }
  [[nodiscard]] bool is_symbol() const { return kind == Kind::Symbol; }
  // The symbol that a list starts with, or nothing.
  [[nodiscard]] std::string_view head() const { return items.empty() ? std::string_view() : items[0].symbol; }
};

// The whole text as one list, whose symbols point into the source. Throws Rejected.
Datum read(const tal::Source& source);

}  // namespace talc::rkt
