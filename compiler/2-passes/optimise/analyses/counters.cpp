#include "compiler/2-passes/optimise/analyses/counters.hpp"

#include <algorithm>
#include <cstdlib>

#include "compiler/2-passes/optimise/edit.hpp"

namespace talc::optimise {
namespace {

constexpr std::int64_t largest_step = 1 << 16;

// A service is called like a function, and clobbers as much.
bool calls_out(const Declaration& declaration) {
  const std::optional<Prim> prim = prim_of(&declaration);
  return is<Call>(declaration) || is<CallImport>(declaration) || (prim && needs_service(*prim));
}

}  // namespace

std::optional<Outcome> outcome_of(const Declaration* test, bool holds) {
  const std::optional<Prim> prim = prim_of(test);
  if (!prim || !compares_integers(*prim)) return std::nullopt;
  const Atom& left = test->arguments[0];
  const Atom& right = test->arguments[1];
  if (prim == Prim::Below) return holds ? std::optional(Outcome{Prim::Below, left, right}) : std::nullopt;
  if (prim == Prim::Equal || prim == Prim::NotEqual) {
    return Outcome{(prim == Prim::Equal) == holds ? Prim::Equal : Prim::NotEqual, left, right};
  }
  const bool strict = (prim == Prim::Less || prim == Prim::Greater) == holds;
  const bool rising = (prim == Prim::Less || prim == Prim::LessEqual) == holds;
  return Outcome{strict ? Prim::Less : Prim::LessEqual, rising ? left : right, rising ? right : left};
}

const Counter* LoopShape::counter(VarId variable) const {
  const auto found = std::ranges::find(counters, variable, &Counter::variable);
  return found == counters.end() ? nullptr : &*found;
}

Shapes::Shapes(const Program& subject, const Function& code)
    : program(subject),
      function(code),
      dominators(code),
      loops(code),
      ways_(code.blocks.size()),
      is_handler_(code.blocks.size()),
      shape_at_(code.blocks.size()) {
  for (const std::uint32_t head : loops.heads()) {
    shape_at_[head] = shapes_.size();
    shapes_.push_back({BlockId{head}});
  }
  for (const BlockId at : dominators.order()) survey(at);
  for (LoopShape& loop : shapes_) {
    if (const BlockId outer = loops.outer(loop.head); outer != BlockId::None) {
      shapes_[shape_at_[index(outer)]].innermost = false;
    }
    for (const Way way : ways_to(loop.head))
      (loops.holds(loop.head, way.source) ? loop.latches : loop.entries).push_back(way);
    loop.plain = loop.plain && std::ranges::none_of(loop.blocks, [&](BlockId at) { return is_handler(at); });
    if (loop.plain) find_counters(loop);
  }
}

void Shapes::survey(BlockId at) {
  const Block& block = function[at];
  for (const VarId parameter : block.parameters) binders_[parameter] = {at, nullptr};
  for (const Declaration& declaration : block.declarations) {
    for (const VarId result : declaration.results) binders_[result] = {at, &declaration};
  }
  for (std::size_t i = 0; i < block.terminator.edges.size(); ++i) {
    ways_[index(block.terminator.edges[i].target)].push_back({at, i});
  }
  if (block.handler != BlockId::None) is_handler_[index(block.handler)] = true;
  if (loops.head(at) == BlockId::None) return;
  LoopShape& loop = shapes_[shape_at_[index(loops.head(at))]];
  loop.blocks.push_back(at);
  loop.size += size_of(block);
  for (const Declaration& declaration : block.declarations) {
    loop.calls = loop.calls || calls_out(declaration);
    loop.plain = loop.plain && !is<Fix>(declaration) && !is<Unpack>(declaration);
  }
}

void Shapes::find_counters(LoopShape& loop) const {
  const Vars& parameters = function[loop.head].parameters;
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    if (program[parameters[i]].type != TypeId::Int) continue;
    const auto step_on = [&](Way way) { return form_in(loop, (*this)[way].arguments[i]) - Linear::of(parameters[i]); };
    const Linear step = step_on(loop.latches[0]);
    if (!step.is_constant() || step.constant == 0 ||
        !Range{step.constant, step.constant}.within({-largest_step, largest_step}))
      continue;
    if (std::ranges::all_of(loop.latches, [&](Way way) { return step_on(way) == step; })) {
      loop.counters.push_back({i, parameters[i], step.constant});
    }
  }
  for (const BlockId at : loop.blocks) {
    const std::vector<Edge>& edges = function[at].terminator.edges;
    if (loop.limit || loop.counters.empty() || edges.size() != 2) continue;
    const bool first_stays = loops.holds(loop.head, edges[0].target);
    if (first_stays != loops.holds(loop.head, edges[1].target))
      loop.limit = limit_at(loop, {at, first_stays ? 0U : 1U});
  }
}

std::optional<Limit> Shapes::limit_at(const LoopShape& loop, Way stay) const {
  const std::optional<Outcome> test = outcome(stay);
  const auto follows = [&](Way latch) { return dominators.dominates(stay.source, latch.source); };
  if (!test || test->relation == Prim::Equal || test->relation == Prim::Below ||
      !std::ranges::all_of(loop.latches, follows)) {
    return std::nullopt;
  }
  const Linear gap = form_in(loop, test->right) - form_in(loop, test->left);
  const bool by_equality = test->relation == Prim::NotEqual;
  for (const Counter& counter : loop.counters) {
    const std::int64_t against = counter.step > 0 ? -1 : 1;
    const bool turned = by_equality && gap.coefficient(counter.variable) == -against;
    const Linear slack = gap * (turned ? -1 : 1) - (test->relation == Prim::LessEqual ? 0 : 1);
    const bool closes_in =
        slack.coefficient(counter.variable) == against && (!by_equality || std::abs(counter.step) == 1);
    if (closes_in && is_steady(loop, slack.without(counter.variable))) return Limit{counter, stay, slack, by_equality};
  }
  return std::nullopt;
}

Atom Shapes::original(Atom atom) const {
  while (atom.is_var()) {
    const auto found = binders_.find(atom.var());
    const Declaration* declaration = found == binders_.end() ? nullptr : found->second.declaration;
    if (declaration == nullptr || !(is<Copy>(*declaration) || prim_of(declaration) == Prim::Freeze)) break;
    atom = declaration->arguments[0];
  }
  return atom;
}

const Declaration* Shapes::definition(const Atom& atom) const {
  const Atom source = original(atom);
  const auto found = source.is_var() ? binders_.find(source.var()) : binders_.end();
  return found == binders_.end() ? nullptr : found->second.declaration;
}

BlockId Shapes::home(VarId variable) const {
  const auto found = binders_.find(variable);
  return found == binders_.end() ? BlockId::None : found->second.block;
}

bool Shapes::varies(const LoopShape& loop, const Atom& atom) const {
  const Atom source = original(atom);
  const BlockId block = source.is_var() ? home(source.var()) : BlockId::None;
  return block != BlockId::None && loops.holds(loop.head, block);
}

Linear Shapes::measure(const Atom& atom) const {
  const Atom source = original(atom);
  if (source.is_var()) return Linear::of(source.var());
  if (source.form == Atom::Form::String) return {std::ssize(program.strings[index(source.bits)])};
  return {source.bits, {}, is_constant(source)};
}

Linear Shapes::form_in(const LoopShape& loop, const Atom& atom, unsigned depth) const {
  const Declaration* declaration = depth > 0 && varies(loop, atom) ? definition(atom) : nullptr;
  const std::optional<Prim> prim = prim_of(declaration);
  if (prim == Prim::ArrayLength || prim == Prim::StringLength) return measure(declaration->arguments[0]);
  if (prim != Prim::Add && prim != Prim::Sub && prim != Prim::Mul && prim != Prim::Shl) return measure(atom);
  const Linear left = form_in(loop, declaration->arguments[0], depth - 1);
  return linear_result(*prim, left, form_in(loop, declaration->arguments[1], depth - 1)).value_or(measure(atom));
}

std::optional<Atom> Shapes::start_of(const LoopShape& loop, std::size_t position) const {
  const Atom& first = (*this)[loop.entries[0]].arguments[position];
  const auto agrees = [&](Way way) { return (*this)[way].arguments[position] == first; };
  return !is_narrowed(first) && std::ranges::all_of(loop.entries, agrees) ? std::optional(first) : std::nullopt;
}

bool Shapes::is_steady(const LoopShape& loop, const Linear& form) const {
  return form.valid && std::ranges::none_of(
                           form.terms, [&](const Linear::Term& term) { return varies(loop, Atom::of(term.variable)); });
}

std::optional<Outcome> Shapes::outcome(Way way) const {
  const Terminator& last = function[way.source].terminator;
  const Switch* choice = as<Switch>(last);
  if (choice == nullptr || last.edges.size() != 2) return std::nullopt;
  const bool first = way.edge == 0;
  if (program.type_of(last.arguments[0]) == TypeId::Int) {
    return Outcome{first ? Prim::Equal : Prim::NotEqual, last.arguments[0], Atom::integer(choice->cases[0])};
  }
  return outcome_of(definition(last.arguments[0]), (choice->cases[0] != 0) == first);
}

bool Shapes::lies_beyond(Way way, BlockId block) const {
  const BlockId next = (*this)[way].target;
  return ways_to(next).size() == 1 && !is_handler(next) && dominators.dominates(next, block);
}

const LoopShape* Shapes::loop_of(BlockId block) const {
  const BlockId head = loops.head(block);
  return head == BlockId::None ? nullptr : &shapes_[shape_at_[index(head)]];
}

}  // namespace talc::optimise
