#include "tests/verifier/objects.hpp"

#include <Zydis/Zydis.h>

#include <cstdlib>
#include <fstream>
#include <sstream>

#include "compiler/4-assembler/assembler.hpp"
#include "compiler/machines/tal/evaluate.hpp"
#include "runtime/commands/run_object.hpp"
#include "tests/support/console.hpp"
#include "verifier/text/check_program.hpp"
#include "verifier/text/parser.hpp"
#include "verifier/trusted/binary/object.hpp"

namespace objects {

tal::NamedProgram parsed(std::string_view text) {
  tal::SourceMap sources;
  return tal::parse_program(sources.add("case.tal", text));
}

std::string assembled(tal::NamedProgram named) {
  talc::assembler::legalise(named.program);
  return talc::assembler::write_object(named);
}

std::string with_code(std::string_view code) {
  static const std::string roomy = assembled("main: code[]{}. mov r1, 0x123456789a; mov r1, 0x123456789a; halt[int]");
  std::string object = roomy;
  std::string padded(code);
  padded.resize(20, '\x90');
  return object.replace(section(object, ".text").begin, padded.size(), padded);
}

std::string verdict(std::string_view object) {
  // For tests/trusted, which gives the same objects to the two commands.
  if (static const char* const folder = std::getenv("TAL_KEEP_OBJECTS"); folder != nullptr) {
    static std::size_t kept = 0;
    std::ofstream(std::string(folder) + "/" + std::to_string(kept++) + ".o", std::ios::binary) << object;
  }
  try {
    tal::Object checked;
    tal::verify_object(object, checked);
    return "accepted";
  } catch (const tal::Refusal& refusal) {
    return std::string(tal::premises()[tal::index(refusal.premise)].name);
  }
}

std::string verdict(tal::NamedProgram& named) {
  const std::vector<tal::Refusal> refusals = tal::check_program(named.program);
  return refusals.empty() ? "accepted" : std::string(tal::premises()[tal::index(refusals[0].premise)].name);
}

std::string natively(std::string_view object) {
  tests::Capture console;
  tal::runtime::run_object(object, "case.o", {.seconds = 10}, console);
  return console.out + console.err;
}

std::string on_machine(tal::NamedProgram& named) {
  tests::Capture console;
  talc::machine::evaluate(named, console);
  return console.out + console.err;
}

tal::Span section(std::string_view object, std::string_view name) {
  const std::string_view contents = tal::find_section(object, name).value();
  const auto begin = static_cast<std::uint32_t>(contents.data() - object.data());
  return {begin, begin + static_cast<std::uint32_t>(contents.size())};
}

std::vector<std::size_t> instruction_starts(std::string_view object) {
  const std::string_view text = tal::find_section(object, ".text").value();
  ZydisDecoder decoder{};
  ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
  std::vector<std::size_t> starts;
  ZydisDecodedInstruction instruction{};
  for (std::size_t at = 0; at < text.size(); at += instruction.length) {
    if (!ZYAN_SUCCESS(ZydisDecoderDecodeInstruction(&decoder, nullptr, &text[at], text.size() - at, &instruction))) {
      throw std::logic_error("Zydis can't read the object");
    }
    starts.push_back(at);
  }
  return starts;
}

std::string from_hex(std::string_view digits) {
  std::istringstream in{std::string(digits)};
  std::string bytes;
  for (unsigned byte = 0; in >> std::hex >> byte;) bytes.push_back(static_cast<char>(byte));
  return bytes;
}

}  // namespace objects
