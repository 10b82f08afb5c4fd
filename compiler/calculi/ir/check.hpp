// The typechecker of λK, λC, λH and λA.
#pragma once

#include "compiler/calculi/ir/syntax.hpp"

namespace talc::ir {

// Checks the program by the rules of its stage. A failure is a bug in a pass: it throws a std::logic_error that
// names the premise and shows the place. Adds types to the program's store, and changes nothing else.
void check(Program& program);

}  // namespace talc::ir
