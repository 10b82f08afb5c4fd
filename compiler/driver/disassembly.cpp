#include "compiler/driver/disassembly.hpp"

#include <fmt/format.h>

#include <map>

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

}  // namespace

std::vector<MachineLine> disassemble_lines(std::string_view object, const tal::Names& names) {
  tal::Object decoded;
  tal::decode_object(object, decoded);
  const tal::Names outer = outer_names(names);
  tal::Printer printer(decoded.program, outer);
  std::vector<MachineLine> lines;
  for (std::size_t number = 0; number < decoded.program.blocks.size(); ++number) {
    const tal::Block& block = decoded.program.blocks[number];
    const auto id = static_cast<tal::BlockId>(number);
    printer.enter(id);
    std::map<std::uint32_t, std::string> readings;
    for (const tal::Instruction& instruction : block.body.code) {
      std::string& reading = readings[instruction.span.begin];
      reading += (reading.empty()          ? ""
                  : reading.ends_with(':') ? " "
                                           : "; ") +
                 printer.instruction(instruction.operation);
    }
    if (number > 0) lines.push_back({block.span.begin, ""});
    lines.push_back({block.span.begin, fmt::format("{}:  ; {}", printer.block(id), printer.header())});
    for (const tal::MachineInstruction& instruction : tal::disassemble(decoded.text, block.span)) {
      std::string text = fmt::format("{:6x}:  {}", instruction.offset, instruction.text);
      const auto reading = readings.find(instruction.offset);
      if (reading != readings.end()) text = fmt::format("{:<46} ; {}", text, reading->second);
      lines.push_back({instruction.offset, std::move(text)});
    }
  }
  return lines;
}

std::string disassemble(std::string_view object, const tal::Names& names) {
  std::string text;
  for (const MachineLine& line : disassemble_lines(object, names)) text += line.text + '\n';
  return text;
}

}  // namespace talc::driver
