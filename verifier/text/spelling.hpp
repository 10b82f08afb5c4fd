// Turns whatever names a program came with into names that can be printed.
#pragma once

#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "verifier/text/names.hpp"

namespace tal {

// Hands out names that the parser takes for plain names, each only once.
class NameSupply {
 public:
  // The names of `outer` count as taken too.
  explicit NameSupply(const NameSupply* outer = nullptr) : outer_(outer) {}

  // As close to `wish` as can be, or to `fallback` if there is no wish.
  std::string take(std::string_view wish, std::string_view fallback);
  [[nodiscard]] bool taken(const std::string& name) const;

 private:
  const NameSupply* outer_;
  std::unordered_map<std::string, unsigned> suffixes_;  // the last one tried after each name
};

// Whether the parser would read the text as one name.
bool is_plain_name(std::string_view text);
// Whether the name could be mistaken for a register, a built-in type or a keyword.
bool is_reserved(std::string_view name);

// a, b, …, z, a1, b1, …
std::string nth_letter(std::size_t n);

// The name at an index of a list that may be short.
inline std::string_view name_at(const std::vector<std::string>& names, std::size_t i) {
  return i < names.size() ? names[i] : std::string_view();
}

}  // namespace tal
