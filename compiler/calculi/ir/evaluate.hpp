// The interpreter of λK, λC, λH and λA.
#pragma once

#include "compiler/calculi/ir/syntax.hpp"
#include "runtime/standard/imports.hpp"

namespace talc::ir {

// Runs a well-typed program, prints its value unless it is quiet, and gives its exit status. Throws
// tal::runtime::Trap for a trap or an uncaught exception.
int evaluate(const Program& program, tal::runtime::Console& console);

}  // namespace talc::ir
