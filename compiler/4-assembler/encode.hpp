// Turns a legal TAL program into the contents of an object's sections.
#pragma once

#include <string>
#include <vector>

#include "verifier/trusted/syntax/program.hpp"

namespace talc::assembler {

// Where the code of an instruction starts, or that of its slow path.
struct Origin {
  std::uint32_t offset;       // in .text
  std::uint32_t instruction;  // in its block
  std::uint32_t pushed = 0;   // the words on the stack from here on, beyond the frame
};

struct Sections {
  std::string text;
  std::string rodata;
  std::string certificate;
  std::vector<tal::Span> blocks;             // in .text, without their padding
  std::vector<std::vector<Origin>> origins;  // by block, in order of offset
};

Sections encode(tal::Program& program);

}  // namespace talc::assembler
