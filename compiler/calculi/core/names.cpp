#include "compiler/calculi/core/names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "verifier/source/diagnostic.hpp"
#include "verifier/source/unicode.hpp"

namespace talc {
namespace {

std::string legal_name(std::string_view hint) {
  std::string name;
  for (std::size_t at = 0; at < hint.size();) {
    const tal::Character character = tal::character_at(hint, at);
    // A leading π could read as a projection.
    const bool fits =
        name.empty() ? starts_name(character.code) && character.code != U'π' : continues_name(character.code);
    if (character.valid && fits) {
      name += hint.substr(at, character.size);
    } else if (!name.empty() && !name.ends_with('_')) {
      name += '_';
    }
    at += character.size;
  }
  return name.empty() || name == "_" ? "x" : name;
}

}  // namespace

bool starts_name(char32_t code) { return code == '_' || (tal::is_letter(code) && code != U'λ' && code != U'Λ'); }

bool continues_name(char32_t code) {
  const bool digit = (code >= '0' && code <= '9') || (code >= U'₀' && code <= U'₉');
  const bool accent = code >= 0x300 && code <= 0x36F;
  return tal::is_letter(code) || digit || accent || code == '_' || code == '\'' || code == U'′';
}

std::string NameTable::fresh(std::string_view hint) {
  std::string base = legal_name(hint);
  unsigned& uses = uses_[base];
  if (uses++ == 0) return base;
  while (!uses_.try_emplace(fmt::format("{}_{}", base, uses), 1).second) ++uses;
  return fmt::format("{}_{}", base, uses);
}

std::string string_literal(std::string_view bytes) {
  std::string literal = "\"";
  for (std::size_t at = 0; at < bytes.size();) {
    const std::string_view character = bytes.substr(at, tal::character_at(bytes, at).size);
    if (const std::size_t escape = std::string_view("\"\\\n\t\r").find(character); escape != std::string_view::npos) {
      literal += {'\\', "\"\\ntr"[escape]};
    } else if (tal::printable(character) == character) {
      literal += character;
    } else {
      for (const char byte : character) literal += fmt::format("\\x{:02X}", static_cast<unsigned char>(byte));
    }
    at += character.size();
  }
  return literal + '"';
}

std::string float_literal(double value) {
  if (std::isnan(value)) return "nan";
  std::string digits = fmt::format("{}", value);
  if (std::isfinite(value) && digits.find('.') == std::string::npos) {
    digits.insert(std::min(digits.find('e'), digits.size()), ".0");
  }
  return digits;
}

std::string count_of(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace talc
