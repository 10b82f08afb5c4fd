#include "verifier/prover/prover.hpp"

#include "verifier/prover/find_sum.hpp"
#include "verifier/trusted/binary/format.hpp"

namespace tal {
namespace {

bool mentions(const Invariant& invariant, Reg reg) {
  return std::ranges::find(invariant.terms, reg, &Invariant::Term::reg) != invariant.terms.end();
}

bool can_state(const LabelInfo& label, const Invariant& invariant) {
  const auto kept = [&](Invariant::Term term) {
    return !label.loop || std::ranges::find(label.hints, term.reg, &Hint::reg) != label.hints.end();
  };
  return invariant.constant >= -format::max_constant && invariant.constant <= format::max_constant &&
         std::ranges::all_of(invariant.terms, kept);
}

void tidy(LabelInfo& label) {
  for (Hint& hint : label.hints) hint = {hint.reg, hint.type == TypeId::Vector ? TypeId::Never : hint.type};
  std::erase_if(label.invariants, [&](const Invariant& each) { return each.optional && !can_state(label, each); });
}

// The first guess is that every loop leaves everything alone. The second spares each loop's counters: the
// registers that its invariants mention and that some arithmetic steps.
void guess_fixed(Body& body, bool but_counters) {
  std::vector<Reg> stepped;
  for (const Instruction& instruction : body.code) {
    const auto* arith = get_if<Arith>(&instruction.operation);
    if (but_counters && arith != nullptr && arith->target == arith->left) stepped.push_back(arith->target);
  }
  std::ranges::sort(stepped);
  for (LabelInfo& label : body.labels) {
    for (Hint& hint : label.hints) {
      const auto about_it = [&](const Invariant& invariant) { return mentions(invariant, hint.reg); };
      hint.fixed = label.loop &&
                   !(std::ranges::binary_search(stepped, hint.reg) && std::ranges::any_of(label.invariants, about_it));
    }
  }
}

}  // namespace

bool has_invariants(const Body& body) {
  return std::ranges::any_of(body.labels, [](const LabelInfo& label) { return !label.invariants.empty(); });
}

std::optional<Refusal> Prover::find_sums(BlockId block, Body& body) {
  body_ = &body;
  body.sums.clear();
  heads_.assign(body.linear ? body.labels.size() : 0, std::nullopt);
  try {
    checker_.check_block(block, body);
    return std::nullopt;
  } catch (const Refusal& refusal) {
    return refusal;
  }
}

// A run that finds a guess wrong corrects it and goes on, so as to find the others. Only a run without corrections
// counts. An invariant that failed while some register was wrongly taken as fixed gets another chance.
std::optional<Refusal> Prover::settle(BlockId block, Body& body) {
  const std::vector<LabelInfo> stated = body.labels;
  for (;;) {
    unfixed_ = dropped_ = false;
    revising_ = true;
    std::optional<Refusal> verdict = find_sums(block, body);
    revising_ = false;
    if ((!unfixed_ && !dropped_) || (verdict && verdict->premise == Premise::Budget)) return verdict;
    for (std::size_t i = 0; unfixed_ && i < stated.size(); ++i) body.labels[i].invariants = stated[i].invariants;
  }
}

std::optional<Refusal> Prover::justify(BlockId block, Body& body) {
  std::ranges::for_each(body.labels, tidy);
  body.linear = false;
  if (!has_invariants(body)) {
    std::optional<Refusal> verdict = find_sums(block, body);
    if (!verdict || verdict->premise != Premise::ElementInBounds) return verdict;
  }
  body.linear = true;
  const std::vector<LabelInfo> stated = body.labels;
  guess_fixed(body, false);
  std::optional<Refusal> first = settle(block, body);
  if (!first || first->premise == Premise::Budget) return first;
  // Taking a counter as fixed can make a path look dead, and the run then ends before it sees the guess fail.
  const Body optimistic = body;
  body.labels = stated;
  guess_fixed(body, true);
  std::optional<Refusal> second = settle(block, body);
  if (!second || second->place.instruction >= first->place.instruction) return second;
  body = optimistic;
  return first;
}

void Prover::after(std::size_t instruction, const State* state) {
  const auto* label = get_if<Label>(&body_->code[instruction].operation);
  if (revising_ && label != nullptr && body_->labels[index(label->id)].loop) heads_[index(label->id)] = *state;
}

void Prover::edge(LabelId label, const State& state) {
  if (!revising_) return;
  LabelInfo& info = body_->labels[index(label)];
  if (const std::optional<State>& head = heads_[index(label)]) unfix_changed(info, state, *head);
  drop_unprovable(info, state);
}

// A path that did not come through the head lacks its facts, and then the head can keep none.
void Prover::unfix_changed(LabelInfo& label, const State& path, const State& head) {
  bool keeps_any = false;
  for (Hint& hint : label.hints) {
    const bool changed = hint.fixed && path[hint.reg].value != head[hint.reg].value;
    unfixed_ = unfixed_ || changed;
    hint.fixed = hint.fixed && !changed;
    keeps_any = keeps_any || hint.fixed;
  }
  if (!keeps_any || facts_->shared(path.known, head.known) == head.known) return;
  for (Hint& hint : label.hints) hint.fixed = false;
  unfixed_ = true;
}

void Prover::drop_unprovable(LabelInfo& label, const State& path) {
  const auto fails = [&](const Invariant& invariant) {
    const auto typed = [&](Invariant::Term term) { return path[term.reg].type != TypeId::Never; };
    return invariant.optional && !(std::ranges::all_of(invariant.terms, typed) &&
                                   provable(*facts_, path.known, facts_->form(invariant, path)));
  };
  if (std::erase_if(label.invariants, fails) > 0) dropped_ = true;
}

void Prover::goal(FactId known, const Linear& goal) {
  body_->sums.push_back(find_sum(*facts_, known, goal).value_or(Sum{}));
}

void justify(Program& program) {
  try {
    Checker(program).check_declarations();
  } catch (const Refusal&) {
    return;
  }
  Prover prover(program);
  for (std::uint32_t i = 0; i < program.blocks.size(); ++i) {
    const std::optional<Refusal> verdict = prover.justify(BlockId{i}, program.blocks[i].body);
    if (verdict && verdict->premise == Premise::Budget) return;
  }
}

}  // namespace tal
