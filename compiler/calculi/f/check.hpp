// The typing rules of F, named as in specs/system-f.md.
#pragma once

#include "compiler/calculi/f/type_error.hpp"

namespace talc::f {

// Fills in the type of every term and variable that the root reaches. Throws TypeError.
void check(Program& program);

}  // namespace talc::f
