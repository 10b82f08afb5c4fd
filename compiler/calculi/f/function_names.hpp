// Which named function each place in the source lies in.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "verifier/source/source.hpp"

namespace talc::f {

struct Program;

class FunctionNames {
 public:
  FunctionNames() = default;
  explicit FunctionNames(const Program& program);

  // The innermost one's name, or nothing outside them all.
  [[nodiscard]] std::string_view at(std::uint32_t offset) const;
  // Whether it is the span of a whole function. Code with such a span only adapts one way of calling to another.
  [[nodiscard]] bool is_function(tal::Span span) const;

 private:
  struct Stretch {
    std::uint32_t begin;
    std::string name;
  };
  std::vector<Stretch> stretches_;  // each lasts until the next
  std::vector<std::pair<std::uint32_t, std::uint32_t>> functions_;
};

}  // namespace talc::f
