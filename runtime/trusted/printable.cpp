#include "runtime/trusted/printable.hpp"

#include <array>

namespace tal::runtime {
namespace {

// The length of the UTF-8 character at the front, or 0 if that is a control character or is malformed.
std::size_t visible_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return lead >= 0x20 && lead != 0x7F ? 1 : 0;
  const std::size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < length) return 0;
  unsigned point = lead & (0x7FU >> length);
  for (const char next : text.substr(1, length - 1)) {
    const auto byte = static_cast<unsigned char>(next);
    if ((byte & 0xC0U) != 0x80) return 0;
    point = point << 6U | (byte & 0x3FU);
  }
  constexpr std::array<unsigned, 3> least{0xA0, 0x800, 0x10000};
  const bool surrogate = point >= 0xD800 && point < 0xE000;
  return point >= least.at(length - 2) && point <= 0x10FFFF && !surrogate ? length : 0;
}

std::string escape_byte(unsigned char byte) {
  constexpr std::string_view digits = "0123456789abcdef";
  if (byte == '\n') return "\\n";
  if (byte == '\t') return "\\t";
  if (byte == '\r') return "\\r";
  return {'\\', 'x', digits[byte / 16], digits[byte % 16]};
}

}  // namespace

std::string printable(std::string_view text, std::string_view special) {
  std::string out;
  while (!text.empty()) {
    const std::size_t length = visible_length(text);
    if (special.find(text[0]) != std::string_view::npos) out += '\\';
    if (length == 0) out += escape_byte(static_cast<unsigned char>(text[0]));
    out += text.substr(0, length);
    text.remove_prefix(length == 0 ? 1 : length);
  }
  return out;
}

std::string quote(std::string_view text) { return '"' + printable(text, "\"\\") + '"'; }

}  // namespace tal::runtime
