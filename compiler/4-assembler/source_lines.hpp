// Makes an object's line table from the spans of its instructions.
#pragma once

#include "compiler/4-assembler/encode.hpp"
#include "compiler/calculi/core/positions.hpp"
#include "compiler/calculi/f/function_names.hpp"
#include "runtime/debug/line_table.hpp"

namespace talc::assembler {

// What gives a program's spans their meaning.
struct Provenance {
  const tal::SourceMap& sources;
  const Inlinings& inlinings;
  const f::FunctionNames& functions;
  bool full = false;  // -g: inlined calls are kept, and the object gets DWARF
};

// Unless it is full, the table puts inlined library code at the user's call.
tal::debug::LineTable line_table(const tal::Program& program, const Sections& sections, const Provenance& provenance);

}  // namespace talc::assembler
