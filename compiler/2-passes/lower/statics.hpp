// The step before flat closure conversion, which leaves functions as little as possible to capture.
#pragma once

#include "compiler/calculi/ir/syntax.hpp"

namespace talc::lower {

// K → K, except that main may then Assign to any field of a static.
//  - Each Fix is split into its strongly connected groups, and a group that needs nothing around it becomes global.
//  - A record that is constant becomes a static.
//  - A value that main defines once and that functions use moves to a static, which main fills in. So does the
//    last value of a loop's variable.
void move_to_statics(ir::Program& program);

}  // namespace talc::lower
