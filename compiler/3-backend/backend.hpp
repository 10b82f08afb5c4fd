// From λA to well-typed TAL: instruction selection, register allocation, frames and layout.
#pragma once

#include <string>

#include "compiler/calculi/ir/syntax.hpp"
#include "verifier/text/names.hpp"

namespace talc::backend {

// The result leaves rt and ft to the assembler, and may still need assembler::legalise.
tal::NamedProgram generate(ir::Program& program);

// The same program after instruction selection, with variables where registers will be. `spans`, if given, gets each
// line's.
std::string print_selected(ir::Program& program, std::vector<Span>* spans = nullptr);

}  // namespace talc::backend
