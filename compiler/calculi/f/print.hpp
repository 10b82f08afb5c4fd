// Writes F in the .sf notation.
#pragma once

#include <string>
#include <vector>

#include "compiler/calculi/core/type_printer.hpp"
#include "compiler/calculi/f/syntax.hpp"

namespace talc::f {

struct Line {
  std::string text;
  Span span;  // of the term that the line starts with
};

// sf::parse reads the text back as a program with the same meaning. The program has been checked, or
// comes from sf::parse.
std::vector<Line> print_lines(const Program& program);
std::string print(const Program& program);

// One term on a short line, with … for what does not fit, for messages.
std::string print_briefly(const Program& program, TermId term, TypePrinter& types);

}  // namespace talc::f
