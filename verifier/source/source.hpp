// Source text for every notation: read once, decoded to UTF-8, and addressed by spans.
#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "verifier/trusted/syntax/instructions.hpp"

namespace tal {

// For all the files of a program together.
constexpr std::size_t max_source_size = std::size_t{256} << 20U;

// One file's text, without a byte-order mark and with \n line ends. Byte i is at offset `base + i`.
struct Source {
  std::string path;
  std::string text;
  std::uint32_t base = 0;
  bool built_in = false;  // the standard library, which users don't see

  [[nodiscard]] Span span(std::size_t begin, std::size_t end) const {
    return {base + static_cast<std::uint32_t>(begin), base + static_cast<std::uint32_t>(end)};
  }
};

struct Location {
  const Source* source = nullptr;  // null for offset 0, which is nowhere
  std::uint32_t line = 0;          // from 1
  std::uint32_t column = 0;        // from 1, in characters
  std::string_view line_text;
};

class SourceMap {
 public:
  // Decodes the bytes of a file. Throws Rejected if they are not text, or only white space.
  const Source& add(std::string path, std::string_view bytes, bool built_in = false);
  [[nodiscard]] Location locate(std::uint32_t offset) const;
  [[nodiscard]] const std::deque<Source>& sources() const { return sources_; }

 private:
  // Sorted positions in a text, with which a place is found without reading its line.
  struct Landmarks {
    std::vector<std::uint32_t> line_starts{0};
    std::vector<std::uint32_t> trailing_bytes;  // of the characters that take several
  };

  std::deque<Source> sources_;
  std::deque<Landmarks> landmarks_;
};

// "unexpected character …", naming the character at `position` and, if it was pasted from a slide, its stand-in.
std::string unexpected_character(std::string_view text, std::size_t position);

}  // namespace tal
