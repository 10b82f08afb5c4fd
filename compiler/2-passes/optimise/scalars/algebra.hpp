// The laws of the primitives.
#pragma once

#include "compiler/2-passes/optimise/analyses/facts.hpp"

namespace talc::optimise {

// Rewrites a Primitive as a simpler one or as a Copy, and says whether it did. Constants end up on the right.
bool simplify_primitive(const Program& program, const Facts& facts, Declaration& declaration);

bool commutes(Prim prim);

}  // namespace talc::optimise
