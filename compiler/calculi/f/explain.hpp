// Draws the rule that a program breaks.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "compiler/calculi/f/check.hpp"

namespace talc::f {

struct Rule {
  std::string_view name;
  std::string_view premises;  // one to a line
  std::string_view conclusion;
  std::string_view reason;  // what could go wrong without it
};

// The rules of specs/system-f.md.
std::span<const Rule> rules();

// Whole lines that show a rule in general, or nothing if the name is not a rule's.
std::string explain_rule(std::string_view name, bool colour);
// The same, and then the rule with what the checker had found when it threw `error`.
std::string explain(const Program& program, const TypeError& error, bool colour);

}  // namespace talc::f
