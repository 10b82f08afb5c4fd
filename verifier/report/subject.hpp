// What a report is about: a program, and the text or the object that its spans point into.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "verifier/source/source.hpp"
#include "verifier/text/names.hpp"
#include "verifier/trusted/binary/object.hpp"

namespace tal {

struct MachineInstruction {
  std::uint32_t offset = 0;
  std::string text;
};
// The instructions that start inside a span of an object's text.
using Disassembler = std::vector<MachineInstruction> (*)(std::string_view text, Span span);

struct SourceLine {
  std::uint32_t offset = 0;  // in .text, where this line's code starts
  std::size_t file = 0;
  std::uint32_t line = 0;
};

// An object as far as it decodes, with what its optional sections claim. Nothing in it is checked.
struct OpenedObject {
  Object object;
  std::optional<Refusal> undecoded;
  Names names;
  std::string data_names;  // the section
  std::vector<std::string> files;
  std::vector<SourceLine> lines;

  [[nodiscard]] const SourceLine* line_at(std::uint32_t offset) const;
};
OpenedObject open_object(std::string_view bytes);

struct Subject {
  Subject(NamedProgram& named, const SourceMap* text) : program(named.program), names(named.names), sources(text) {}
  explicit Subject(OpenedObject& opened, Disassembler with = nullptr)
      : program(opened.object.program), names(opened.names), object(&opened), disassembler(with) {}

  // The line of a span in text, or its offset from the block's start in an object.
  [[nodiscard]] std::optional<std::uint32_t> position(BlockId block, Span span) const;
  // The x86-64 instructions behind a span, if they can be had.
  [[nodiscard]] std::vector<MachineInstruction> machine_code(Span span) const;

  Program& program;
  const Names& names;
  const SourceMap* sources = nullptr;
  const OpenedObject* object = nullptr;
  Disassembler disassembler = nullptr;
};

}  // namespace tal
