#include "compiler/driver/disassembly.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "compiler/4-assembler/encode.hpp"
#include "verifier/disassembly/disassemble.hpp"
#include "verifier/text/printer.hpp"
#include "verifier/trusted/binary/object.hpp"

namespace talc::driver {
namespace {

// Decoding numbers a block's labels and variables afresh, so only the outer names still apply.
tal::Names outer_names(const tal::Names& names) {
  tal::Names outer{{}, names.statics, names.data_types};
  for (const tal::BlockNames& block : names.blocks) outer.blocks.push_back({block.name});
  return outer;
}

// By offset, the TAL that the verifier reads from the bytes there.
std::map<std::uint32_t, std::string> readings_of(const tal::Block& decoded, const tal::Printer& printer) {
  std::map<std::uint32_t, std::string> readings;
  for (const tal::Instruction& instruction : decoded.body.code) {
    std::string& reading = readings[instruction.span.begin];
    if (!reading.empty()) reading += reading.ends_with(':') ? " " : "; ";
    reading += printer.instruction(instruction.operation);
  }
  return readings;
}

}  // namespace

std::vector<Line> machine_lines(std::string_view object, tal::NamedProgram& named) {
  tal::Object decoded;
  tal::decode_object(object, decoded);
  const assembler::Sections sections = assembler::encode(named.program);
  const tal::Names outer = outer_names(named.names);
  tal::Printer printer(decoded.program, outer);
  std::vector<Line> lines;
  std::uint32_t first_instruction = 0;
  for (std::uint32_t number = 0; number < decoded.program.blocks.size(); ++number) {
    const tal::Block& source = named.program.blocks[number];
    printer.enter(tal::BlockId{number});
    const auto readings = readings_of(decoded.program.blocks[number], printer);
    const auto or_support = [&](Span span) { return source.span == Span{} ? support_span : span; };
    if (number > 0) lines.push_back({""});
    lines.push_back(
        {fmt::format("{}:  ; {}", printer.block(tal::BlockId{number}), printer.header()), or_support(source.span)});
    for (const tal::MachineInstruction& instruction : tal::disassemble(decoded.text, sections.blocks[number])) {
      std::string text = fmt::format("{:6x}:  {}", instruction.offset, instruction.text);
      const auto reading = readings.find(instruction.offset);
      if (reading != readings.end()) text = fmt::format("{:<46} ; {}", text, reading->second);
      const auto origin = std::prev(
          std::ranges::upper_bound(sections.origins[number], instruction.offset, {}, &assembler::Origin::offset));
      lines.push_back({std::move(text), or_support(source.body.code[origin->instruction].span),
                       first_instruction + origin->instruction});
    }
    first_instruction += static_cast<std::uint32_t>(source.body.code.size());
  }
  return lines;
}

}  // namespace talc::driver
