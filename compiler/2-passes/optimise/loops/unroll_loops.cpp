// Writes out the turns of a short loop with a constant count. Simplification then decides each turn's test, which
// leaves the loop itself out of reach.
#include <cstdlib>

#include "compiler/2-passes/optimise/budgets.hpp"
#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/loops/isolate.hpp"
#include "compiler/2-passes/optimise/passes.hpp"

namespace talc::optimise {
namespace {

// How often the head runs at most, or 0 if that is not a small constant.
std::size_t turns_of(const Shapes& shapes, const LoopShape& loop) {
  if (!loop.innermost || !loop.plain || loop.calls || !loop.limit) return 0;
  const Counter& counter = loop.limit->counter;
  const Linear first = shapes.measure(shapes.start_of(loop, counter.position).value_or(Atom::of(counter.variable)));
  const Linear slack = loop.limit->slack.without(counter.variable) - first * loop.limit->direction();
  if (!slack.is_constant() || slack.constant < -1) return 0;
  const std::size_t rounds = slack.constant < 0 ? 0 : index(slack.constant / std::abs(counter.step)) + 1;
  return rounds <= budget::unrolled_turns && (rounds + 1) * loop.size <= budget::unrolled_loop ? rounds + 1 : 0;
}

void unroll_in(Workspace& work, FunctionId id, Copier& copier) {
  Function& function = work.program[id];
  const Shapes before(work.program, function);
  std::vector<BlockId> heads;
  for (const LoopShape& loop : before.all()) {
    const bool runs_once = id == work.program.main && before.loops.outer(loop.head) == BlockId::None;
    if (!runs_once && turns_of(before, loop) != 0) heads.push_back(loop.head);
  }
  if (heads.empty()) return;
  heads = isolate_loops(work, id, before, heads);
  const Shapes shapes(work.program, function);
  std::vector<std::size_t> turns;
  turns.reserve(heads.size());
  for (const BlockId head : heads) turns.push_back(turns_of(shapes, *shapes.loop_of(head)));
  for (std::size_t i = 0; i < heads.size(); ++i) {
    const LoopShape& loop = *shapes.loop_of(heads[i]);
    BlockId next = loop.head;
    for (std::size_t turn = 0; turn < turns[i]; ++turn) next = copy_loop(function, copier, loop.blocks, next);
    function[loop.entries[0].source].terminator.edges[0].target = next;
  }
}

}  // namespace

void unroll_loops(Workspace& work) {
  Copier copier(work.program);
  for (const FunctionId id : work.changed_functions()) {
    if (has_loop(work.program[id])) unroll_in(work, id, copier);
  }
}

}  // namespace talc::optimise
