// Listings of λK, λC, λH and λA, in the paper's notation.
#pragma once

#include <string>
#include <vector>

#include "compiler/calculi/ir/syntax.hpp"

namespace talc::ir {

struct Line {
  std::string text;
  Span span;  // the source that it came from
};

std::vector<Line> print_lines(const Program& program);
std::string print(const Program& program);

// "λK", and so on.
std::string stage_name(Stage stage);

// One piece of code on one line, for messages. Copes with code that is ill typed.
std::string print(const Program& program, VarId variable);
std::string print(const Program& program, const Declaration& declaration);
std::string print(const Program& program, const Terminator& terminator);

}  // namespace talc::ir
