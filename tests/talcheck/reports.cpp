// What errors and explanations say.
#include <doctest/doctest.h>
#include <fmt/core.h>

#include <cctype>
#include <cstdlib>
#include <random>

#include "compiler/machines/tal/evaluate.hpp"
#include "tests/support/console.hpp"
#include "tests/support/process.hpp"
#include "tests/support/tal_text.hpp"
#include "verifier/report/derivations/derivation.hpp"
#include "verifier/report/refusals/verdict.hpp"
#include "verifier/source/files.hpp"

namespace {

std::string report_on(const std::string& text) {
  tests::TalText read(text);
  std::string out;
  for (const tal::Finding& finding : check_text(read.named, read.sources, {.explain = true}))
    out += render(read.sources, "test.tal", finding);
  return out;
}

void check_says(const std::string& text, std::initializer_list<std::string_view> parts) {
  const std::string report = report_on(text);
  for (const std::string_view part : parts)
    CHECK_MESSAGE(tests::contains(report, part), part << " is not in\n" << report);
}

// Replaces a word by another from the same text, nearly always a similar one.
std::string mutated(const std::string& text, std::mt19937& random) {
  const auto word = [&] {
    const std::size_t begin = text.find_last_of(" [<{", random() % text.size()) + 1;
    return std::pair(begin, std::min(text.size(), text.find_first_of(" \n,[]>}", begin)) - begin);
  };
  for (;;) {
    const auto [at, size] = word();
    const auto [from, length] = word();
    const bool alike =
        size > 0 && length > 0 && (text[at] == text[from] || (isdigit(text[at]) != 0 && isdigit(text[from]) != 0));
    if (alike || random() % 200 == 0) return std::string(text).replace(at, size, text.substr(from, length));
  }
}

}  // namespace

TEST_CASE("each block's first error is reported, and nothing that follows from it") {
  tests::TalText read(
      "main: code[]{}. add r1, r1, r2 ld r2, r1[0] jmp f\n f: code[]{}. halt[int]\n g: code[]{}. jmp f");
  const std::vector<tal::Finding> findings = check_text(read.named, read.sources);
  REQUIRE(findings.size() == 2);
  CHECK(findings[0].block == "main");
  CHECK(findings[1].block == "f");
}

TEST_CASE("a note finds the place where two large types differ") {
  std::string text = "type p0[a] = forall[b].{r1: b, r2: <b, a>}\n";
  for (int i = 1; i <= 3; ++i) text += fmt::format("type p{0}[a] = <p{1}[int], p{1}[a]>\n", i, i - 1);
  text += "main: code[]{}. jmp main\n";
  check_says(text + "f: code[]{r1: p3[float]}. halt[p3[int]]",
             {"differ at field 1 → field 1 → field 1 → register r2 → field 1: expected int, found float"});
  check_says(text + "f: code[]{r1: <<int>>}. halt[<<int^0>>]", {"differ at field 0: field 0 should have the flag ^0"});
  check_says(text + "f: code[]{r1: forall[a, b].{r1: a}}. halt[forall[a, b].{r1: b}]",
             {"at register r1: expected b, found a"});
}

TEST_CASE("a literal's range is shown only where it matters") {
  check_says("main: code[]{}. mov r1, 7 mov r2, 0 halt[<>]", {"Γ = {r1: int, r2: int}"});
  check_says("main: code[]{}. mov r1, 7 mov r2, 0 halt[bool]", {"r1 has type 7..7", "Γ = {r1: 7..7, r2: int}"});
}

TEST_CASE("the message names the operand, not just its register") {
  check_says("main: code[]{}. malloc r1[string] st r1[0], \"\" mov r2, 0 add r2, r2, r1[0] halt[int]",
             {"r1[0] has type string"});
  check_says("main: code[]{}. malloc r1[int] st r1[0], main halt[int]", {"main has type forall[].{}"});
}

TEST_CASE("an explanation traces the register to where it got its type") {
  check_says("main: code[]{}.\n mov r1, main\n nop nop nop nop nop nop\n mov r2, 0 bnz r2, .on\n .on:\n halt[int]",
             {"r1 got its type forall[].{} from 'mov r1, main' (line 2)", "← r1 gets its type here"});
  check_says("main: code[]{}.\n mov r1, 1\n bnz r1, .on\n mov r1, main\n .on:\n halt[int]",
             {"r1 has no value after the label", "It arrives with type int from 'bnz r1, .on'"});
  check_says("main: code[]{}. jmp main\n f: code[]{r1: float}. halt[int]", {"since the start of the block"});
  check_says("main: code[]{}. unpack[a, r1], pack[int, 1] as exists e. e\n unpack[a, r2], pack[int, 1] as exists e. e",
             {"← a is bound here"});
}

TEST_CASE("a derivation stops at the premise that fails") {
  tests::TalText read("main: code[]{}. mov r1, 1 ld r1, r1[0] halt[int]");
  const tal::Derivation derivation = tal::derive({read.named, &read.sources});
  CHECK_FALSE(derivation.holds);
  const std::vector<tal::Step>& steps = derivation.blocks.at(0).steps;
  REQUIRE(steps.size() == 2);
  CHECK(steps[0].holds);
  CHECK(steps[0].after->registers == tal::RegisterFile{{"r1", "int"}});
  CHECK_FALSE(steps[1].holds);
  CHECK(steps[1].premises.back().premise == tal::Premise::LoadTuple);
}

TEST_CASE("a slip in a program is explained, or else the program runs safely") {
  const char* const wanted = std::getenv("TAL_SLIPS");
  const int rounds = wanted == nullptr ? 300 : std::atoi(wanted);
  std::mt19937 random(1);
  std::array<int, 2> verdicts{};
  for (const char* const path : {"tests/cases/tal/every_instruction.tal", "examples/factorial.tal"}) {
    const std::string original = tal::read_file(tests::project_path(path));
    for (int round = 0; round < rounds; ++round) {
      const std::string text = mutated(original, random);
      CAPTURE(text);
      std::optional<tests::TalText> read;
      try {
        read.emplace(text);
      } catch (const tal::Rejected&) {
        continue;
      }
      const bool accepted = check_text(read->named, read->sources, {.explain = true}).empty();
      ++verdicts.at(accepted ? 1 : 0);
      CHECK(tal::derive({read->named, &read->sources}).holds == accepted);
      tests::Capture console;
      try {
        talc::machine::evaluate(read->named, console, {.max_steps = 500, .retype = accepted, .max_heap = 1'000'000});
      } catch (const talc::machine::Stuck& stuck) {
        CHECK_MESSAGE(!accepted, stuck.what());
      } catch (const std::runtime_error&) {
        // A trap or the step limit.
      }
    }
  }
  CHECK(verdicts[0] > rounds / 10);
  CHECK(verdicts[1] > rounds / 10);
}
