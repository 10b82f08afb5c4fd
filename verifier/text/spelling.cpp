#include "verifier/text/spelling.hpp"

#include "verifier/text/vocabulary.hpp"

namespace tal {
namespace {

std::string sanitised(std::string_view wish) {
  constexpr std::size_t longest = 80;
  std::string name;
  while (!wish.empty() && name.size() < longest) {
    const std::size_t length = name_letter(wish, true);
    if (length > 0) name += wish.substr(0, length);
    if (length == 0 && !name.ends_with('_')) name += '_';
    wish.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return name_letter(name, false) > 0 ? name : "_" + name;
}

}  // namespace

bool is_plain_name(std::string_view text) { return sanitised(text) == text; }

bool is_reserved(std::string_view name) {
  static constexpr Words<15> keywords{"forall", "exists", "array", "closure", "env",    "pack",   "bits",  "byte",
                                      "as",     "raises", "type",  "data",    "import", "export", "option"};
  return register_like(name) || meaning<int>(keywords, name) || meaning<TypeId>(type_words, name);
}

std::string nth_letter(std::size_t n) {
  return static_cast<char>('a' + n % 26) + (n < 26 ? "" : std::to_string(n / 26));
}

bool NameSupply::taken(const std::string& name) const {
  return suffixes_.contains(name) || (outer_ != nullptr && outer_->taken(name));
}

std::string NameSupply::take(std::string_view wish, std::string_view fallback) {
  std::string stem = sanitised(wish.empty() ? fallback : wish);
  if (is_reserved(stem)) stem += '_';
  const bool free = !taken(stem);
  unsigned& suffix = suffixes_.emplace(stem, 1).first->second;
  if (free) return stem;
  for (;;) {
    std::string name = stem + (stem.ends_with('_') ? "" : "_") + std::to_string(++suffix);
    if (!taken(name)) return suffixes_.emplace(std::move(name), 1).first->first;
  }
}

}  // namespace tal
