#include "compiler/3-backend/select/bounds.hpp"

#include <algorithm>

#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/calculi/ir/effects.hpp"

namespace talc::backend {
namespace {

using optimise::Linear;

// What sparing one test is worth, and how much makes a function worth its linear facts.
constexpr std::size_t worth_in_loop = 4;
constexpr std::size_t least_worth = 4;
constexpr int comparison_sweeps = 2;

}  // namespace

std::unique_ptr<Bounds> Bounds::find(const ir::Program& program, const ir::Function& function) {
  std::size_t accesses = 0;
  for (const ir::Block& block : function.blocks)
    accesses += index(std::ranges::count_if(block.declarations, ir::is_access));
  if (accesses == 0 || (accesses < least_worth && !optimise::has_loop(function))) return nullptr;
  auto bounds = std::make_unique<Bounds>(program, function);
  std::size_t worth = 0;
  for (const ir::BlockId at : bounds->shapes.dominators.order()) {
    for (const ir::Declaration& declaration : function[at].declarations) {
      if (!bounds->integers.is_in_bounds(declaration)) continue;
      worth += bounds->shapes.loop_of(at) != nullptr ? worth_in_loop : 1;
      bounds->mark(declaration.arguments[1]);
    }
  }
  if (worth < least_worth) return nullptr;
  for (int sweep = 0; sweep < comparison_sweeps; ++sweep) bounds->mark_compared();
  return bounds;
}

void Bounds::mark(const ir::Atom& atom) {
  for (std::vector pending{atom}; !pending.empty();) {
    const ir::Atom next = shapes.original(pending.back());
    pending.pop_back();
    if (!next.is_var() || shapes.program.type_of(next) != TypeId::Int || !relevant_.insert(next.var()).second) continue;
    const ir::BlockId home = shapes.home(next.var());
    if (const ir::Declaration* definition = shapes.definition(next)) {
      const std::optional<Prim> prim = optimise::prim_of(definition);
      const bool computes = prim && (prim <= Prim::MulHigh || prim == Prim::Select);
      if (computes) pending.insert(pending.end(), definition->arguments.begin(), definition->arguments.end());
    } else if (home != ir::BlockId::None) {
      const ir::Vars& parameters = shapes.function[home].parameters;
      const std::size_t position = index(std::ranges::find(parameters, next.var()) - parameters.begin());
      for (const optimise::Way way : shapes.ways_to(home)) pending.push_back(shapes[way].arguments[position]);
    }
  }
}

void Bounds::mark_compared() {
  const auto matters = [&](const ir::Atom& atom) { return atom.is_var() && relevant_.contains(atom.var()); };
  for (const ir::BlockId at : shapes.dominators.order()) {
    const std::optional<optimise::Outcome> test = shapes.outcome({at, 0});
    if (!test || !(matters(test->left) || matters(test->right))) continue;
    mark(test->left);
    mark(test->right);
  }
}

Bounds::Subscript Bounds::subscript(const ir::Declaration& access) const {
  const ir::Atom whole = shapes.original(access.arguments[1]);
  const ir::Declaration* sum = shapes.definition(whole);
  const bool is_sum = optimise::prim_of(sum) == Prim::Add && optimise::is_constant(sum->arguments[1]);
  if (whole.is_var() && !is_sum) return {whole};
  const ir::Atom base = is_sum ? sum->arguments[0] : ir::Atom::integer(0);
  const std::int64_t offset = is_sum ? sum->arguments[1].bits : whole.bits;
  const bool is_near = optimise::Range{offset, offset}.within(optimise::Range::of_signed_bits(26));
  if (!is_near || !integers.is_in_bounds(access) ||
      !integers.equal(shapes.measure(whole), shapes.measure(base) + offset)) {
    return {whole};
  }
  return {base, static_cast<std::int32_t>(offset)};
}

std::vector<Linear> Bounds::invariants(const optimise::LoopShape& loop) const {
  std::vector<Linear> needed = integers.invariants(loop.head);
  std::erase_if(needed, [&](const Linear& invariant) {
    return std::ranges::none_of(shapes.function[loop.head].parameters, [&](ir::VarId parameter) {
      return invariant.coefficient(parameter) != 0 && relevant_.contains(parameter);
    });
  });
  return needed;
}

std::vector<Linear> Bounds::after_first_test(const optimise::LoopShape& loop) const {
  const std::vector<ir::Edge>& edges = shapes.function[loop.head].terminator.edges;
  if (edges.size() != 2) return {};
  const std::optional<optimise::Outcome> test =
      shapes.outcome({loop.head, shapes.loops.holds(loop.head, edges[0].target) ? 0U : 1U});
  if (!test || (test->relation != Prim::Less && test->relation != Prim::LessEqual)) return {};
  const Linear gap =
      shapes.form_in(loop, test->right) - shapes.form_in(loop, test->left) - (test->relation == Prim::Less ? 1 : 0);
  const auto is_at_head = [&](const Linear::Term& term) {
    return shapes.definition(ir::Atom::of(term.variable)) == nullptr ||
           !shapes.varies(loop, ir::Atom::of(term.variable));
  };
  const auto matters = [&](const Linear::Term& term) { return relevant_.contains(term.variable); };
  if (!gap.valid || !std::ranges::all_of(gap.terms, is_at_head) || std::ranges::none_of(gap.terms, matters)) return {};
  return {gap};
}

}  // namespace talc::backend
