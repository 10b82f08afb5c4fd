#include "compiler/explore/exploration.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/4-assembler/encode.hpp"
#include "compiler/calculi/f/print.hpp"
#include "compiler/calculi/ir/print.hpp"
#include "compiler/driver/disassembly.hpp"
#include "compiler/driver/views.hpp"
#include "verifier/text/printer.hpp"

namespace talc::explore {
namespace {

using driver::Compilation;
using driver::Language;
using driver::Mode;
using driver::Stage;
using driver::View;

// So that the page stays quick, a listing of more than `most_lines` is cut to its start. After one of
// more than `hopeless_lines`, the later stages are not even made.
constexpr std::size_t most_lines = 40'000;
constexpr std::size_t start_lines = 5'000;
constexpr std::size_t hopeless_lines = 300'000;

class Translator {
 public:
  Translator(Compilation& compilation, std::string title) : compilation_(compilation), out_{std::move(title)} {}

  Translation translate(const std::vector<tal::Finding>& errors) {
    try {
      if (compilation_.language == Language::Tal || add_functional_stages()) add_low_stages(errors);
    } catch (const driver::Failure& failure) {
      if (failure.status == tal::status::bug) throw;
      out_.note = failure.what();
    }
    return std::move(out_);
  }

 private:
  // Gives the number of lines before any cut.
  std::size_t add(View view, std::vector<Line> lines) {
    const std::size_t count = lines.size();
    if (count > most_lines) {
      out_.note = fmt::format("of a stage with over {} lines, only the start is shown; 'talc emit' prints it whole",
                              most_lines);
      lines.resize(start_lines);
      lines.push_back({fmt::format("… and {} more lines", count - start_lines)});
    }
    out_.listings.push_back({std::string(driver::view_names[tal::index(view)]), std::move(lines)});
    return count;
  }

  template <class Printed>
  bool add_printed(View view, std::vector<Printed> printed) {
    std::vector<Line> lines;
    lines.reserve(printed.size());
    for (Printed& line : printed) lines.push_back({std::move(line.text), line.span});
    return add(view, std::move(lines)) <= hopeless_lines;
  }

  bool add_functional_stages() {
    compilation_.reach(Stage::F);
    if (!add_printed(View::F, f::print_lines(compilation_.f))) return false;
    return std::ranges::all_of(std::array{View::K, View::C, View::H, View::A}, [&](View view) {
      compilation_.reach(stage_for(compilation_.language, view));
      return add_printed(view, ir::print_lines(compilation_.ir));
    });
  }

  void add_low_stages(const std::vector<tal::Finding>& errors) {
    compilation_.reach(stage_for(compilation_.language, View::Tal));
    tal::NamedProgram& named = compilation_.tal;
    for (const tal::Block& block : named.program.blocks) {
      out_.block_starts.push_back(static_cast<std::uint32_t>(spans_.size()));
      for (const tal::Instruction& instruction : block.body.code) spans_.push_back(instruction.span);
    }
    // A program that spent its budget once is not checked again.
    const auto over_limit = [](const tal::Finding& error) { return error.diagnostic.rule == "O-Limit"; };
    if (add(View::Tal, tal_lines(named)) > most_lines || std::ranges::any_of(errors, over_limit)) return;
    out_.derivation = tal::derive({named, &compilation_.sources});
    out_.graph = flow_graph(named);
    out_.recording = record(named);
    if (errors.empty()) add(View::Asm, machine_lines());
  }

  std::vector<Line> tal_lines(tal::NamedProgram& named) const {
    std::vector<Line> lines;
    for (tal::TalLine& printed : print_lines(named.program, named.names)) {
      Line& line = lines.emplace_back(Line{std::move(printed.text)});
      if (printed.block) line.span = named.program.blocks[index(*printed.block)].span;
      if (!printed.instruction) continue;
      line.instruction = out_.block_starts[index(*printed.block)] + *printed.instruction;
      line.span = spans_[*line.instruction];
    }
    return lines;
  }

  // The assembler tells which span each stretch of code came from. So each instruction is given a span that is its
  // number.
  std::vector<Line> machine_lines() {
    std::uint32_t number = 0;
    for (tal::Block& block : compilation_.tal.program.blocks) {
      for (tal::Instruction& instruction : block.body.code) instruction.span.begin = ++number;
    }
    compilation_.reach(Stage::Object);
    const std::vector<assembler::Origin> origins = assembler::encode(compilation_.tal.program).origins;
    std::vector<Line> lines;
    for (driver::MachineLine& machine : driver::disassemble_lines(compilation_.object, compilation_.tal.names)) {
      if (machine.text.ends_with("  int3")) continue;
      const bool instruction = machine.text.starts_with(' ');
      const auto after = std::ranges::upper_bound(origins, machine.offset, {}, &assembler::Origin::offset);
      Line& line = lines.emplace_back(Line{std::move(machine.text)});
      if (!instruction || after == origins.begin()) continue;
      line.instruction = std::prev(after)->span.begin - 1;
      line.span = spans_.at(*line.instruction);
    }
    return lines;
  }

  Compilation& compilation_;
  Translation out_;
  std::vector<tal::Span> spans_;  // of each instruction
};

// Takes the program through its own language's checker. False if there is nothing to translate.
bool judge(Compilation& compilation, Exploration& exploration) {
  compilation.options.style = {.explain = true};
  compilation.options.unchecked = true;
  try {
    compilation.reach(compilation.language == Language::Tal ? Stage::Homes : Stage::F);
  } catch (driver::Failure& failure) {
    if (failure.status == tal::status::bug) throw;
    exploration.errors = std::move(failure.findings);
    return false;
  }
  if (compilation.language == Language::Tal)
    exploration.errors = check_text(compilation.tal, compilation.sources, compilation.options.style);
  for (const f::Term& term : compilation.f.terms) exploration.expressions.push_back(term.span);
  return true;
}

// The same files give the same spans.
Translation translate_afresh(const Compilation& original, Mode mode, std::string title) {
  Compilation compilation(original.options);
  compilation.options.mode = mode;
  compilation.language = original.language;
  for (const tal::Source* file : original.files) compilation.add(file->path, file->text);
  return Translator(compilation, std::move(title)).translate({});
}

std::string title_of(Mode mode) { return std::array{"optimised", "-O0", "--paper"}.at(tal::index(mode)); }

}  // namespace

Exploration explore(Compilation& compilation) {
  Exploration exploration;
  if (!judge(compilation, exploration)) return exploration;
  const Mode mode = compilation.options.mode;
  const bool handwritten = compilation.language == Language::Tal;
  exploration.translations.push_back(
      Translator(compilation, handwritten ? "as written" : title_of(mode)).translate(exploration.errors));
  if (handwritten) return exploration;
  const Mode other = mode == Mode::Paper ? Mode::Optimised : Mode::Paper;
  exploration.translations.push_back(translate_afresh(compilation, other, title_of(other)));
  return exploration;
}

}  // namespace talc::explore
