// The pieces of a format string, which Printf, Format and Scanf share.
#pragma once

#include <bitset>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "verifier/source/diagnostic.hpp"

namespace talc::ml {

// A width or a precision.
struct Amount {
  enum class Kind : std::uint8_t { Absent, Written, Star };
  Kind kind = Kind::Absent;
  std::int64_t value = 0;

  explicit operator bool() const { return kind != Kind::Absent; }
};

struct FormatPiece {
  enum class Kind : std::uint8_t {
    Text,
    Conversion,  // %[_][flags][width][.precision][size]letter
    Indication,  // @letter, with what follows it in <…>
  };
  // The bits of `flags`, which library/printf.ml reads.
  static constexpr std::int64_t left = 1, zeros = 2, plus = 4, space = 8, alternate = 16;

  Kind kind = Kind::Text;
  std::string text = {};  // of a text, or of an indication without `inner`
  char letter = ' ';
  char size = ' ';       // l, L or n
  bool ignored = false;  // %_
  std::int64_t flags = 0;
  Amount width = {};                    // also the first number of @;<…> and of @<…>
  Amount precision = {};                // also the second number of @;<…>
  std::bitset<256> range = {};          // of %[…]
  std::vector<FormatPiece> inner = {};  // of %(…%) and %{…%}, or the <…> of @[ and @{

  [[nodiscard]] bool converts(std::string_view letters) const {
    return kind == Kind::Conversion && letters.find(letter) != std::string_view::npos;
  }
};

// Reads a format as OCaml does without -strict-formats. Rejects a bad one at `span`.
std::vector<FormatPiece> parse_format(std::string_view text, tal::Span span);

// Whether any piece, at any depth, passes the test.
bool any_piece(const std::vector<FormatPiece>& pieces, bool (*test)(const FormatPiece&));

}  // namespace talc::ml
