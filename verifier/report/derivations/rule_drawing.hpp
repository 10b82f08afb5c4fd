// Draws an inference rule in a terminal, for any language's judgments.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace tal {

struct Inference {
  enum class Outcome : std::uint8_t { Stated, Held, Failed };
  struct Line {
    std::string judgment;
    Outcome outcome = Outcome::Stated;
    std::string remark = {};  // beside the judgment, such as "but it has type int"
  };
  std::string rule;
  std::vector<Line> premises;
  std::string conclusion;
};

// Indented whole lines: a premise to a line, marked ✓ or ✗; the bar with the rule's name; the conclusion.
std::string draw(const Inference& inference, bool colour = false);

}  // namespace tal
