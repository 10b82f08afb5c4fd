#include "verifier/report/derivations/derivation.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "verifier/report/block_listing.hpp"
#include "verifier/report/lessons/rule_catalogue.hpp"
#include "verifier/report/refusals/premise_messages.hpp"
#include "verifier/report/terminal.hpp"
#include "verifier/trusted/check/checker.hpp"

namespace tal {
namespace {

class Recorder : public Observer {
 public:
  explicit Recorder(const Subject& subject) : wording_(subject), checker_(subject.program, this) {}

  bool declarations(std::vector<Judgment>& judgments) {
    judgments_ = &judgments;
    return attempt([&] { checker_.check_declarations(); });
  }

  BlockDerivation block(BlockId id) {
    const Block& code = wording_.subject().program.blocks[index(id)];
    const Printer& printer = wording_.printer();
    place_ = {Place::In::Block, static_cast<std::uint32_t>(id)};
    wording_.enter(place_);
    block_ = {printer.block(id), printer.header(), printer.type(code.type), wording_.delta(id, code.body.code.size())};
    variables_ = wording_.delta(id, 0).size();
    judgments_ = &block_.premises;
    block_.holds = attempt([&] { checker_.check_block(id, code.body); });
    if (place_.instruction) block_.steps.back().holds = false;
    return std::move(block_);
  }

  [[nodiscard]] const Wording& wording() const { return wording_; }

  void before(std::size_t instruction, const State* state) override {
    const auto& [operation, span] = wording_.subject().program.blocks[place_.item].body.code[instruction];
    place_.instruction = static_cast<std::uint32_t>(instruction);
    state_ = state;
    block_.steps.push_back({wording_.printer().instruction(operation), std::string(rule_for(operation)), span,
                            wording_.subject().position(BlockId{place_.item}, span), context(state)});
    judgments_ = &block_.steps.back().premises;
  }

  void after(std::size_t /*instruction*/, const State* state) override {
    if (holds_alternative<Unpack>(*wording_.operation(place_))) ++variables_;
    block_.steps.back().after = context(state);
    place_.instruction.reset();
    state_ = nullptr;
    judgments_ = &block_.premises;
  }

  // A failure is recorded from its Refusal, as not all of them pass through here.
  void premise(Premise premise, const Evidence& evidence, bool holds) override {
    if (holds && worth_showing(premise, evidence)) record({premise, evidence, place_, state_}, true);
  }

 private:
  template <class Check>
  bool attempt(Check check) {
    try {
      check();
      return true;
    } catch (const Refusal& refusal) {
      record(occasion_of(refusal), false);
      return false;
    }
  }

  void record(const Occasion& occasion, bool holds) {
    const Judgment judgment{occasion.premise, wording_.fill(phrases_of(occasion.premise).judgment, occasion), holds};
    // The checker may ask again what it has just found, as it does for a register that is both operands.
    const std::span recent = std::span(*judgments_).last(std::min<std::size_t>(judgments_->size(), 8));
    const auto is_same = [&](const Judgment& known) { return known.text == judgment.text; };
    if (!holds || std::ranges::none_of(recent, is_same)) judgments_->push_back(judgment);
  }

  std::optional<Context> context(const State* state) const {
    if (state == nullptr) return std::nullopt;
    return Context{variables_, wording_.registers(*state), wording_.facts(*state)};
  }

  Wording wording_;
  Checker checker_;
  Place place_;
  const State* state_ = nullptr;
  std::size_t variables_ = 0;
  BlockDerivation block_;
  std::vector<Judgment>* judgments_ = nullptr;
};

Inference::Outcome outcome_of(bool holds) { return holds ? Inference::Outcome::Held : Inference::Outcome::Failed; }

void add_premises(Inference& inference, const std::vector<Judgment>& judgments) {
  for (const Judgment& judgment : judgments) {
    const std::string_view rule = premises()[index(judgment.premise)].rule;
    inference.premises.push_back(
        {judgment.text, outcome_of(judgment.holds), rule == inference.rule ? "" : fmt::format("by {}", rule)});
  }
}

std::string context_text(const BlockDerivation& block, const Context& context) {
  return fmt::format("{}; {}", variables_text(std::span(block.variables).first(context.variables)),
                     state_text(context.registers, context.facts));
}

Chapter chapter_of(const BlockDerivation& block) {
  Chapter chapter{fmt::format("{}: {}.", block.name, block.header)};
  for (const Step& step : block.steps) {
    Inference inference{step.rule};
    add_premises(inference, step.premises);
    inference.conclusion =
        fmt::format("Ψ{} ⊢ {}", step.before ? "; " + context_text(block, *step.before) : "", step.instruction);
    if (step.after) inference.conclusion += " ⇒ " + context_text(block, *step.after);
    chapter.inferences.push_back(std::move(inference));
  }
  Inference whole{"T-Code", {}, fmt::format("Ψ ⊢ {} : {}", block.name, block.type)};
  whole.premises.push_back(
      {"each instruction above, in turn", outcome_of(block.steps.empty() || block.steps.back().holds)});
  add_premises(whole, block.premises);
  chapter.inferences.push_back(std::move(whole));
  return chapter;
}

}  // namespace

Derivation derive(const Subject& subject, const std::function<bool(BlockId)>& wanted) {
  Recorder recorder(subject);
  Derivation derivation{.of_object = subject.object != nullptr};
  derivation.holds = recorder.declarations(derivation.declarations);
  if (!derivation.holds) return derivation;
  for (std::uint32_t i = 0; i < subject.program.blocks.size(); ++i) {
    const BlockId id{i};
    derivation.blocks.push_back(!wanted || wanted(id) ? recorder.block(id)
                                                      : BlockDerivation{recorder.wording().printer().block(id)});
    derivation.holds = derivation.holds && derivation.blocks.back().holds;
  }
  return derivation;
}

std::vector<Chapter> chapters_of(const Derivation& derivation) {
  std::vector<Chapter> chapters;
  Inference program{"T-Program", {}, "⊢ the program : Ψ"};
  add_premises(program, derivation.declarations);
  for (const BlockDerivation& block : derivation.blocks) {
    chapters.push_back(chapter_of(block));
    program.premises.push_back({chapters.back().inferences.back().conclusion, outcome_of(block.holds), "by T-Code"});
  }
  chapters.push_back({"The program", {std::move(program)}});
  return chapters;
}

std::string derivation_text(const Derivation& derivation, bool colour) {
  return chapters_text(chapters_of(derivation), colour);
}

std::string chapters_text(std::span<const Chapter> chapters, bool colour) {
  std::string out;
  for (const Chapter& chapter : chapters) {
    out += paint(chapter.title, Ink::Strong, colour) + "\n\n";
    for (const Inference& inference : chapter.inferences) out += draw(inference, colour) + "\n";
  }
  return out;
}

std::string registers_text(const Subject& subject, bool colour) {
  Recorder recorder(subject);
  std::vector<Judgment> declarations;
  if (!recorder.declarations(declarations)) return "";
  std::string out;
  for (std::uint32_t i = 0; i < subject.program.blocks.size(); ++i) {
    const BlockDerivation block = recorder.block(BlockId{i});
    Listing listing(recorder.wording(), BlockId{i});
    listing.add_header();
    for (std::size_t at = 0; at < block.steps.size(); ++at) {
      const Step& step = block.steps[at];
      listing.add(at, step.after ? state_text(step.after->registers, step.after->facts) : "", !step.holds);
    }
    out += (i == 0 ? "" : "\n") + listing.text(colour);
  }
  return out;
}

}  // namespace tal
