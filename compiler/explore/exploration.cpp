#include "compiler/explore/exploration.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/driver/judgments.hpp"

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
constexpr std::size_t most_terms = 5'000;
constexpr std::size_t most_translated_types = 100;
// A program of no more terms than this, support code included, is easier to follow without the optimiser.
constexpr std::size_t small_program = 1'000;

std::string title_of(Mode mode) { return std::array{"optimised", "-O0", "--paper"}.at(tal::index(mode)); }

class Translator {
 public:
  Translator(Compilation& compilation, const Wishes& wishes)
      : compilation_(compilation),
        wishes_(wishes),
        out_{compilation.language == Language::Tal ? "as written" : title_of(compilation.options.mode)} {}

  Translation translate(const std::vector<tal::Finding>& errors, std::span<const TypeId> types) {
    try {
      if (compilation_.language == Language::Tal || add_functional_stages(types)) add_low_stages(errors);
    } catch (const driver::Failure& failure) {
      if (failure.status == tal::status::bug) throw;
      out_.note = failure.what();
    }
    return std::move(out_);
  }

 private:
  // Gives the number of lines before any cut.
  std::size_t add(View view) {
    std::vector<Line> lines = listing_lines(compilation_, view);
    const std::size_t count = lines.size();
    if (count > most_lines) {
      out_.note = fmt::format("of a stage with over {} lines, only the start is shown; 'talc emit' prints it whole",
                              most_lines);
      lines.resize(start_lines);
      lines.push_back({fmt::format("… and {} more lines", count - start_lines)});
    }
    std::vector<driver::Fold> folds = find_folds(lines, compilation_.sources);
    out_.listings.push_back({std::string(driver::view_names[tal::index(view)]), std::move(lines), std::move(folds)});
    return count;
  }

  bool add_functional_stages(std::span<const TypeId> types) {
    compilation_.reach(Stage::F);
    out_.types = translate_types(compilation_.f, types, compilation_.options.mode);
    return std::ranges::all_of(std::array{View::F, View::Cam, View::K, View::C, View::H, View::A},
                               [&](View view) { return add(view) <= hopeless_lines; });
  }

  [[nodiscard]] bool has_users_code(tal::BlockId block) const {
    return std::ranges::any_of(compilation_.tal.program.blocks[index(block)].body.code,
                               [&](const tal::Instruction& each) {
                                 return each.span.begin != 0 && !is_support(compilation_.sources, each.span);
                               });
  }

  void add_low_stages(const std::vector<tal::Finding>& errors) {
    const std::size_t length = add(View::Tal);
    tal::NamedProgram& named = compilation_.tal;
    std::uint32_t instructions = 0;
    for (const tal::Block& block : named.program.blocks)
      out_.block_starts.push_back(std::exchange(instructions, instructions + block.body.code.size()));
    // A program that spent its budget once is not checked again.
    const auto over_limit = [](const tal::Finding& error) { return error.diagnostic.rule == "O-Limit"; };
    if (length > most_lines || std::ranges::any_of(errors, over_limit)) return;
    out_.derivation = tal::derive({named, &compilation_.sources},
                                  [&](tal::BlockId block) { return wishes_.support || has_users_code(block); });
    out_.graph = flow_graph(named);
    if (wishes_.recording) out_.recording = record(named, wishes_.input);
    if (errors.empty()) add(View::Asm);
  }

  Compilation& compilation_;
  const Wishes& wishes_;
  Translation out_;
};

// Takes the program through its own language's checker. False if there is nothing to translate.
bool judge(Compilation& compilation, Exploration& exploration) {
  compilation.options.style = {.explain = true};
  compilation.options.unchecked = true;
  compilation.options.typings = true;
  try {
    compilation.reach(compilation.language == Language::Tal ? Stage::Homes : Stage::F);
  } catch (driver::Failure& failure) {
    if (failure.status == tal::status::bug) throw;
    exploration.errors = std::move(failure.findings);
    return false;
  }
  if (compilation.language == Language::Tal)
    exploration.errors = check_text(compilation.tal, compilation.sources, compilation.options.style);
  if (exploration.errors.empty()) exploration.signature = types_report(compilation, false);
  for (const f::Term& term : compilation.f.terms) exploration.expressions.push_back(term.span);
  return true;
}

// Gives the first of the terms' types, by their numbers.
std::vector<TypeId> add_terms(const Compilation& compilation, Exploration& exploration) {
  if (compilation.f.terms.empty()) return {};
  const f::TypeError* const error = compilation.type_error ? &*compilation.type_error : nullptr;
  std::vector<TypeId> types;
  for (f::Step& step : f::derive(compilation.f, error, compilation.sources, most_terms).value_or(f::Derivation())) {
    const f::Term& term = compilation.f[step.id];
    const auto number = static_cast<std::size_t>(std::ranges::find(types, term.type) - types.begin());
    if (number == types.size() && number < most_translated_types) types.push_back(term.type);
    exploration.terms.push_back({std::move(step), term.span, number});
  }
  return types;
}

// The same files give the same spans and types.
Translation translate_afresh(const Compilation& original, Mode mode, const Wishes& wishes,
                             std::span<const TypeId> types) {
  Compilation compilation(original.options);
  compilation.options.mode = mode;
  compilation.language = original.language;
  for (const tal::Source* file : original.files) compilation.add(file->path, file->text);
  return Translator(compilation, wishes).translate({}, types);
}

}  // namespace

Exploration explore(Compilation& compilation, const Wishes& wishes) {
  using enum Wishes::Translations;
  Exploration exploration;
  const bool translatable = judge(compilation, exploration);
  const std::vector<TypeId> types = add_terms(compilation, exploration);
  if (!translatable || wishes.translations == None) return exploration;

  Mode& mode = compilation.options.mode;
  const bool small = compilation.f.terms.size() <= small_program;
  if (wishes.translations == Fitting) mode = small ? Mode::Plain : Mode::Optimised;
  exploration.translations.push_back(Translator(compilation, wishes).translate(exploration.errors, types));
  if (wishes.translations != Several || compilation.language == Language::Tal) return exploration;

  const auto add = [&](Mode other) {
    exploration.translations.push_back(translate_afresh(compilation, other, wishes, types));
  };
  if (small && mode == Mode::Optimised) {
    exploration.opening = 1;
    add(Mode::Plain);
  }
  add(mode == Mode::Paper ? Mode::Optimised : Mode::Paper);
  return exploration;
}

}  // namespace talc::explore
