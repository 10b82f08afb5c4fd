// The interpreter of F: the meaning that every later stage must keep.
#pragma once

#include "compiler/calculi/f/syntax.hpp"
#include "runtime/standard/imports.hpp"

namespace talc::f {

// Runs a checked program, prints its value unless it is quiet, and gives its exit status. Throws
// tal::runtime::Trap for a trap or an uncaught exception, and when it has taken `max_steps`.
int evaluate(const Program& program, tal::runtime::Console& console, std::uint64_t max_steps = UINT64_MAX);

}  // namespace talc::f
