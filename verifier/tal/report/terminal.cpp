#include "tal/report/terminal.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>

namespace tal {

bool wants_colour(std::FILE* stream) {
  const char* const refused = std::getenv("NO_COLOR");
  const char* const terminal = std::getenv("TERM");
  if (refused != nullptr && *refused != '\0') return false;
  return isatty(fileno(stream)) == 1 && (terminal == nullptr || std::string_view(terminal) != "dumb");
}

std::string paint(std::string_view text, Ink ink, bool colour) {
  static constexpr std::array codes{"\033[1m", "\033[2m", "\033[32m", "\033[1;31m"};
  return colour ? codes[static_cast<std::size_t>(ink)] + std::string(text) + "\033[0m" : std::string(text);
}

std::size_t columns(std::string_view text) {
  const auto starts_character = [](unsigned char byte) { return (byte & 0xC0U) != 0x80; };
  return static_cast<std::size_t>(std::ranges::count_if(text, starts_character));
}

std::string pad(std::string_view text, std::size_t width) {
  return std::string(text).append(width - std::min(width, columns(text)), ' ');
}

std::string paragraph(std::string_view text, std::size_t indent) {
  constexpr std::size_t width = 100;
  std::string out;
  std::size_t column = 0;
  while (!text.empty()) {
    const std::string_view word = text.substr(0, text.find(' '));
    text.remove_prefix(std::min(text.size(), word.size() + 1));
    if (column > 0 && column + 1 + columns(word) > width) {
      out += '\n';
      column = 0;
    }
    const std::size_t gap = column == 0 ? indent : 1;
    out.append(gap, ' ').append(word);
    column += gap + columns(word);
  }
  return out + '\n';
}

}  // namespace tal
