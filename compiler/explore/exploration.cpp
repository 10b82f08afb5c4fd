#include "compiler/explore/exploration.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/driver/views.hpp"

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

  bool add_functional_stages() {
    return std::ranges::all_of(std::array{View::F, View::K, View::C, View::H, View::A}, [&](View view) {
      return add(view, listing_lines(compilation_, view)) <= hopeless_lines;
    });
  }

  void add_low_stages(const std::vector<tal::Finding>& errors) {
    const std::size_t length = add(View::Tal, listing_lines(compilation_, View::Tal));
    tal::NamedProgram& named = compilation_.tal;
    std::uint32_t instructions = 0;
    for (const tal::Block& block : named.program.blocks)
      out_.block_starts.push_back(std::exchange(instructions, instructions + block.body.code.size()));
    // A program that spent its budget once is not checked again.
    const auto over_limit = [](const tal::Finding& error) { return error.diagnostic.rule == "O-Limit"; };
    if (length > most_lines || std::ranges::any_of(errors, over_limit)) return;
    out_.derivation = tal::derive({named, &compilation_.sources});
    out_.graph = flow_graph(named);
    out_.recording = record(named);
    if (errors.empty()) add(View::Asm, listing_lines(compilation_, View::Asm));
  }

  Compilation& compilation_;
  Translation out_;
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
