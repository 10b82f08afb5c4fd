// The libFuzzer targets. Each is this file, built with TAL_FUZZ_TARGET as its name:
//   object    the ELF reader, the certificate, the decoder and the checker, on a whole file
//   checker   the same, with the input as an object's .text and .tal.cert
//   tal sf ml rkt lam   a parser, and for what it accepts the whole compiler, whose output must check
#include <elf.h>

#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <string>

#include "compiler/driver/pipeline.hpp"
#include "compiler/driver/views.hpp"
#include "verifier/report/refusals/verdict.hpp"

namespace {

constexpr std::string_view target = TAL_FUZZ_TARGET;

std::string compiled(const std::string& path, std::string_view source) {
  talc::driver::Compilation compilation({.check_stages = true, .style = {.explain = true}});
  compilation.language = talc::driver::language_of(path).value();
  try {
    compilation.add(path, source);
    compilation.reach(talc::driver::Stage::Object);
  } catch (const talc::driver::Failure& failure) {
    if (failure.status != tal::status::rejected) throw;
    tal::render(compilation.sources, path, failure.findings.front());
  }
  return compilation.object;
}

// The input is the sizes of .text and .rodata, two bytes each; then those sections; then the certificate.
std::string wrapped(std::string_view input) {
  static const std::string shell = compiled("shell.tal", "main: code[]{}. mov r1, 0; halt[int]");
  std::array<std::uint16_t, 2> sizes{};
  if (input.size() < sizeof sizes) return shell;
  std::memcpy(sizes.data(), input.data(), sizeof sizes);
  input.remove_prefix(sizeof sizes);

  std::string object = shell;
  Elf64_Ehdr file{};
  std::memcpy(&file, object.data(), sizeof file);
  for (std::size_t i = 0; i < 3; ++i) {
    const std::string_view contents = input.substr(0, i < sizes.size() ? sizes.at(i) : input.size());
    input.remove_prefix(contents.size());
    const std::array<std::uint64_t, 2> place{object.size(), contents.size()};
    std::memcpy(&object[file.e_shoff + (i + 1) * sizeof(Elf64_Shdr) + offsetof(Elf64_Shdr, sh_offset)], place.data(),
                sizeof place);
    object += contents;
  }
  return object;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string input(data, data + size);
  if (target == "object") {
    tal::check_object(input);
  } else if (target == "checker") {
    tal::check_object(wrapped(input), {.explain = true});
  } else {
    compiled("input." + std::string(target), input);
  }
  return 0;
}
