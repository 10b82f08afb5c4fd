#include "compiler/2-passes/optimise/analyses/facts.hpp"

#include <algorithm>
#include <array>

#include "compiler/2-passes/optimise/analyses/dominator_walk.hpp"
#include "compiler/2-passes/optimise/edit.hpp"

namespace talc::optimise {
namespace {

// By set of orderings, less one.
constexpr std::array signed_comparisons{Prim::Less,    Prim::Equal,    Prim::LessEqual,
                                        Prim::Greater, Prim::NotEqual, Prim::GreaterEqual};
constexpr int most_facts_consulted = 6;

Range narrowed_range(Range range, Range other, Orderings orderings) {
  const bool strict = (orderings & same) == 0;
  if ((orderings & above) == 0 && other.high > Range().low)
    range.high = std::min(range.high, other.high - (strict ? 1 : 0));
  if ((orderings & below) == 0 && other.low < Range().high)
    range.low = std::max(range.low, other.low + (strict ? 1 : 0));
  if (strict && other.low == other.high && range.low < range.high) {
    if (range.low == other.low) ++range.low;
    if (range.high == other.low) --range.high;
  }
  return range;
}

}  // namespace

std::optional<Orderings> orderings_of(Prim prim) {
  const auto* found = std::ranges::find(signed_comparisons, prim);
  if (found == signed_comparisons.end()) return std::nullopt;
  return static_cast<Orderings>(found - signed_comparisons.begin() + 1);
}

Prim comparison_for(Orderings orderings) { return signed_comparisons[orderings - 1]; }

Orderings mirrored(Orderings orderings) {
  return (orderings & same) | ((orderings & below) != 0 ? above : 0) | ((orderings & above) != 0 ? below : 0);
}

void Facts::define(const Declaration& declaration) {
  if (declaration.results.size() != 1 || index(declaration.results[0]) >= of_.size()) return;
  OfVariable& result = of_[index(declaration.results[0])];
  result.definition = &declaration;
  if (const std::optional<Prim> prim = prim_of(&declaration))
    result.range = range_of_result(*prim, declaration.arguments);
}

Range Facts::range_of_result(Prim prim, const Atoms& arguments) const {
  if (prim > Prim::CopyArray && access_width(prim) != 0) return Range::of_bits(8 * access_width(prim));
  if (prim == Prim::SignExtend32) return Range::of_signed_bits(32);
  if (prim == Prim::CompareStrings) return {-1, 1};
  if (prim == Prim::ArrayLength || prim == Prim::StringLength || prim == Prim::Ordinal) return length_range;
  return prim > Prim::MulHigh ? Range() : range_of_arithmetic(prim, range(arguments[0]), range(arguments[1]));
}

void Facts::add(const Atom& subject, const Atom& other, Orderings orderings, Branch branch) {
  if (&of(subject) == &unknown_) return;
  OfVariable& variable = of_[index(subject.var())];
  facts_.push_back({subject.var(), variable.latest, variable.range, other, orderings, branch});
  variable.latest = static_cast<std::uint32_t>(facts_.size() - 1);
  if (branch.terminator == nullptr) variable.range = narrowed_range(variable.range, range(other), orderings);
}

void Facts::relate(const Atom& left, const Atom& right, Orderings orderings) {
  add(left, right, orderings, {});
  add(right, left, mirrored(orderings), {});
}

void Facts::learn(const Program& program, Branch branch) {
  const Atom& subject = branch.terminator->arguments[0];
  const std::vector<std::int64_t>& cases = branch.cases();
  if (program.type_of(subject) == TypeId::Int) {
    if (!branch.is_fallback()) relate(subject, Atom::integer(cases[branch.edge]), same);
    if (branch.is_fallback() && cases.size() == 1) relate(subject, Atom::integer(cases[0]), below | above);
    return;
  }
  add(subject, {}, any_ordering, branch);
  const Declaration* test = definition(subject);
  const std::optional<Orderings> orderings = orderings_of(prim_of(test).value_or(Prim::Same));
  if (!orderings || branch.is_fallback()) return;
  relate(test->arguments[0], test->arguments[1], cases[branch.edge] != 0 ? *orderings : any_ordering ^ *orderings);
}

Facts::Branch Facts::branch_on(const Atom& atom) const {
  return of(atom).latest == none ? Branch() : facts_[of(atom).latest].branch;
}

Range Facts::range(const Atom& atom) const { return is_constant(atom) ? Range{atom.bits, atom.bits} : of(atom).range; }

Orderings Facts::compare(const Atom& left, const Atom& right) const {
  if (left == right) return same;
  const Range first = range(left);
  const Range second = range(right);
  Orderings possible = (first.low < second.high ? below : 0) | (first.high > second.low ? above : 0) |
                       (first.low <= second.high && second.low <= first.high ? same : 0);
  std::uint32_t fact = of(left).latest;
  for (int seen = 0; fact != none && seen < most_facts_consulted; ++seen, fact = facts_[fact].previous) {
    if (facts_[fact].other == right) possible &= facts_[fact].orderings;
  }
  return possible;
}

Atom Facts::value(const Program& program, const Atom& atom) const {
  const OfVariable& variable = of(atom);
  if (variable.range.low == variable.range.high) return Atom::integer(variable.range.low);
  const Branch branch = branch_on(atom);
  if (branch.terminator == nullptr || branch.is_fallback()) return atom;
  const TypeId type = program.type_of(atom);
  const std::int64_t constructor = branch.cases()[branch.edge];
  const bool has_fields = !program.types.declaration(type).constructors[index(constructor)].fields.empty();
  return has_fields ? atom : Atom::constant(type, constructor);
}

void Facts::forget_since(std::size_t mark) {
  for (; facts_.size() > mark; facts_.pop_back()) {
    OfVariable& variable = of_[index(facts_.back().subject)];
    variable.latest = facts_.back().previous;
    variable.range = facts_.back().old_range;
  }
}

void walk_with_facts(Program& program, Function& function, const Dominators& dominators, Facts& facts,
                     const std::function<void(BlockId)>& visit) {
  const std::vector<std::uint32_t> entries = count_entries(function);
  std::vector<Facts::Branch> only_way(entries.size());
  walk_dominators(dominators, facts, [&](BlockId at) {
    Block& block = function[at];
    if (only_way[index(at)].terminator != nullptr) facts.learn(program, only_way[index(at)]);
    for (const Declaration& declaration : block.declarations) facts.define(declaration);
    for (std::size_t i = 0; is<Switch>(block.terminator) && i < block.terminator.edges.size(); ++i) {
      const BlockId next = block.terminator.edges[i].target;
      if (entries[index(next)] == 1) only_way[index(next)] = {&block.terminator, i, &function[next]};
    }
    visit(at);
    return true;
  });
}

}  // namespace talc::optimise
