#include "verifier/source/unicode.hpp"

#include <algorithm>
#include <initializer_list>

namespace tal {
namespace {

struct CodeRange {
  char32_t first;
  char32_t last;
};

bool within(char32_t code, std::initializer_list<CodeRange> ranges) {
  return std::ranges::any_of(ranges, [&](CodeRange range) { return range.first <= code && code <= range.last; });
}

std::size_t columns_of(char32_t code) {
  if (code < 0x300) return 1;
  const bool combining =
      within(code, {{0x300, 0x36F}, {0x1AB0, 0x1AFF}, {0x1DC0, 0x1DFF}, {0x200B, 0x200F}, {0x2060, 0x2064}}) ||
      within(code, {{0x20D0, 0x20FF}, {0x3099, 0x309A}, {0xFE00, 0xFE0F}, {0xFE20, 0xFE2F}, {0xFEFF, 0xFEFF}});
  if (combining) return 0;
  const bool wide =
      within(code, {{0x1100, 0x115F}, {0x2329, 0x232A}, {0x2E80, 0xA4CF}, {0xAC00, 0xD7A3}, {0xF900, 0xFAFF}}) ||
      within(code, {{0xFE30, 0xFE6F}, {0xFF00, 0xFF60}, {0xFFE0, 0xFFE6}, {0x1F300, 0x1FAFF}, {0x20000, 0x3FFFD}});
  return wide ? 2 : 1;
}

}  // namespace

Character character_at(std::string_view text, std::size_t position) {
  const auto lead = static_cast<unsigned char>(text[position]);
  if (lead < 0x80) return {lead};
  const Character stray{lead, 1, false};
  const std::size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || position + size > text.size()) return stray;
  char32_t code = lead & (0x7FU >> size);
  for (const char byte : text.substr(position + 1, size - 1)) {
    const auto next = static_cast<unsigned char>(byte);
    if ((next & 0xC0U) != 0x80) return stray;
    code = code << 6U | (next & 0x3FU);
  }
  const bool overlong = (size == 3 && code < 0x800) || (size == 4 && code < 0x10000);
  if (overlong || code > 0x10FFFF || within(code, {{0xD800, 0xDFFF}})) return stray;
  return {code, size};
}

void append_utf8(std::string& text, char32_t code) {
  if (code < 0x80) return text.push_back(static_cast<char>(code));
  const unsigned trailing = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text.push_back(static_cast<char>(0xFF80U >> trailing | code >> (6 * trailing)));
  for (unsigned i = trailing; i-- > 0;) text.push_back(static_cast<char>(0x80U | (code >> (6 * i) & 0x3FU)));
}

bool is_space(char32_t code) {
  if (code < 0x80) return code == ' ' || (code >= '\t' && code <= '\r');
  return within(code, {{0xA0, 0xA0}, {0x2000, 0x200B}, {0x2028, 0x2029}, {0x202F, 0x202F}}) ||
         within(code, {{0x205F, 0x2060}, {0x3000, 0x3000}, {0xFEFF, 0xFEFF}});
}

bool is_letter(char32_t code) {
  if (code < 0x80) return (code >= 'a' && code <= 'z') || (code >= 'A' && code <= 'Z');
  return within(code, {{0xB5, 0xB5}, {0xC0, 0xD6}, {0xD8, 0xF6}, {0xF8, 0x24F}, {0x388, 0x3F5}, {0x400, 0x52F}}) ||
         within(code, {{0x1E00, 0x1FBC}, {0x3041, 0x30FF}, {0x4E00, 0x9FFF}, {0xAC00, 0xD7A3}, {0x1D400, 0x1D7CB}});
}

std::size_t display_width(std::string_view text) {
  std::size_t width = 0;
  for (std::size_t at = 0; at < text.size();) {
    const Character character = character_at(text, at);
    width += columns_of(character.code);
    at += character.size;
  }
  return width;
}

}  // namespace tal
