// Names and literals for listings, spelt so that the .sf lexer reads them; and counts for messages.
#pragma once

#include <string>
#include <string_view>
#include <unordered_map>

namespace talc {

bool starts_name(char32_t code);
bool continues_name(char32_t code);

// Hands out distinct names.
class NameTable {
 public:
  void reserve(std::string_view name) { uses_.try_emplace(std::string(name), 1); }
  [[nodiscard]] bool has(const std::string& name) const { return uses_.contains(name); }
  // The hint made a legal name, with "_2", "_3", … if it is taken.
  std::string fresh(std::string_view hint);

 private:
  std::unordered_map<std::string, unsigned> uses_;
};

std::string string_literal(std::string_view bytes);
// The shortest digits that read back, always with a point; or inf, -inf or nan.
std::string float_literal(double value);

// "1 field", "2 fields".
std::string count_of(std::size_t count, std::string_view noun);

}  // namespace talc
