#include "compiler/driver/views.hpp"

#include <algorithm>
#include <cctype>
#include <sstream>

#include "compiler/3-backend/backend.hpp"
#include "compiler/calculi/f/evaluate.hpp"
#include "compiler/calculi/f/print.hpp"
#include "compiler/calculi/ir/evaluate.hpp"
#include "compiler/calculi/ir/print.hpp"
#include "compiler/driver/disassembly.hpp"
#include "compiler/driver/folding.hpp"
#include "compiler/machines/cam/machine.hpp"
#include "compiler/machines/tal/evaluate.hpp"
#include "verifier/text/printer.hpp"

namespace talc::driver {

std::optional<Language> language_of(std::string_view path) {
  const std::size_t dot = path.rfind('.');
  std::string extension(dot == std::string_view::npos ? "" : path.substr(dot + 1));
  for (char& letter : extension) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  if (extension == "mli") return Language::Ml;
  const auto* const found = std::ranges::find(language_names, extension);
  if (found == language_names.end()) return std::nullopt;
  return static_cast<Language>(found - language_names.begin());
}

Stage stage_for(Language language, View view) {
  constexpr std::array stages{Stage::F, Stage::F,     Stage::K,     Stage::C,     Stage::H,     Stage::A,
                              Stage::A, Stage::Homes, Stage::Patch, Stage::Patch, Stage::Object};
  static_assert(stages.size() == view_names.size());
  return language == Language::Tal && view == View::Tal ? Stage::Homes : stages[index(view)];
}

namespace {

template <class Printed>
std::vector<Line> as_lines(std::vector<Printed> printed) {
  std::vector<Line> lines;
  lines.reserve(printed.size());
  for (Printed& line : printed) lines.push_back({std::move(line.text), line.span});
  return lines;
}

std::vector<Line> selected_lines(ir::Program& program) {
  std::vector<Span> spans;
  std::istringstream text(backend::print_selected(program, &spans));
  std::vector<Line> lines;
  for (std::string line; std::getline(text, line);) lines.push_back({line, spans.at(lines.size())});
  return lines;
}

std::vector<Line> tal_lines(tal::NamedProgram& named) {
  std::vector<Line> lines;
  std::uint32_t instructions = 0;
  for (tal::TalLine& printed : print_lines(named.program, named.names)) {
    Line& line = lines.emplace_back(Line{std::move(printed.text)});
    if (!printed.block) continue;
    const tal::Block& block = named.program.blocks[index(*printed.block)];
    line.span = printed.instruction ? block.body.code[*printed.instruction].span : block.span;
    if (block.span == Span{}) line.span = support_span;
    if (printed.instruction) line.instruction = instructions++;
  }
  return lines;
}

std::vector<Line> lines_at(Compilation& compilation, View view) {
  switch (view) {
    case View::F:
      return as_lines(f::print_lines(compilation.f));
    case View::Cam:
      return as_lines(cam::print_lines(compilation.f));
    case View::K:
    case View::C:
    case View::H:
    case View::A:
      return as_lines(ir::print_lines(compilation.ir));
    case View::Select:
      return selected_lines(compilation.ir);
    case View::Homes:
    case View::Tal:
    case View::Patch:
      return tal_lines(compilation.tal);
    case View::Asm:
      break;
  }
  return machine_lines(compilation.object, compilation.tal);
}

}  // namespace

std::vector<Line> listing_lines(Compilation& compilation, View view) try {
  compilation.reach(stage_for(compilation.language, view));
  std::vector<Line> lines = lines_at(compilation, view);
  for (Line& line : lines) line.span = compilation.ir.inlinings.own(line.span);
  return lines;
} catch (const tal::Rejected& rejected) {
  throw Failure(rejected);
}

std::string listing(Compilation& compilation, View view) { return text_of(listing_lines(compilation, view)); }

int interpret(Compilation& compilation, View view, tal::runtime::Console& console, bool trace) try {
  compilation.reach(stage_for(compilation.language, view));
  if (view == View::F) return f::evaluate(compilation.f, console);
  if (view == View::Cam) return cam::evaluate(compilation.f, console, trace);
  return view < View::Homes ? ir::evaluate(compilation.ir, console)
                            : machine::evaluate(compilation.tal, console, {trace});
} catch (const tal::Rejected& rejected) {
  throw Failure(rejected);
}

}  // namespace talc::driver
