// Colour and alignment for text that goes to a terminal.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace tal {

enum class Ink : std::uint8_t { Strong, Faint, Good, Bad };
std::string paint(std::string_view text, Ink ink, bool colour);

// The text, with spaces after it up to `width`.
std::string pad(std::string_view text, std::size_t width);
// Indented whole lines of at most 100 columns, broken at spaces.
std::string paragraph(std::string_view text, std::size_t indent = 2);

}  // namespace tal
