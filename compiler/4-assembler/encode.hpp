// Turns a legal TAL program into the contents of an object's sections.
#pragma once

#include <string>
#include <vector>

#include "verifier/trusted/syntax/program.hpp"

namespace talc::assembler {

struct Origin {
  std::uint32_t offset;  // in .text
  tal::Span span;
};

struct Sections {
  std::string text;
  std::string rodata;
  std::string certificate;
  std::vector<tal::Span> blocks;  // in .text, without their padding
  std::vector<Origin> origins;    // in order of offset
};

Sections encode(tal::Program& program);

}  // namespace talc::assembler
