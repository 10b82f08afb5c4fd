#include "compiler/driver/disassembly.hpp"

#include <Zydis/Zydis.h>
#include <fmt/format.h>

#include <array>
#include <map>
#include <stdexcept>

#include "tal/binary/object.hpp"
#include "tal/text/printer.hpp"

namespace talc::driver {
namespace {

class Disassembler {
 public:
  explicit Disassembler(std::string_view code) : code_(code) {
    ZydisDecoderInit(&decoder_, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
    ZydisFormatterInit(&formatter_, ZYDIS_FORMATTER_STYLE_INTEL);
    ZydisFormatterSetProperty(&formatter_, ZYDIS_FORMATTER_PROP_HEX_UPPERCASE, ZYAN_FALSE);
    ZydisFormatterSetProperty(&formatter_, ZYDIS_FORMATTER_PROP_IMM_SIGNEDNESS, ZYDIS_SIGNEDNESS_AUTO);
    for (const ZydisFormatterProperty padding : {ZYDIS_FORMATTER_PROP_ADDR_PADDING_ABSOLUTE,
                                                 ZYDIS_FORMATTER_PROP_DISP_PADDING, ZYDIS_FORMATTER_PROP_IMM_PADDING}) {
      ZydisFormatterSetProperty(&formatter_, padding, ZYDIS_PADDING_DISABLED);
    }
  }

  // The instruction at `offset`, which moves past it.
  std::string next(std::uint32_t& offset) const {
    ZydisDecodedInstruction instruction;
    std::array<ZydisDecodedOperand, ZYDIS_MAX_OPERAND_COUNT> operands;
    if (ZYAN_FAILED(ZydisDecoderDecodeFull(&decoder_, code_.data() + offset, code_.size() - offset, &instruction,
                                           operands.data()))) {
      throw std::logic_error(fmt::format("Zydis can't read the accepted code at {:#x}", offset));
    }
    std::array<char, 128> text{};
    ZydisFormatterFormatInstruction(&formatter_, &instruction, operands.data(), instruction.operand_count_visible,
                                    text.data(), text.size(), offset, nullptr);
    std::string bytes;
    for (const char byte : code_.substr(offset, instruction.length))
      bytes += fmt::format("{:02x}", static_cast<unsigned char>(byte));
    std::string line = fmt::format("{:6x}:  {:<22} {}", offset, bytes, text.data());
    offset += instruction.length;
    return line;
  }

 private:
  std::string_view code_;
  ZydisDecoder decoder_{};
  ZydisFormatter formatter_{};
};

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
  const Disassembler disassembler(decoded.text);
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
    for (std::uint32_t offset = block.span.begin; offset < block.span.end;) {
      const auto reading = readings.find(offset);
      MachineLine& line = lines.emplace_back(MachineLine{offset, disassembler.next(offset)});
      if (reading != readings.end()) line.text = fmt::format("{:<66} ; {}", line.text, reading->second);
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
