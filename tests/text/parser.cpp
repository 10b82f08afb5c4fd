#include "verifier/text/parser.hpp"

#include <doctest/doctest.h>
#include <fmt/core.h>

#include "tests/support/process.hpp"
#include "verifier/source/diagnostic.hpp"

namespace {

// The first line of the parser's complaint, or nothing.
std::string complaint(const std::string& text) {
  tal::SourceMap sources;
  try {
    tal::parse_program(sources.add("t", text));
    return "";
  } catch (const tal::Rejected& rejected) {
    const std::string whole = render(sources, rejected.diagnostic);
    return whole.substr(0, whole.find('\n'));
  }
}

std::string repeated(std::string_view piece, std::size_t times) {
  std::string text;
  for (std::size_t i = 0; i < times; ++i) text += piece;
  return text;
}

const std::string start = "main: code[]{}.\n";

}  // namespace

TEST_CASE("a syntax error names its place and its cause") {
  const std::pair<std::string, std::string> errors[] = {
      {"// nothing\n", "t:1:1: error: the file has no program"},
      {"other: code[]{}.\nhalt[int]", "t:1:1: error: the program has nowhere to start"},
      {"mov r1, 1", "t:1:1: error: expected a declaration"},
      {"main: code[]{}\nmov r1, 1", "t:1:14: error: expected '.' after '}'"},
      {"main: code[]{r1: int r2: int}.", "t:1:22: error: expected ',' or '}', found 'r2'"},
      {start + "mvo r1, 1", "t:2:1: error: unknown instruction 'mvo'; did you mean 'mov'?"},
      {start + "mov r1,\nhalt[int]", "t:2:7: error: expected a value after ','"},
      {start + "mov r1 5", "t:2:8: error: expected ',', found '5'"},
      {start + "add r1, 5, r1", "t:2:9: error: expected a register, found '5'"},
      {start + "jmp mian", "t:2:5: error: unknown label 'mian'; did you mean 'main'?"},
      {start + "jmp .agian\n.again: ret", "t:2:6: error: unknown local label 'agian'; did you mean 'again'?"},
      {start + "again:\njmp again", "t:2:1: error: expected 'code[…]{…}.' or a tuple"},
      {start + "halt[itn]", "t:2:6: error: unknown type or type variable 'itn'; did you mean 'int'?"},
      {start + "halt[<int^2>]", "t:2:11: error: an initialisation flag is from 0 to 1"},
      {start + "mov r1, 9223372036854775808", "t:2:9: error: this integer does not fit in 64 bits"},
      {start + "mov r1, 12abc", "t:2:9: error: a number can't run on into a name"},
      {start + "mov f16, 1.0", "t:2:5: error: the float registers are f1 to f15"},
      {start + "mov r1, \"open\nret", "t:2:9: error: this string has no closing quote"},
      {start + "mov r1, \"\\q\"", "t:2:10: error: unknown escape"},
      {start + "mov r1, “a”", "t:2:9: error: unexpected character '“'"},
      {start + "ld r1, r2", "t:2:8: error: expected a place in memory"},
      {start + "call @exti", "t:2:7: error: unknown service 'exti'; did you mean 'exit'?"},
      {start + "ret\n" + start, "t:3:1: error: the label 'main' is defined twice"},
      {start + "ret\nr2: code[]{}.", "t:3:1: error: 'r2' is a register, so it can't be a label"},
      {"type t = <u>\ntype u = <t>\n" + start, "t:2:11: error: the type 't' is defined in terms of itself"},
      {"type p[a] = <a>\n" + start + "halt[p]", "t:3:6: error: 'p' takes 1 type argument"},
      {"main: code[a, a]{}.", "t:1:15: error: the type variable a is already in scope"},
  };
  for (const auto& [text, expected] : errors) CHECK(complaint(text).substr(0, expected.size()) == expected);
}

TEST_CASE("nesting past the limit is refused, and up to it is read") {
  const auto tuple = [](std::size_t depth) {
    return start + "halt[" + repeated("<", depth) + "int" + repeated(">", depth) + "]";
  };
  CHECK(complaint(tuple(tal::max_type_depth)).empty());
  CHECK(tests::contains(complaint(tuple(tal::max_type_depth + 1)), "2000 deep"));
  CHECK(tests::contains(complaint(tuple(50'000)), "2000 deep"));
  CHECK(tests::contains(complaint(start + "mov r1, " + repeated("(", 50'000)), "2000 deep"));
  CHECK(tests::contains(complaint(start + "mov r1, " + repeated("pack[int, ", 20'000)), "2000 deep"));

  std::string chain = start + "ret\n";
  for (int i = 0; i < 5000; ++i) chain += fmt::format("cell{}: <cell{}>\n", i, i + 1);
  CHECK(tests::contains(complaint(chain + "cell5000: <>"), "2000 deep"));
}

TEST_CASE("each instruction has the span of its text") {
  tal::SourceMap sources;
  const tal::Source& source = sources.add("t", start + "  mov r1, 5 // five\n  .end: {r1: int}\n halt[int]");
  const tal::NamedProgram named = tal::parse_program(source);
  std::vector<std::string> pieces;
  for (const tal::Instruction& each : named.program.blocks[0].body.code) {
    pieces.push_back(source.text.substr(each.span.begin - source.base, each.span.end - each.span.begin));
  }
  CHECK(pieces == std::vector<std::string>{"mov r1, 5", ".end: {r1: int}", "halt[int]"});
}
