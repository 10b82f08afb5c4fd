#include "verifier/report/terminal.hpp"

#include <algorithm>
#include <array>

#include "verifier/source/unicode.hpp"

namespace tal {

std::string paint(std::string_view text, Ink ink, bool colour) {
  static constexpr std::array codes{"\033[1m", "\033[2m", "\033[32m", "\033[1;31m"};
  return colour ? codes[static_cast<std::size_t>(ink)] + std::string(text) + "\033[0m" : std::string(text);
}

std::string pad(std::string_view text, std::size_t width) {
  return std::string(text).append(width - std::min(width, display_width(text)), ' ');
}

std::string paragraph(std::string_view text, std::size_t indent) {
  constexpr std::size_t width = 100;
  std::string out;
  std::size_t column = 0;
  while (!text.empty()) {
    const std::string_view word = text.substr(0, text.find(' '));
    text.remove_prefix(std::min(text.size(), word.size() + 1));
    if (column > 0 && column + 1 + display_width(word) > width) {
      out += '\n';
      column = 0;
    }
    const std::size_t gap = column == 0 ? indent : 1;
    out.append(gap, ' ').append(word);
    column += gap + display_width(word);
  }
  return out + '\n';
}

}  // namespace tal
