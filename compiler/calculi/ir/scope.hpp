// Which functions a program has, and what each takes from the functions around it.
#pragma once

#include <vector>

#include "compiler/calculi/ir/syntax.hpp"

namespace talc::ir {

// The globals, and the functions that a Fix in a reachable block of a live function names. Each comes
// before those nested in it, which follow it without a gap.
std::vector<FunctionId> live_functions(const Program& program);

// Drops the globals and statics that neither main nor an export can reach.
void remove_unused_globals(Program& program);

// What a function, with those nested in it, mentions and does not bind, in order of first mention.
struct Free {
  std::vector<VarId> variables;           // never a global or a static; its own name, if it is recursive
  std::vector<TypeVarId> type_variables;  // those in the types of `variables` included
};

// By function; empty for one that is not live. Takes time in proportion to the program and the answer.
std::vector<Free> free_variables(const Program& program);

}  // namespace talc::ir
