// Certificates that are cut short, malformed, or built to make checking slow.
#include <doctest/doctest.h>
#include <elf.h>
#include <fmt/format.h>

#include <cstring>

#include "compiler/4-assembler/assembler.hpp"
#include "compiler/4-assembler/certificate.hpp"
#include "tests/verifier/objects.hpp"
#include "verifier/text/build.hpp"
#include "verifier/text/check_program.hpp"
#include "verifier/trusted/binary/format.hpp"
#include "verifier/trusted/binary/object.hpp"

namespace {

using tal::Kind;
using tal::TypeId;

// An object whose main is `xor eax, eax; halt[int]` in 32 bytes, with this certificate.
std::string with_certificate(std::string_view certificate) {
  std::string object = objects::assembled("main: code[]{}. mov r1, 0; mov r2, 0x123456789a; halt[int]");
  Elf64_Ehdr file{};
  std::memcpy(&file, object.data(), sizeof file);
  const std::size_t at = file.e_shoff + 3 * sizeof(Elf64_Shdr);
  Elf64_Shdr section{};
  std::memcpy(&section, &object[at], sizeof section);
  section.sh_offset = object.size();
  section.sh_size = certificate.size();
  std::memcpy(&object[at], &section, sizeof section);
  return object.append(certificate);
}

// Types 7 and 8 are {} and ∀[].{}; `types` go on from 9.
std::string judged(std::size_t more_types, std::string_view types, std::string_view rest = "01 20 08 00  00 00 00") {
  std::string certificate = objects::from_hex("01 00 00 00  00 00 00 00  00");
  talc::assembler::append_number(certificate, 2 + more_types);
  return objects::verdict(with_certificate(certificate + objects::from_hex("0c  0e 07 00 00") + std::string(types) +
                                           objects::from_hex(rest)));
}
std::string judged_type(std::string_view hex) { return judged(1, objects::from_hex(hex)); }
std::string judged_notes(const std::string& hex) { return judged(0, "", "01 20 08 00  00 00 00 " + hex); }

}  // namespace

TEST_CASE("a certificate written by hand is accepted") { CHECK(judged(0, "") == "accepted"); }

TEST_CASE("an ill-formed type is refused") {
  CHECK(judged_type("13 01") == "accepted");
  CHECK(judged_type("13 07") == "TypeShape");
  CHECK(judged_type("13 00") == "TypeShape");
  CHECK(judged_type("23 01 01") == "TypeShape");
  CHECK(judged_type("13 09") == "CertificateRange");
  CHECK(judged_type("50 04") == "TypeShape");
  CHECK(judged_type("18 01") == "TypeShape");
  CHECK(judged_type("05") == "TypeShape");
  CHECK(judged_type("0e 01 00 00") == "TypeShape");
  CHECK(judged_type("0e 07 01 00") == "TypeShape");
  CHECK(judged_type("0a") == "CertificateRange");
  CHECK(judged_type("0f") == "CertificateRange");
  CHECK(judged_type("2d 01 02 01 02") == "FileRegisters");
  CHECK(judged_type("1d 01 0e") == "FileRegisters");
  CHECK(judged_type("1d 03 11") == "FloatRegister");
  CHECK(judged(3, objects::from_hex("1c 01  0e 09 00 00  18 0a")) == "TypeShape");
}

TEST_CASE("the declarations must fit the code") {
  CHECK(judged(0, "", "01 10 08 00  00 00 00") == "CertificateCovers");
  CHECK(judged(0, "", "01 21 08 00  00 00 00") == "CertificateCovers");
  CHECK(judged(0, "", "01 20 08 01  00 00 00") == "CertificateRange");
  CHECK(judged(0, "", "01 20 08 00  00 00") == "CertificateComplete");
  CHECK(judged(0, "", "02 1f 08 01 01 00  00 00 00") == "BlockType");
  CHECK(judged(2, objects::from_hex("01  0e 07 00 09"), "02 1f 08 01 0a 00  00 00 00") == "TypeInScope");
  CHECK(judged(2, objects::from_hex("02  0e 07 00 09"), "02 1f 08 01 0a 00  00 00 00") == "TypeInScope");
}

TEST_CASE("the statics' words have no bytes to spare") {
  std::string object = objects::assembled("pair: <1, 2> as <int, int>\nmain: code[]{}. mov r1, 0; halt[int]");
  char& count = object[objects::section(object, ".rodata").end - 3];
  REQUIRE(count == 2);
  CHECK(objects::verdict(object) == "accepted");
  count = 1;
  CHECK(objects::verdict(object) == "CertificateComplete");
}

TEST_CASE("a note must belong to an instruction") {
  CHECK(judged_notes("12 02 02 01") == "accepted");
  CHECK(judged_notes("0a 02 02 01") == "NoteUsed");
  CHECK(judged_notes("14 01") == "NoteUsed");
  CHECK(judged_notes("17 00") == "NoteUsed");
  CHECK(judged_notes("f2 01 02 02 01") == "NoteUsed");
  CHECK(judged_notes("f2 7f 02 02 01") == "NoteUsed");
  CHECK(judged_notes("15 01") == "MallocTuple");
  CHECK(judged_notes("12 1c 02 01") == "KnownRegister");
  CHECK(judged_notes("10 02 02 01 02 01") == "FileRegisters");
  CHECK(judged(1, objects::from_hex("02"), "01 20 08 00  00 00 00  12 02 02 09") == "TypeInScope");
}

TEST_CASE("the certificate's claims about a loop are checked") {
  tal::NamedProgram named = objects::parsed(R"(main: code[]{}. mov r1, 0; halt[int]
    f: code[]{r1: int, r2: array[int], r3: int, r4: int}. bgeu r4, r2[0], main; bgeu r1, r4, main
    .again: loop {r1, r2, r3, r4} ld r5, r2[r1]; add r3, r3, 1; bnz r5, .again; halt[int])");
  tal::Body& body = named.program.blocks[1].body;
  REQUIRE(objects::verdict(named) == "accepted");
  REQUIRE(body.sums.size() == 1);
  SUBCASE("a register that changes is not fixed") {
    body.labels[0].hints[2].fixed = true;
    CHECK(objects::verdict(named) == "LoopFixed");
    CHECK(objects::verdict(talc::assembler::write_object(named)) == "LoopFixed");
  }
  SUBCASE("a register that is not fixed loses its facts") {
    body.labels[0].hints[0].fixed = false;
    CHECK(objects::verdict(talc::assembler::write_object(named)) == "ElementInBounds");
  }
  SUBCASE("a sum must be the right one") {
    for (const tal::Sum& sum : {tal::Sum{}, tal::Sum{{0, 5}}, tal::Sum{{1, 1}}, tal::Sum{{1, 0}, {3, 0}},
                                tal::Sum{{99, 1}}, tal::Sum{{1, UINT32_MAX - 1}, {3, UINT32_MAX - 1}}}) {
      body.sums[0] = sum;
      CHECK(objects::verdict(named) == "ElementInBounds");
    }
    body.sums.clear();
    CHECK(objects::verdict(named) == "ElementInBounds");
  }
  SUBCASE("a block that is not linear knows nothing") {
    body.linear = false;
    CHECK(objects::verdict(talc::assembler::write_object(named)) == "ElementInBounds");
  }
}

TEST_CASE("a path round a loop's head can't use what was learnt on the way to it") {
  tal::NamedProgram named = objects::parsed(R"(main: code[]{}. mov r1, 0; halt[int]
    f: code[]{r1: int, r2: array[int]}. bgeu r1, r2[0], .side
    .again: loop {r1, r2} ld r5, r2[r1]; halt[int]; .side: jmp .again)");
  CHECK(objects::verdict(named) == "ElementInBounds");
  for (tal::LabelInfo& label : named.program.blocks[1].body.labels) {
    for (tal::Hint& hint : label.hints) hint.fixed = true;
  }
  CHECK(objects::verdict(talc::assembler::write_object(named)) == "LoopFixed");
}

TEST_CASE("a label stands exactly once") {
  tal::NamedProgram named = objects::parsed("main: code[]{}. mov r1, 0; bz r1, .a; .a: nop; halt[int]");
  std::vector<tal::Instruction>& code = named.program.blocks[0].body.code;
  CHECK(objects::verdict(named) == "accepted");
  code[3] = code[2];
  CHECK(objects::verdict(named) == "LabelPlaced");
  code[2].operation = code[3].operation = tal::Nop{};
  CHECK(objects::verdict(named) == "LabelPlaced");
}

TEST_CASE("every truncation of an object is refused") {
  const std::string object = objects::assembled("main: code[]{}. malloc r1[int]; st r1[0], 1; halt[<int>]");
  for (std::size_t size = 0; size < object.size(); ++size)
    REQUIRE(objects::verdict(object.substr(0, size)) != "accepted");
}

TEST_CASE("a file past the size limit is refused") {
  std::string object = objects::assembled("main: code[]{}. mov r1, 0; halt[int]");
  object.resize(tal::max_file_size + 1);
  CHECK(objects::verdict(object) == "FileSize");
}

TEST_CASE("types nest only so deep") {
  const auto nested = [](std::size_t depth) {
    std::string types = objects::from_hex("13 01");
    for (std::size_t i = 1; i < depth; ++i) talc::assembler::append_number(types += '\x13', 8 + i);
    return judged(depth, types);
  };
  CHECK(nested(tal::max_type_depth) == "accepted");
  CHECK(nested(tal::max_type_depth + 1) == "TypeDepth");
}

TEST_CASE("a type that is huge only as a tree is cheap") {
  std::string text = "type t0[a] = <a, a>\n";
  for (int i = 1; i <= 60; ++i) text += fmt::format("type t{}[a] = <t{}[a], t{}[a]>\n", i, i - 1, i - 1);
  text += "main: code[]{}. mov r1, use[int]; mov r1, 0; halt[int]\nuse: code[a]{r1: t60[a]}. jmp use[a]";
  CHECK(objects::verdict(objects::assembled(text)) == "accepted");
}

TEST_CASE("work past the budget is refused") {
  // Each instantiation is a few bytes, and rebuilds a type of a thousand parts.
  const auto instantiations = [](std::uint32_t count) {
    tal::NamedProgram named = objects::parsed("main: code[]{}. mov r1, 0; halt[int]\nwide: code[]{}. jmp main");
    tal::Program& program = named.program;
    tal::Types& types = program.types;
    types.set_budget(INT64_MAX);
    TypeId chain = types.make({Kind::Bound, 0});
    for (int i = 0; i < 1000; ++i) chain = types.make({Kind::Array}, {{chain}});
    program.blocks[1].type = types.code(1, make_file(types, {{tal::r1, chain}}), TypeId::Never, TypeId::Never);
    std::vector<tal::Instruction>& code = program.blocks[0].body.code;
    for (std::uint32_t i = 0; i < count; ++i) {
      const tal::Operand wide = tal::Operand::of(tal::Operand::Form::Block, 1);
      code.insert(code.begin(),
                  {tal::Mov{tal::r1, program.coerce(wide, {tal::Coercion::Form::Instantiate, types.range(i, i)})}, {}});
    }
    return objects::verdict(objects::assembled(std::move(named)));
  };
  CHECK(instantiations(10) == "accepted");
  CHECK(instantiations(2000) == "Budget");
}

TEST_CASE("a block holds only so many instructions") {
  const auto casts = [](std::size_t count) {
    std::string certificate =
        objects::from_hex("01 00 00 00  00 00 00 00  00  02 0c 0e 07 00 00  01 20 08 00  00 00 00  12 02 02 01");
    const std::string another = objects::from_hex("02 02 02 01");
    for (std::size_t i = 1; i < count; ++i) certificate += another;
    return objects::verdict(with_certificate(certificate));
  };
  CHECK(casts(1000) == "accepted");
  CHECK(casts(tal::format::max_block_instructions) == "Budget");
}

TEST_CASE("only so many refusals are kept") {
  std::string text = "main: code[]{}. halt[int]\n";
  for (std::size_t i = 0; i < 2 * tal::max_refusals; ++i) text += fmt::format("b{}: code[]{{}}. halt[int]\n", i);
  tal::NamedProgram named = objects::parsed(text);
  CHECK(tal::check_program(named.program).size() == tal::max_refusals);
}
