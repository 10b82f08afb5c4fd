// The notation for interface types, which docs/embedding.md describes: writing it, reading it, and comparing two types.
#pragma once

#include <array>
#include <optional>
#include <stdexcept>

#include "verifier/interface/types.hpp"

namespace tal {

// By Sort. Those that are empty have punctuation instead.
constexpr std::array<std::string_view, 15> sort_words{"int", "float", "bool", "unit",   "string", "bytes", "value", "",
                                                      "",    "array", "list", "option", "result", "",      ""};

// One line, with a `where` clause for the variants and for whatever else is recursive, or large and repeated.
std::string type_text(const InterfaceType& type);

// The same for a function, with `value` for all that is not a number, a string or bytes.
std::string plain_text(const InterfaceType& function);

struct BadTypeText : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// A type that a host has written.
class WrittenType {
 public:
  // Throws BadTypeText.
  explicit WrittenType(std::string_view text);
  WrittenType(const WrittenType&) = delete;
  WrittenType& operator=(const WrittenType&) = delete;
  ~WrittenType() = default;

  [[nodiscard]] const InterfaceType& type() const { return *root_; }

 private:
  friend class TypeTextParser;
  std::deque<InterfaceType> nodes_;
  std::deque<std::string> words_;
  const InterfaceType* root_;
};

// Where a guest's type first differs from the expected one, and how. In the expected type, `value` stands for
// all that is not a number, a string or bytes; and `int` for any range too.
std::optional<std::string> difference(const InterfaceType& expected, const InterfaceType& found);

}  // namespace tal
