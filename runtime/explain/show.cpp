#include "runtime/explain/show.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace tal::runtime {

std::string show_real(double value) {
  if (std::isnan(value)) return "nan";
  std::array<char, 32> buffer{};
  std::string text(buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr);
  if (text.find_first_not_of("-0123456789") == std::string::npos) text += ".0";
  return text;
}

std::string take_escaped(std::string_view& text) {
  constexpr std::size_t piece = 4096;
  std::size_t size = std::min(text.size(), piece);
  while (size < text.size() && size < piece + 3 && (static_cast<unsigned char>(text[size]) & 0xC0U) == 0x80) ++size;
  const std::string_view taken = text.substr(0, size);
  text.remove_prefix(size);
  return printable(taken, "\"\\");
}

}  // namespace tal::runtime
