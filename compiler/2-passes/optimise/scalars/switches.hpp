// The laws of Switch.
#pragma once

#include "compiler/2-passes/optimise/analyses/facts.hpp"

namespace talc::optimise {

// Drops the edges of a Switch that can't be taken, makes it a Jump if one way is left, and says whether it changed.
// It may give the target of an earlier Switch a parameter for the narrowed subject.
bool simplify_switch(Program& program, const Facts& facts, Terminator& terminator);

}  // namespace talc::optimise
