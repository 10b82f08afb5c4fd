// Reads .sf, the notation of specs/system-f.md.
#pragma once

#include "compiler/calculi/f/syntax.hpp"
#include "verifier/source/source.hpp"

namespace talc::sf {

// Throws Rejected for a fault of syntax or scope. Types are f::check's business.
f::Program parse(const tal::Source& source);

}  // namespace talc::sf
