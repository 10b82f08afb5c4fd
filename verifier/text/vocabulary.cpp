#include "verifier/text/vocabulary.hpp"

#include <fmt/core.h>

#include "verifier/source/unicode.hpp"

namespace tal {

std::string register_name(Reg reg) {
  const unsigned n = number(reg);
  if (reg == rt) return "rt";
  if (reg == ft) return "ft";
  if (is_float(reg)) return fmt::format("f{}", n - first_float);
  if (is_overflow(reg)) return fmt::format("r{}", n - first_overflow + machine_words + 1);
  if (is_slot(reg)) return fmt::format("s{}", n - first_slot);
  return is_machine_word(reg) ? fmt::format("r{}", n) : "r?";
}

bool numbered(std::string_view name, char letter) {
  return name.size() > 1 && name[0] == letter && name.find_first_not_of("0123456789", 1) == std::string_view::npos;
}

bool register_like(std::string_view name) {
  return numbered(name, 'r') || numbered(name, 'f') || numbered(name, 's') || name == "rt" || name == "ft";
}

std::size_t name_letter(std::string_view text, bool later) {
  if (text.empty()) return 0;
  const auto [code, size, valid] = character_at(text, 0);
  const bool follower = (code >= '0' && code <= '9') || code == '\'' || (code >= U'₀' && code <= U'₉');
  return valid && (is_letter(code) || code == '_' || (later && follower)) ? size : 0;
}

std::string string_token(std::string_view bytes) {
  std::string out = "\"";
  for (const char c : bytes) {
    if (c == '"' || c == '\\') {
      out += {'\\', c};
    } else if (c == '\n' || c == '\t') {
      out += c == '\n' ? "\\n" : "\\t";
    } else if (c >= ' ' && c <= '~') {
      out += c;
    } else {
      out += fmt::format("\\x{:02x}", static_cast<unsigned char>(c));
    }
  }
  return out + '"';
}

}  // namespace tal
