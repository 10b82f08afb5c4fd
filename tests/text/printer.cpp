#include "verifier/text/printer.hpp"

#include <doctest/doctest.h>
#include <fmt/core.h>

#include "compiler/4-assembler/assembler.hpp"
#include "tests/support/process.hpp"
#include "tests/support/tal_text.hpp"
#include "verifier/source/files.hpp"
#include "verifier/text/check_program.hpp"
#include "verifier/text/vocabulary.hpp"
#include "verifier/trusted/binary/object.hpp"

namespace {

std::string showcase() { return tal::read_file(tests::project_path("tests/cases/tal/every_instruction.tal")); }

// Without names, two programs print alike only if they are alike.
void check_reads_back(const tal::Program& program, const tal::Names& names) {
  const std::string text = print_program(program, names);
  CAPTURE(text);
  tests::TalText again(text);
  CHECK(print_program(again.named.program) == print_program(program));
  CHECK(check_program(again.named.program).empty());
}

// Each type is a pair of the one before, so its tree doubles.
std::string doubling(int rounds) {
  std::string text = "type p0[a, b] = <a, b>\n";
  for (int i = 1; i <= rounds; ++i) text += fmt::format("type p{0}[a, b] = <p{1}[a, b], p{1}[b, a]>\n", i, i - 1);
  return text;
}

}  // namespace

TEST_CASE("every form of instruction prints as it was written") {
  std::vector<std::string> lines{"nop",
                                 "align 32",
                                 "swap r1, s3",
                                 "mov r8205, -9223372036854775808",
                                 "mov f15, -0.0",
                                 "mov ft, 1e+100",
                                 "mov rt, float(0xfff8000000000001)",
                                 R"(mov r1, "a\"\\\n\x00\xff")",
                                 "ld r1, r2[-1]",
                                 "ld r1, cell[3]",
                                 "ld r1, r2[r3] as int",
                                 "st byte r1[r2], 7, nobarrier",
                                 "mov r1, bits(bits(r2))",
                                 "mov r1, ?<int>",
                                 "mov r1, (main as forall[a].{r1: a})[1..2]",
                                 "mov r1, r2[3..4, bool]",
                                 "lea r1, r2",
                                 "lea r1, r2 + r3 * 8 + -4",
                                 "mov r1, pack[int, pack[bytes, r2] as exists a. a] as exists a. array[a]",
                                 "wdiv r2",
                                 "wmul s0",
                                 "bz r1, main",
                                 "call @copy_array[string]",
                                 "call r1[0][unit]",
                                 "raise",
                                 "uncaught[float]",
                                 "salloc 2",
                                 "sfree 2",
                                 "malloc r1[int], words 4, scanned",
                                 "malloc r1[string], unscanned",
                                 "malloc r1 as <int, int^0>",
                                 "malloc r1 env[forall[].{} raises int]"};
  for (const std::string_view word : tal::arith_words) lines.push_back(fmt::format("{} r1, r2, 3", word));
  for (const std::string_view word : tal::unary_words) lines.push_back(fmt::format("{} r1, r2", word));
  for (const std::string_view word : tal::condition_words) {
    lines.insert(lines.end(), {fmt::format("b{} r1, 2, main", word), fmt::format("set{} r1, r2, r3[0]", word),
                               fmt::format("mov{} r1, r2, 3, r4", word)});
  }
  for (const std::string& line : lines) {
    const tests::TalText read("cell: <>\nmain: code[]{}.\n" + line);
    tal::Printer printer(read.named.program, read.named.names);
    printer.enter(tal::BlockId{});
    CHECK(printer.instruction(read.named.program.blocks[0].body.code.at(0).operation) == line);
  }
}

TEST_CASE("a program reads back whatever its names are") {
  for (const std::string name : {"", "main", "r1", "f2", "int", "a", "t1", "pack", "_", "1st", "two words", "List.map",
                                 "\x1b[2J", "\xff", "λ"}) {
    CAPTURE(name);
    tests::TalText read(
        showcase() +
        "open: code[x]{r1: exists e. <e, x>}. unpack[y, r1], r1 malloc r2[exists z. <x, y, z>] halt[<y, x>]");
    tal::Names& names = read.named.names;
    for (tal::BlockNames& block : names.blocks)
      block = {name, {block.variables.size(), name}, {block.labels.size(), name}};
    for (tal::DataNames& data : names.data_types) data.name = name;
    for (auto& abbreviation : names.abbreviations) abbreviation.first = name;
    names.statics.assign(names.statics.size(), name);
    check_reads_back(read.named.program, names);
  }
}

TEST_CASE("shared types are printed once, even with variables in them") {
  const tests::TalText read(doubling(60) + R"(
      main: code[]{}. mov r1, 0 halt[int]
      f: code[a]{r1: exists b. p60[a, b], r2: forall[c].{r1: p60[c, int]}}. unpack[d, r1], r1 halt[p60[a, d]])");
  CHECK(print_program(read.named).size() < 40'000);
  check_reads_back(read.named.program, read.named.names);

  const tal::Printer printer(read.named.program, read.named.names);
  CHECK(printer.type(read.named.program.blocks[1].type).size() < 1000);
}

TEST_CASE("a register file that is both taken and given is not printed twice over") {
  std::string text = "type c0 = int\n";
  for (int i = 1; i <= 60; ++i) text += fmt::format("type c{0} = forall[].{{r1: c{1}}} -> {{r1: c{1}}}\n", i, i - 1);
  const tests::TalText read(text + "main: code[]{}. malloc r1[c60] halt[<c60^0>]");
  CHECK(print_program(read.named.program).size() < 10'000);
}

TEST_CASE("what an object decodes to reads back") {
  tests::TalText read(showcase());
  talc::assembler::legalise(read.named.program);
  tal::Object object;
  tal::decode_object(talc::assembler::write_object(read.named), object);
  check_reads_back(object.program, {});
}
