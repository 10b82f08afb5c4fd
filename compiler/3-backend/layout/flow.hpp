// The shape of a function's control flow: its loops, its cold paths, and the order of its blocks.
#pragma once

#include "compiler/3-backend/code.hpp"

namespace talc::backend {

// Drops unreachable blocks and puts the rest in the order of the final code: each after its predecessors but for
// those that close a loop, each loop in one piece, and the doomed blocks last. Fills in the loops and predecessors.
void arrange(Function& function);

// Copies short blocks to save jumps: a return goes to those that jump to it, and a loop's first test to the
// loop's end; or else moves a loop's last step to its head. Takes an arranged function and leaves it arranged.
void duplicate_blocks(Function& function);

// Whether an edge between these blocks leaves a loop.
bool leaves_loop(const Function& function, BlockId from, BlockId to);

}  // namespace talc::backend
