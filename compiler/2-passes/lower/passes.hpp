// The type-preserving passes from System F down to λA.
#pragma once

#include "compiler/calculi/f/syntax.hpp"
#include "compiler/calculi/ir/syntax.hpp"

namespace talc::lower {

// F → F, for -g: each raise first calls the import trace.record. The program is annotated, and must be again
// afterwards.
void trace_raises(f::Program& program);

// F → K, for a program that f::check has annotated. With `paper`, continuations are functions and nothing
// returns; a program with exports is then refused, by tal::Rejected.
ir::Program to_cps(f::Program program, bool paper);

// K → C. With `packages`, a closure is the paper's ∃β.⟨code(β, …), β⟩. Without, it is a flat object, and
// is made only for a function that escapes.
void close(ir::Program& program, bool packages);

// C → H
void hoist(ir::Program& program);

// H → A. Each Malloc is followed at once by its Initialises.
void allocate(ir::Program& program);

}  // namespace talc::lower
