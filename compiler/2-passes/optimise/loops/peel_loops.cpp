// Writes out the first turn of a loop that reads the same row of an array on every turn, where `hoist` could not move
// that read because it might fail too early. `share` then gives the other turns what the first one read.
#include <algorithm>

#include "compiler/2-passes/optimise/analyses/regions.hpp"
#include "compiler/2-passes/optimise/budgets.hpp"
#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/loops/isolate.hpp"
#include "compiler/2-passes/optimise/passes.hpp"

namespace talc::optimise {
namespace {

bool reads_row(const Program& program, const Declaration& declaration) {
  if (prim_of(&declaration) != Prim::ArrayGet) return false;
  const Kind kind = program.types.kind(program[declaration.results[0]].type);
  return kind == Kind::Array || kind == Kind::String || kind == Kind::Bytes;
}

bool rereads_row(Program& program, const Shapes& shapes, const LoopShape& loop) {
  if (!loop.innermost || !loop.plain || loop.calls || !loop.limit || loop.size > budget::peeled_loop) return false;
  Regions written = 0;
  for (const BlockId at : loop.blocks) {
    for (const Declaration& declaration : shapes.function[at].declarations)
      written |= regions_written(program, declaration);
  }
  const auto is_steady = [&](const Declaration& each) {
    return reads_row(program, each) && !shapes.varies(loop, each.arguments[0]) &&
           shapes.is_steady(loop, shapes.form_in(loop, each.arguments[1])) &&
           (regions_read(program, each) & written) == 0;
  };
  return std::ranges::any_of(loop.blocks, [&](BlockId at) {
    const auto follows = [&](Way latch) { return shapes.dominators.dominates(at, latch.source); };
    return std::ranges::all_of(loop.latches, follows) &&
           std::ranges::any_of(shapes.function[at].declarations, is_steady);
  });
}

void peel_in(Workspace& work, FunctionId id, Copier& copier) {
  Function& function = work.program[id];
  const Shapes before(work.program, function);
  std::vector<BlockId> heads;
  for (const LoopShape& loop : before.all()) {
    if (rereads_row(work.program, before, loop)) heads.push_back(loop.head);
  }
  if (heads.empty()) return;
  heads = isolate_loops(work, id, before, heads);
  const Shapes shapes(work.program, function);
  for (const BlockId head : heads) {
    const LoopShape& loop = *shapes.loop_of(head);
    const BlockId first_turn = copy_loop(function, copier, loop.blocks, head);
    function[loop.entries[0].source].terminator.edges[0].target = first_turn;
  }
}

}  // namespace

void peel_loops(Workspace& work) {
  Copier copier(work.program);
  const auto reads = [&](const Declaration& each) { return reads_row(work.program, each); };
  for (const FunctionId id : work.changed_functions()) {
    if (has_loop(work.program[id]) && any_declaration(work.program[id], reads)) peel_in(work, id, copier);
  }
}

}  // namespace talc::optimise
