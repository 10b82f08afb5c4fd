// The passes on K. Each is in the file of its name, which opens with what it does.
#pragma once

#include "compiler/2-passes/optimise/workspace.hpp"

namespace talc::optimise {

void simplify(Workspace& work);
void remove_dead(Workspace& work);
void straighten(Workspace& work);

void uncurry(Workspace& work);
void globalise(Workspace& work);
void contify(Workspace& work);
void make_loops(Workspace& work);       // beside contify
void propagate_loops(Workspace& work);  // both in propagate.cpp
void propagate_calls(Workspace& work);
void specialise_calls(Workspace& work);
void inline_calls(Workspace& work);
void devirtualise(Workspace& work);
void raise_arity(Workspace& work);

void merge_records(Workspace& work);
void thread_jumps(Workspace& work);
void promote_cells(Workspace& work);
void unbox(Workspace& work);
void share(Workspace& work);

void accumulate(Workspace& work);
void unroll(Workspace& work);
void unroll_loops(Workspace& work);
void peel_loops(Workspace& work);
void carry_stores(Workspace& work);
void merge_bytes(Workspace& work);
void narrow_loops(Workspace& work);
void drop_stores(Workspace& work);
void version_loops(Workspace& work);
void use_ranges(Workspace& work);
void make_rotations(Workspace& work);
void trim_bits(Workspace& work);
void hoist(Workspace& work);
void divide(Workspace& work);
void make_selects(Workspace& work);
void select_by_elements(Workspace& work);  // beside make_selects
void short_strings(Workspace& work);
void remake_records(Workspace& work);
void sink(Workspace& work);

}  // namespace talc::optimise
