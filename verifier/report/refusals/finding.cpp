#include "verifier/report/refusals/finding.hpp"

#include <fmt/core.h>

#include "verifier/report/refusals/evidence_text.hpp"
#include "verifier/report/terminal.hpp"

namespace tal {

std::string render(const SourceMap& sources, std::string_view file, const Finding& finding, bool colour) {
  std::string out;
  const bool has_line = sources.locate(finding.diagnostic.span.begin).source != nullptr;
  if (!has_line) {
    std::string place = printable(file);
    if (!finding.block.empty()) place += ":" + finding.block;
    if (finding.offset) place += fmt::format("+{}", *finding.offset);
    out = paint(place + ": ", Ink::Strong, colour);
  }
  out += render(sources, finding.diagnostic, colour);
  if (!finding.explanation.empty()) return out + finding.explanation;
  if (!has_line && !finding.instruction.empty()) out += fmt::format("  in: {}\n", finding.instruction);
  if (finding.registers) out += fmt::format("  registers: {}\n", braces(*finding.registers));
  return out;
}

}  // namespace tal
