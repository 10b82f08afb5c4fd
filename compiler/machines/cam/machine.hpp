// The categorical abstract machine: a second way down from F, which shares no pass with the first.
#pragma once

#include <string>

#include "compiler/calculi/f/print.hpp"
#include "runtime/standard/imports.hpp"

namespace talc::cam {

// The listing of a checked program's machine code.
std::vector<f::Line> print_lines(const f::Program& program);

// Compiles and runs it. With `trace`, each step's instruction and stack go to standard error.
int evaluate(const f::Program& program, tal::runtime::Console& console, bool trace = false);

}  // namespace talc::cam
