// The untyped λ-calculus with tuples and integers, embedded in System F.
#pragma once

#include "compiler/calculi/f/syntax.hpp"

namespace talc::lam {

// Throws Rejected.
f::Program translate(const tal::Source& source);

}  // namespace talc::lam
