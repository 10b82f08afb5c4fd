#include "verifier/report/derivations/rule_drawing.hpp"

#include <algorithm>

#include "verifier/report/terminal.hpp"
#include "verifier/source/unicode.hpp"

namespace tal {

std::string draw(const Inference& inference, bool colour) {
  constexpr std::size_t widest_bar = 96;
  std::size_t bar = display_width(inference.conclusion);
  std::size_t remarks_at = 0;
  for (const Inference::Line& line : inference.premises) {
    const std::size_t width = display_width(line.judgment);
    bar = std::max(bar, width);
    if (width <= widest_bar) remarks_at = std::max(remarks_at, width);
  }

  std::string out;
  for (const Inference::Line& line : inference.premises) {
    const bool failed = line.outcome == Inference::Outcome::Failed;
    const bool held = line.outcome == Inference::Outcome::Held;
    const std::string text = line.remark.empty() ? line.judgment : pad(line.judgment, remarks_at) + "   " + line.remark;
    out += "  ";
    out += failed ? paint("✗ " + text, Ink::Bad, colour) : (held ? paint("✓", Ink::Good, colour) : " ") + " " + text;
    out += '\n';
  }
  out += "    ";
  for (std::size_t i = 0; i < std::min(bar, widest_bar); ++i) out += "─";
  return out + " " + paint(inference.rule, Ink::Strong, colour) + "\n    " + inference.conclusion + "\n";
}

}  // namespace tal
