#include "verifier/disassembly/disassemble.hpp"

#include <Zydis/Zydis.h>
#include <fmt/core.h>

#include <array>

namespace tal {

std::vector<MachineInstruction> disassemble(std::string_view text, Span span) {
  ZydisDecoder decoder;
  ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
  ZydisFormatter formatter;
  ZydisFormatterInit(&formatter, ZYDIS_FORMATTER_STYLE_INTEL);
  ZydisFormatterSetProperty(&formatter, ZYDIS_FORMATTER_PROP_HEX_UPPERCASE, ZYAN_FALSE);
  for (const auto padding : {ZYDIS_FORMATTER_PROP_ADDR_PADDING_ABSOLUTE, ZYDIS_FORMATTER_PROP_DISP_PADDING,
                             ZYDIS_FORMATTER_PROP_IMM_PADDING}) {
    ZydisFormatterSetProperty(&formatter, padding, ZYDIS_PADDING_DISABLED);
  }

  std::vector<MachineInstruction> listing;
  for (std::uint32_t at = span.begin; at < span.end && at < text.size();) {
    ZydisDecodedInstruction instruction;
    std::array<ZydisDecodedOperand, ZYDIS_MAX_OPERAND_COUNT> operands;
    std::array<char, 256> words{};
    const bool known =
        ZYAN_SUCCESS(ZydisDecoderDecodeFull(&decoder, &text[at], text.size() - at, &instruction, operands.data())) &&
        ZYAN_SUCCESS(ZydisFormatterFormatInstruction(&formatter, &instruction, operands.data(),
                                                     instruction.operand_count_visible, words.data(), words.size(), at,
                                                     nullptr));
    listing.push_back({at, known ? words.data() : fmt::format(".byte {:#04x}", static_cast<unsigned char>(text[at]))});
    at += known ? instruction.length : 1;
  }
  return listing;
}

}  // namespace tal
