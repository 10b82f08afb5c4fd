#include "tests/processor/encodings.hpp"

#include <bit>
#include <vector>

#include "tests/processor/native.hpp"
#include "verifier/trusted/syntax/abi.hpp"

namespace processor {
namespace {

namespace x86 = tal::x86;
using x86::Op;
using Use = std::function<void(const std::string&)>;

std::string bytes_of(std::initializer_list<unsigned> values) {
  std::string bytes;
  for (const unsigned value : values) bytes += static_cast<char>(value);
  return bytes;
}

std::string little_endian(std::uint64_t number, std::size_t size) {
  return {std::bit_cast<std::array<char, 8>>(number).data(), size};
}

struct Opcode {
  std::string bytes;  // with its prefixes
  unsigned rex;       // or 0
};

std::vector<Opcode> every_opcode() {
  std::vector<Opcode> opcodes;
  for (const std::string prefix : {"", "\x66", "\xF2", "\xF3"}) {
    for (unsigned rex = 0x3F; rex <= 0x4F; ++rex) {
      for (unsigned code = 0; code < 512; ++code) {
        const std::string start = prefix + (rex < 0x40 ? "" : bytes_of({rex})) + (code < 256 ? "" : "\x0F");
        const bool is_prefix = code == 0x0F || code == 0x66 || code == 0xF2 || code == 0xF3 || code / 16 == 4;
        std::string probe = start + bytes_of({code, 0xC0}) + std::string(12, '\0');
        if (!is_prefix && cut_to_instruction(probe))
          opcodes.push_back({start + bytes_of({code}), rex < 0x40 ? 0 : rex});
      }
    }
  }
  return opcodes;
}

// The SIB byte and the displacement that follow a ModRM byte, mostly such that they name a word of something.
std::string addressing(unsigned rex, unsigned modrm, std::mt19937_64& random) {
  const unsigned mode = modrm / 64;
  if (mode == 3) return "";
  const bool has_sib = modrm % 8 == 4;
  const unsigned scale = random() % 2 == 0 ? random() % 4 : random() % 2 * 3;
  const unsigned sib = random() % 8 == 0 ? 0x24 : scale * 64 + random() % 64;
  const unsigned base = (has_sib ? sib : modrm) % 8;
  std::uint64_t offset = random() % 4 == 0 ? 8 + random() % 8 : 8 * (random() % 4);
  if (mode == 2 && base + rex % 2 * 8 == x86::r15) offset += tal::abi::overflow + 8 * (random() % 6);
  if (mode == 0 && base == 5 && !has_sib) offset += 4096 - 7;
  const std::size_t size = mode == 1 ? 1 : mode == 2 || base == 5 ? 4 : 0;
  return (has_sib ? bytes_of({sib}) : "") + little_endian(offset, size);
}

// jcc, cmovcc, or setcc and movzx
std::string use_of_flags(std::mt19937_64& random) {
  const unsigned flag = random() % 16;
  const unsigned target = random() % 16;
  const unsigned source = random() % 16;
  switch (random() % 4) {
    case 0:
      return bytes_of({0x70 + flag, jump_distance});
    case 1:
      return bytes_of({0x0F, 0x80 + flag, jump_distance, 0, 0, 0});
    case 2:
      return bytes_of({0x48 + target / 8 * 4 + source / 8, 0x0F, 0x40 + flag, 0xC0 + target % 8 * 8 + source % 8});
    default:
      return bytes_of({0x40 + target / 8, 0x0F, 0x90 + flag, 0xC0 + target % 8,  //
                       0x40 + target / 8 * 5, 0x0F, 0xB6, 0xC0 + target % 8 * 9});
  }
}

bool sets_flags_for_use(const x86::Instruction& x) {
  return x.op == Op::Cmp || x.op == Op::CmpRm || x.op == Op::Test || x.op == Op::Ucomisd ||
         (x.op == Op::Group1 && x.reg == x86::Cmp) || (x.op == Op::Group3 && x.reg == x86::TestImm);
}

void use_completed(const Opcode& opcode, unsigned modrm, std::mt19937_64& random, const Use& use) {
  const std::string address = addressing(opcode.rex, modrm, random);
  std::string bytes = opcode.bytes + bytes_of({modrm}) + address + little_endian(any_number(random), 8);
  const std::optional<x86::Instruction> x = cut_to_instruction(bytes);
  if (!x) return;
  if (!sets_flags_for_use(*x)) use(bytes);
  for (int i = 0; i < 4 && sets_flags_for_use(*x); ++i) use(bytes + use_of_flags(random));
  if (x->rm.memory && (x->op == Op::MovRm || x->op == Op::MovRmImm || x->op == Op::FromXmm)) {
    use(bytes + bytes_of({0x4C + opcode.rex % 4, 0x8D, modrm / 64 * 64 + 24 + modrm % 8}) + address +
        bytes_of({0x49, 0xC1, 0xEB, 0x09, 0x4D, 0x03, 0x5F, 0x80, 0x41, 0xC6, 0x03, 0x01}));
  }
}

// The sequences that no one opcode leads to by chance.
void use_special_sequences(const Use& use) {
  for (const std::string_view nop : x86::nops) use(std::string(nop));
  for (unsigned reg = 0; reg < 16; ++reg) {
    const auto division = x86::division(static_cast<std::uint8_t>(reg));
    for (int i = 0; i < 100; ++i) use({division.begin(), division.end()});
    for (const unsigned add_or_sub : {0xC4, 0xEC}) use(bytes_of({0x48, 0x83, add_or_sub, 8 * reg}));
    for (unsigned other = 0; other < 32; ++other) {
      use(bytes_of({0xF2, 0x44 + other % 16 / 8, 0x0F, 0xC2, 0xF8 + other % 8, other / 16 * 4,  //
                    0x66, 0x4C + reg / 8, 0x0F, 0x7E, 0xF8 + reg % 8,                           //
                    0x48 + reg / 8, 0x83, 0xE0 + reg % 8, 1}));
    }
  }
}

}  // namespace

std::uint64_t any_number(std::mt19937_64& random) {
  const std::uint64_t nearby = random() % 3 - 1;
  switch (random() % 6) {
    case 0:
      return nearby;
    case 1:
      return (std::uint64_t{1} << (random() % 8 * 8 + 7)) + nearby;
    case 2:
      return nearby - (std::uint64_t{1} << random() % 64);
    case 3:
      return std::bit_cast<std::uint64_t>(static_cast<double>(random() % 200) / 4 - 25);
    case 4:
      return random() % 70;
    default:
      return random();
  }
}

std::optional<x86::Instruction> cut_to_instruction(std::string& bytes) {
  try {
    tal::Reader reader(bytes, tal::Premise::KnownEncoding);
    const x86::Instruction x = x86::read(reader);
    bytes.resize(bytes.size() - reader.rest().size());
    return x;
  } catch (const tal::Refusal&) {
    return std::nullopt;
  }
}

void each_encoding(std::mt19937_64& random, const Use& use) {
  for (const Opcode& opcode : every_opcode()) {
    for (unsigned modrm = 0; modrm < 256; ++modrm) use_completed(opcode, modrm, random, use);
  }
  use_special_sequences(use);
}

}  // namespace processor
