// x86-64 as text, by Zydis. It is a library apart, so that only the tools that show machine code need Zydis.
#pragma once

#include <string_view>
#include <vector>

#include "verifier/report/subject.hpp"

namespace tal {

// A Disassembler, in Intel syntax. Jump targets are offsets in the text.
std::vector<MachineInstruction> disassemble(std::string_view text, Span span);

}  // namespace tal
