// Making innermost loops ready to be copied, and copying them.
#pragma once

#include <functional>
#include <vector>

#include "compiler/2-passes/optimise/analyses/counters.hpp"
#include "compiler/2-passes/optimise/copier.hpp"
#include "compiler/2-passes/optimise/workspace.hpp"

namespace talc::optimise {

// Gives each of these plain, innermost loops a block of its own to be entered from, which only jumps to it. What a loop
// binds then reaches the code after it only as the arguments of its exits. Gives the heads of those for which that
// could be done. Blocks keep their numbers, but `shapes` is out of date afterwards.
std::vector<BlockId> isolate_loops(Workspace& work, FunctionId id, const Shapes& shapes, std::vector<BlockId> heads);

// Adds a copy of an isolated loop's blocks, in the same order, and gives the copy of the head. The copy's edges to the
// head go to `next_turn` or, if that is None, to its own head.
BlockId copy_loop(Function& function, Copier& copier, const std::vector<BlockId>& blocks, BlockId next_turn);

}  // namespace talc::optimise
