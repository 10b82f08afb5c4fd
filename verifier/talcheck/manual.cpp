#include "verifier/talcheck/manual.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "verifier/report/refusals/verdict.hpp"
#include "verifier/report/terminal.hpp"
#include "verifier/text/parser.hpp"

namespace tal {
namespace {

std::string indented(std::string_view text) {
  std::string out;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    out += line.empty() ? "\n" : fmt::format("    {}\n", line);
    text.remove_prefix(std::min(text.size(), line.size() + 1));
  }
  return out;
}

// Nothing for an object's rule, whose example is refused only once it is built and damaged.
std::string complaint(const EmbeddedFile& example, bool colour) {
  SourceMap sources;
  std::vector<Finding> findings;
  try {
    NamedProgram named = parse_program(sources.add("example.tal", example.text));
    findings = check_text(named, sources);
  } catch (const Rejected& rejected) {
    findings = {word_diagnostic(rejected.diagnostic)};
  }
  return findings.empty() ? "" : "\n" + indented(render(sources, "example.tal", findings[0], colour));
}

}  // namespace

std::string rule_page(const Rule& rule, bool colour) {
  std::string out = draw(statement_of(rule), colour) + "\n" + paragraph(rule.summary);
  for (const bool accepted : {true, false}) {
    const std::string name = fmt::format("{}.{}.tal", rule.name, accepted ? "accepted" : "rejected");
    const auto example = std::ranges::find(rule_examples(), name, &EmbeddedFile::name);
    if (example == rule_examples().end()) continue;
    const std::string heading = accepted ? paint("Accepted:", Ink::Good, colour) : paint("Rejected:", Ink::Bad, colour);
    out += fmt::format("\n  {}\n\n{}{}", heading, indented(example->text), complaint(*example, colour));
  }
  return out;
}

std::string rule_index() {
  std::string out;
  for (const Rule& rule : rules())
    out += fmt::format("{:<15}{}\n", rule.name, rule.conclusion.substr(0, rule.conclusion.find(",  ")));
  return out;
}

}  // namespace tal
