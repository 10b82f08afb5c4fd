// The decoder against an independent disassembler, over every prefix, opcode and ModRM byte.
#include <Zydis/Zydis.h>
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <map>
#include <set>

#include "tests/verifier/objects.hpp"
#include "verifier/text/vocabulary.hpp"
#include "verifier/trusted/binary/x86.hpp"

namespace {

namespace x86 = tal::x86;
using x86::Op;

// What the decoder takes an instruction for: its mnemonic, and its operands in order. In `operands`, r is the reg
// field as a whole register, d its low half, b its low byte and x an XMM register; m, h, y and f are the r/m field
// likewise; w and v are the low 16 bits of each field; q is all 128 bits of r/m; a is an address, i an immediate, j a
// distance, and c the register cl.
struct Reading {
  std::string mnemonic;
  std::string operands;
};

Reading packed_reading(tal::PackedOp op) {
  if (op == tal::PackedOp::Splat) return {"unpcklpd", "xq"};
  if (op == tal::PackedOp::Move) return {"movdqa", "xq"};
  if (op == tal::PackedOp::Low) return {"movq", "qx"};
  if (op == tal::PackedOp::Signs) return {"pmovmskb", "dq"};
  return {std::string(std::ranges::find(tal::packed_words, op, &tal::PackedWord::op)->word), "xq"};
}

std::optional<Reading> wide_reading_of(const x86::Instruction& x) {
  static const std::map<Op, Reading> plain{{Op::Mov, {"mov", "rm"}},
                                           {Op::MovRm, {"mov", "mr"}},
                                           {Op::MovImm64, {"mov", "ri"}},
                                           {Op::MovImm32, {"mov", "di"}},
                                           {Op::Xor32, {"xor", "hd"}},
                                           {Op::Lea, {"lea", "ra"}},
                                           {Op::Xchg, {"xchg", "mr"}},
                                           {Op::LoadByte, {"movzx", "dy"}},
                                           {Op::StoreByte, {"mov", "yb"}},
                                           {Op::Add, {"add", "rm"}},
                                           {Op::Or, {"or", "rm"}},
                                           {Op::And, {"and", "rm"}},
                                           {Op::Sub, {"sub", "rm"}},
                                           {Op::Xor, {"xor", "rm"}},
                                           {Op::Imul, {"imul", "rm"}},
                                           {Op::ImulImm, {"imul", "rmi"}},
                                           {Op::Cqo, {"cqo", ""}},
                                           {Op::Cmp, {"cmp", "rm"}},
                                           {Op::CmpRm, {"cmp", "mr"}},
                                           {Op::Test, {"test", "mr"}},
                                           {Op::Jmp, {"jmp", "j"}},
                                           {Op::Call, {"call", "j"}},
                                           {Op::Ret, {"ret", ""}},
                                           {Op::Clc, {"clc", ""}},
                                           {Op::Stc, {"stc", ""}},
                                           {Op::Push, {"push", "i"}},
                                           {Op::Pop, {"pop", "r"}},
                                           {Op::Movsd, {"movsd", "xf"}},
                                           {Op::MovsdRm, {"movsd", "fx"}},
                                           {Op::Movaps, {"movaps", "xf"}},
                                           {Op::ToXmm, {"movq", "xm"}},
                                           {Op::FromXmm, {"movq", "mx"}},
                                           {Op::Addsd, {"addsd", "xf"}},
                                           {Op::Subsd, {"subsd", "xf"}},
                                           {Op::Mulsd, {"mulsd", "xf"}},
                                           {Op::Divsd, {"divsd", "xf"}},
                                           {Op::Sqrtsd, {"sqrtsd", "xf"}},
                                           {Op::Andps, {"andps", "xf"}},
                                           {Op::Xorps, {"xorps", "xf"}},
                                           {Op::Cvtsi2sd, {"cvtsi2sd", "xm"}},
                                           {Op::Cvttsd2si, {"cvttsd2si", "rf"}},
                                           {Op::Ucomisd, {"ucomisd", "xf"}},
                                           {Op::Cmpsd, {"cmpsd", "xfi"}},
                                           {Op::AddRm, {"add", "mr"}},
                                           {Op::OrRm, {"or", "mr"}},
                                           {Op::AndRm, {"and", "mr"}},
                                           {Op::SubRm, {"sub", "mr"}},
                                           {Op::XorRm, {"xor", "mr"}},
                                           {Op::Load16, {"movzx", "dv"}},
                                           {Op::Load32, {"mov", "dh"}},
                                           {Op::Store16, {"mov", "vw"}},
                                           {Op::Store32, {"mov", "hd"}},
                                           {Op::Movsx8, {"movsx", "ry"}},
                                           {Op::Movsx16, {"movsx", "rv"}},
                                           {Op::Movsx32, {"movsxd", "rh"}},
                                           {Op::Bswap, {"bswap", "r"}},
                                           {Op::Bswap32, {"bswap", "d"}},
                                           {Op::Movups, {"movups", "xq"}},
                                           {Op::MovupsRm, {"movups", "qx"}}};
  static const std::map<std::pair<Op, unsigned>, Reading> selected{
      {{Op::MovRmImm, 0}, {"mov", "mi"}},           {{Op::StoreByteImm, 0}, {"mov", "yi"}},
      {{Op::Group1, x86::Add}, {"add", "mi"}},      {{Op::Group1, x86::Or}, {"or", "mi"}},
      {{Op::Group1, x86::And}, {"and", "mi"}},      {{Op::Group1, x86::Sub}, {"sub", "mi"}},
      {{Op::Group1, x86::Xor}, {"xor", "mi"}},      {{Op::Group1, x86::Cmp}, {"cmp", "mi"}},
      {{Op::ShiftImm, x86::Shl}, {"shl", "mi"}},    {{Op::ShiftImm, x86::Shr}, {"shr", "mi"}},
      {{Op::ShiftImm, x86::Sar}, {"sar", "mi"}},    {{Op::ShiftCl, x86::Shl}, {"shl", "mc"}},
      {{Op::ShiftCl, x86::Shr}, {"shr", "mc"}},     {{Op::ShiftCl, x86::Sar}, {"sar", "mc"}},
      {{Op::Group3, x86::TestImm}, {"test", "mi"}}, {{Op::Group3, x86::Neg}, {"neg", "m"}},
      {{Op::Group3, x86::ImulWide}, {"imul", "m"}}, {{Op::Indirect, x86::Call}, {"call", "m"}},
      {{Op::Indirect, x86::Jmp}, {"jmp", "m"}},     {{Op::Group3, x86::Not}, {"not", "m"}},
      {{Op::ShiftImm, x86::Rol}, {"rol", "mi"}},    {{Op::ShiftImm, x86::Ror}, {"ror", "mi"}},
      {{Op::ShiftCl, x86::Rol}, {"rol", "mc"}},     {{Op::ShiftCl, x86::Ror}, {"ror", "mc"}}};
  static const std::array flags{"o", "no", "b", "nb", "z", "nz", "be", "nbe",
                                "s", "ns", "p", "np", "l", "nl", "le", "nle"};
  const bool wide_memory =
      x.rm.memory && (x.op == Op::Movaps || x.op == Op::Andps || x.op == Op::Xorps || x.op == Op::Packed);
  if (wide_memory || (x.op == Op::Lea && !x.rm.memory)) return std::nullopt;
  if (x.op == Op::Packed) return packed_reading(static_cast<tal::PackedOp>(x.condition));
  if (x.op == Op::Jcc) return Reading{std::string("j") + flags.at(x.condition), "j"};
  if (x.op == Op::Setcc) return Reading{std::string("set") + flags.at(x.condition), "y"};
  if (x.op == Op::Cmovcc) return Reading{std::string("cmov") + flags.at(x.condition), "rm"};
  if (const auto found = plain.find(x.op); found != plain.end()) return found->second;
  if (const auto found = selected.find({x.op, x.reg}); found != selected.end()) return found->second;
  return std::nullopt;
}

std::optional<Reading> reading_of(const x86::Instruction& x) {
  std::optional<Reading> reading = wide_reading_of(x);
  if (reading && x.narrow) {
    std::ranges::replace(reading->operands, 'r', 'd');
    std::ranges::replace(reading->operands, 'm', 'h');
  }
  return reading;
}

ZydisRegister zydis_register(char letter, std::uint8_t number) {
  if (number >= x86::rip) return number == x86::rip ? ZYDIS_REGISTER_RIP : ZYDIS_REGISTER_NONE;
  // Zydis lists ah, ch, dh and bh after the first four byte registers.
  if (letter == 'b' || letter == 'y') return ZydisRegisterEncode(ZYDIS_REGCLASS_GPR8, number < 4 ? number : number + 4);
  if (letter == 'w' || letter == 'v') return ZydisRegisterEncode(ZYDIS_REGCLASS_GPR16, number);
  if (letter == 'x' || letter == 'f' || letter == 'q') return ZydisRegisterEncode(ZYDIS_REGCLASS_XMM, number);
  return ZydisRegisterEncode(letter == 'd' || letter == 'h' ? ZYDIS_REGCLASS_GPR32 : ZYDIS_REGCLASS_GPR64, number);
}

bool same_operand(char letter, const x86::Instruction& ours, const ZydisDecodedOperand& theirs) {
  if (letter == 'i' || letter == 'j') {
    const bool low_bits =
        ours.op == Op::MovImm32 || ours.op == Op::StoreByteImm || ours.op == Op::ShiftImm || ours.op == Op::Cmpsd;
    const std::uint64_t mask = low_bits ? (std::uint64_t{1} << theirs.size) - 1 : ours.narrow ? UINT32_MAX : UINT64_MAX;
    return theirs.type == ZYDIS_OPERAND_TYPE_IMMEDIATE &&
           ((theirs.imm.value.u ^ static_cast<std::uint64_t>(ours.immediate)) & mask) == 0;
  }
  const bool from_rm = std::string_view("mhyfavq").find(letter) != std::string_view::npos;
  if (!from_rm || !ours.rm.memory) {
    const ZydisRegister wanted =
        letter == 'c' ? ZYDIS_REGISTER_CL : zydis_register(letter, from_rm ? ours.rm.base : ours.reg);
    return theirs.type == ZYDIS_OPERAND_TYPE_REGISTER && theirs.reg.value == wanted;
  }
  const unsigned bits = letter == 'y' ? 8 : letter == 'v' ? 16 : letter == 'h' ? 32 : letter == 'q' ? 128 : 64;
  return theirs.type == ZYDIS_OPERAND_TYPE_MEMORY && theirs.size == bits &&
         theirs.mem.base == zydis_register('r', ours.rm.base) &&
         theirs.mem.index == zydis_register('r', ours.rm.index) && theirs.mem.disp.value == ours.rm.offset &&
         (ours.rm.index == x86::none || theirs.mem.scale == ours.rm.scale);
}

class Disassembler {
 public:
  Disassembler() { ZydisDecoderInit(&decoder_, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64); }

  bool read(std::string_view bytes) {
    return ZYAN_SUCCESS(ZydisDecoderDecodeFull(&decoder_, bytes.data(), bytes.size(), &instruction, operands.data()));
  }
  [[nodiscard]] std::string mnemonic() const { return ZydisMnemonicGetString(instruction.mnemonic); }

  bool agrees(std::string_view bytes, const x86::Instruction& ours, const Reading& reading) {
    if (!read(bytes) || instruction.length != bytes.size() || mnemonic() != reading.mnemonic) return false;
    for (std::size_t i = 0; i < reading.operands.size(); ++i) {
      if (!same_operand(reading.operands[i], ours, operands.at(i))) return false;
    }
    return instruction.operand_count_visible == reading.operands.size();
  }

  ZydisDecodedInstruction instruction{};
  std::array<ZydisDecodedOperand, ZYDIS_MAX_OPERAND_COUNT> operands{};

 private:
  ZydisDecoder decoder_{};
};

// Every combination of prefix, REX byte, escape and opcode byte.
std::vector<std::string> every_opcode() {
  std::vector<std::string> heads;
  for (const std::string prefix : {"", "\x66", "\xF2", "\xF3", "\x67", "\xF0", "\x64"}) {
    for (int rex = 0x3F; rex < 0x50; ++rex) {
      for (int opcode = 0; opcode < 512; ++opcode) {
        const int byte = opcode % 256;
        if (opcode < 256 && (byte == 0x0F || byte == 0x66 || byte == 0xF2 || byte / 16 == 4)) continue;
        heads.push_back(prefix + (rex < 0x40 ? "" : std::string(1, static_cast<char>(rex))) +
                        (opcode < 256 ? "" : "\x0F") + static_cast<char>(byte));
      }
    }
  }
  return heads;
}

std::optional<x86::Instruction> split_off(std::string_view& bytes) {
  tal::Reader reader(bytes, tal::Premise::KnownEncoding);
  try {
    const x86::Instruction instruction = x86::read(reader);
    bytes.remove_suffix(reader.rest().size());
    return instruction;
  } catch (const tal::Refusal&) {
    return std::nullopt;
  }
}

}  // namespace

TEST_CASE("Zydis reads every accepted encoding as the decoder does" * doctest::test_suite("exhaustive")) {
  const std::string tail = "\xF8\x81\x92\xA3\xB4\xC5\xD6\xE7\x18";
  Disassembler zydis;
  std::set<std::tuple<Op, unsigned, bool>> meaningless;
  std::size_t agreed = 0;
  unsigned turn = 0;
  for (const std::string& head : every_opcode()) {
    const std::string probe = head + '\0' + tail;
    if (std::string_view bytes = probe; !split_off(bytes)) continue;
    for (unsigned modrm = 0; modrm < 256; ++modrm) {
      // The SIB byte is read alike for all opcodes, so they share its values out among them.
      const unsigned sibs = modrm < 0xC0 && modrm % 8 == 4 ? 8 : 1;
      for (unsigned i = 0; i < sibs; ++i) {
        const std::string sample = head + static_cast<char>(modrm) + static_cast<char>(++turn % 257) + tail;
        std::string_view bytes = sample;
        const std::optional<x86::Instruction> ours = split_off(bytes);
        if (!ours) continue;
        if (const std::optional<Reading> reading = reading_of(*ours)) {
          if (!zydis.agrees(bytes, *ours, *reading))
            FAIL(fmt::format("{:02x}", fmt::join(objects::octets(bytes), " ")));
          ++agreed;
        } else if (meaningless.emplace(ours->op, ours->reg, ours->rm.memory).second) {
          CHECK(objects::verdict(objects::with_code(bytes)).starts_with("Known"));
        }
      }
    }
  }
  CHECK(agreed > 300'000);
  CHECK(meaningless.size() > 100);
}

TEST_CASE("Zydis reads the padding and the division sequence as they are described") {
  Disassembler zydis;
  for (const std::string_view nop : x86::nops) {
    REQUIRE(zydis.read(nop));
    CHECK(zydis.mnemonic() == "nop");
    CHECK(zydis.instruction.length == nop.size());
  }
  for (std::uint8_t divisor = 0; divisor < 16; ++divisor) {
    const auto sequence = x86::division(divisor);
    const std::string bytes(sequence.begin(), sequence.end());
    std::string listing;
    for (std::size_t at = 0; at < bytes.size();) {
      REQUIRE(zydis.read(std::string_view(bytes).substr(at)));
      listing += fmt::format("{}:{}", at, zydis.mnemonic());
      at += zydis.instruction.length;
      for (std::size_t i = 0; i < zydis.instruction.operand_count_visible; ++i) {
        const ZydisDecodedOperand& operand = zydis.operands.at(i);
        const bool named = operand.type == ZYDIS_OPERAND_TYPE_REGISTER;
        listing += " " + (named ? ZydisRegisterGetString(operand.reg.value)
                                : std::to_string(operand.imm.value.s +
                                                 (operand.imm.is_relative != 0 ? static_cast<std::int64_t>(at) : 0)));
      }
      listing += "; ";
    }
    CHECK(listing ==
          fmt::format("0:cqo; 2:test {0} {0}; 5:jnle 21; 7:cmp {0} -1; 11:jl 21; 13:imul rax {0}; 17:xor edx edx; "
                      "19:jmp 24; 21:idiv {0}; ",
                      ZydisRegisterGetString(zydis_register('r', divisor))));
  }
}
