#include "compiler/calculi/f/derivation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "compiler/calculi/core/positions.hpp"
#include "compiler/calculi/f/children.hpp"
#include "compiler/calculi/f/rule_instance.hpp"

namespace talc::f {
namespace {

std::string context_text(const std::vector<std::string>& entries) {
  return entries.empty() ? "·" : fmt::format("{}", fmt::join(entries, ", "));
}

class StepRecorder {
 public:
  StepRecorder(const Program& program, const TypeError* error, const tal::SourceMap& sources, std::size_t most_steps)
      : program_(program),
        sources_(sources),
        instances_(program, error),
        allowance_(most_steps),
        depths_(program.variables.size(), SIZE_MAX),
        of_support_(program.variables.size()) {}

  std::optional<Derivation> record() && {
    derive(program_.root);
    return too_long_ ? std::nullopt : std::optional(std::move(steps_));
  }

 private:
  static constexpr std::size_t longest_context = 6;

  void enter(const Premise& premise, bool support) {
    for (std::size_t i = 0; i < premise.variables.size(); ++i) {
      depths_[index(premise.variables[i])] = contexts_.gamma.size() + i;
      of_support_[index(premise.variables[i])] = support;
    }
    contexts_.enter(premise);
  }

  std::optional<std::size_t> derive(TermId term) {
    if (is_support(sources_, program_[term].span)) return derive_past_support(term);
    too_long_ = too_long_ || allowance_-- == 0;
    if (too_long_) return std::nullopt;
    const TypeId type = program_[term].type;
    Step step{
        term, std::string(instances_.rule(term)), delta(), gamma(term), instances_.term(term), instances_.type(type)};
    step.holds = type != TypeId::None;
    for (const Premise& premise : instances_.premises(term)) {
      enter(premise, false);
      const bool typing = premise.form == Premise::Form::Typing;
      const std::optional<std::size_t> below = typing ? derive(premise.term) : std::nullopt;
      if (too_long_) return std::nullopt;
      step.premises.push_back(
          {instances_.judgment(premise, context_text(delta()), typing ? context_text(gamma(premise.term)) : ""),
           premise.holds, typing && !below ? "support code" : premise.remark, below});
      contexts_.leave(premise);
    }
    steps_.push_back(std::move(step));
    return steps_.size() - 1;
  }

  // The user's program lies inside the definitions of its support code.
  std::optional<std::size_t> derive_past_support(TermId term) {
    if (as<Let>(program_, term) == nullptr && as<LetRec>(program_, term) == nullptr) return std::nullopt;
    const Premise body = instances_.premises(term).back();
    if (body.form != Premise::Form::Typing) return std::nullopt;
    enter(body, true);
    const std::optional<std::size_t> step = derive(body.term);
    contexts_.leave(body);
    return step;
  }

  std::vector<std::string> delta() {
    const std::size_t hidden = contexts_.delta.size() - std::min(contexts_.delta.size(), 2 * longest_context);
    std::vector<std::string> names(hidden > 0 ? 1 : 0, "…");
    for (const TypeVarId variable : std::span(contexts_.delta).subspan(hidden))
      names.push_back(instances_.name(variable));
    return names;
  }

  // All of a short Γ, and of a long one what the term's first parts use. What a newer variable hides is left out.
  std::vector<std::string> gamma(TermId term) {
    const std::vector<VarId>& all = contexts_.gamma;
    std::set<std::size_t> shown;
    std::size_t allowance = 100;
    find_used(term, shown, allowance);
    for (std::size_t i = 0; i < all.size() && all.size() <= longest_context; ++i) {
      if (!of_support_[index(all[i])]) shown.insert(i);
    }
    std::vector<std::string> entries;
    std::set<std::string_view> names{"_"};
    for (auto depth = shown.rbegin(); depth != shown.rend() && entries.size() < longest_context; ++depth) {
      if (names.insert(program_[all[*depth]].name).second) entries.push_back(instances_.binding(all[*depth]));
    }
    if (shown.size() < all.size() || shown.size() > longest_context) entries.emplace_back("…");
    std::ranges::reverse(entries);
    return entries;
  }

  void find_used(TermId term, std::set<std::size_t>& depths, std::size_t& allowance) const {
    if (allowance == 0) return;
    --allowance;
    if (const auto* var = as<Var>(program_, term)) {
      const std::size_t depth = depths_[index(var->id)];
      if (depth < contexts_.gamma.size() && contexts_.gamma[depth] == var->id) depths.insert(depth);
    }
    for_each_child(program_[term].form, [&](TermId child) { find_used(child, depths, allowance); });
  }

  const Program& program_;
  const tal::SourceMap& sources_;
  RuleInstances instances_;
  std::size_t allowance_;
  bool too_long_ = false;
  Contexts contexts_;
  std::vector<std::size_t> depths_;  // by variable, its place in Γ
  std::vector<bool> of_support_;     // by variable
  Derivation steps_;
};

}  // namespace

std::string Step::conclusion() const {
  return fmt::format("{}; {} ⊢ {} : {}", context_text(delta), context_text(gamma), term, type);
}

std::optional<Derivation> derive(const Program& program, const TypeError* error, const tal::SourceMap& sources,
                                 std::size_t most_steps) {
  return StepRecorder(program, error, sources, most_steps).record();
}

std::vector<tal::Inference> inferences_of(const Derivation& derivation) {
  using enum tal::Inference::Outcome;
  std::vector<tal::Inference> inferences;
  std::vector<std::string> citations;
  for (const Step& step : derivation) {
    if (step.holds && (step.rule == "T-Var" || step.rule == "T-Const") && &step != &derivation.back()) {
      citations.push_back("by " + step.rule);
      continue;
    }
    tal::Inference inference{fmt::format("{} ({})", step.rule, inferences.size() + 1), {}, step.conclusion()};
    for (const Step::Premise& premise : step.premises) {
      std::string remark = premise.remark;
      if (premise.step) remark += (remark.empty() ? "" : ", ") + citations[*premise.step];
      inference.premises.push_back({premise.judgment, premise.holds ? Held : Failed, std::move(remark)});
    }
    inferences.push_back(std::move(inference));
    citations.push_back(fmt::format("{} ({})", step.holds ? "by" : "see", inferences.size()));
  }
  return inferences;
}

std::string signature(const Program& program, const tal::SourceMap& sources) {
  TypePrinter types(program.types, Notation::Source);
  std::string text;
  const auto add = [&](const std::string& name, TypeId type) {
    const std::string line = fmt::format("{} : {}", name, types(type));
    for (const std::string& abbreviation : types.take_abbreviations())
      text += "type " + tal::printable(abbreviation) + "\n";
    text += tal::printable(line) + "\n";
  };
  for (TermId link = program.root; as<Let>(program, link) != nullptr || as<LetRec>(program, link) != nullptr ||
                                   as<Unpack>(program, link) != nullptr || as<Export>(program, link) != nullptr;) {
    const Term& term = program[link];
    for_each_child(term.form, [&](TermId child) { link = child; });
    // `fix f …` is a value, and no definition.
    if (is_support(sources, term.span) || (as<Var>(program, link) != nullptr && program[link].span == term.span))
      continue;
    for_each_binder(term.form, [&](VarId variable) {
      if (program[variable].name != "_") add(program[variable].name, program[variable].type);
    });
  }
  if (!program.quiet) add("-", program[program.root].type);
  return text;
}

}  // namespace talc::f
