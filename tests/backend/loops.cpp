// What the optimised code for a loop looks like. That it is right is the business of the generated array loops.
#include <doctest/doctest.h>

#include <algorithm>

#include "compiler/driver/pipeline.hpp"
#include "tests/support/process.hpp"
#include "verifier/text/printer.hpp"

namespace talc::backend_test {
namespace {

// The instructions of the first loop that is aligned for speed, where `turn` is run for each i from lo up to hi.
std::string first_loop(const std::string& turn) {
  driver::Compilation compilation;
  compilation.add("loop.sf",
                  "let export f as \"f\" = fun (a: array[int]) (b: array[int]) (p: array[float]) (s: bytes) (t: bytes) "
                  "(lo: int) (hi: int) (k: int). let rec go: int -> int -> int = fun (i: int) (sum: int). "
                  "if i < hi then go (i + 1) (" +
                      turn + ") else sum in go lo k in 0");
  compilation.reach(driver::Stage::Object);
  const tal::NamedProgram& named = compilation.tal;
  const auto aligns = [](const tal::Instruction& each) { return holds_alternative<tal::Nop>(each.operation); };
  const auto block = std::ranges::find_if(
      named.program.blocks, [&](const tal::Block& each) { return std::ranges::any_of(each.body.code, aligns); });
  REQUIRE(block != named.program.blocks.end());
  tal::Printer printer(named.program, named.names);
  printer.enter(static_cast<tal::BlockId>(block - named.program.blocks.begin()));
  auto at = std::ranges::find_if(block->body.code, aligns) + 1;
  const std::string head = printer.instruction(at->operation);
  const std::string closing = " " + head.substr(0, head.find(':')) + ";";
  std::string lines;
  while (!lines.ends_with(closing) && ++at != block->body.code.end())
    lines += " " + printer.instruction(at->operation) + ";";
  return lines;
}

void check_loop(const std::string& turn, const std::string& present, const std::string& absent = "bgeu") {
  const std::string code = first_loop(turn);
  CAPTURE(turn);
  CAPTURE(code);
  CHECK(tests::contains(code, present));
  CHECK(!tests::contains(code, absent));
}

}  // namespace

TEST_CASE("a counted loop has no bounds tests") {
  check_loop("sum * 3 + array_get(a, i + 1)", " + 1]");
  check_loop("sum * 3 + string_get(s, 4 * i + 3)", " + 3]");
  check_loop("sum * 3 + array_get(a, k * hi + i)", "add");
  check_loop("sum * 3 + array_get(a, hi - i) + array_get(b, 7)", "add");
  check_loop("array_get(a, bit_and(sum + string_get(s, i), 255))", "byte");
  check_loop("sum * 3 + string_get32(s, i)", "u32");
}

TEST_CASE("an index of which nothing is known keeps its test") {
  check_loop("array_get(a, sum)", "bgeu", "vld");
  check_loop("sum * 3 + array_get(a, array_get(b, i))", "bgeu", "vld");
}

TEST_CASE("masked shifts become rotations, and masked sums take 32 bits") {
  check_loop("let x = bit_and(sum + i, 0xFFFFFFFF) in bit_and(bit_or(shl(x, 5), shr(x, 27)), 0xFFFFFFFF)", "rol32",
             "shr");
  check_loop("bit_and(bit_or(shl(sum, 5), shr(sum, 27)) + i, 0xFFFFFFFF)", "rol32", "shr");
  check_loop("bit_and(sum * 31 + i, 0xFFFFFFFF)", "add32", "and");
  check_loop("bit_or(shl(sum, 13), shr(sum, 51))", "rol", "shr");
}

TEST_CASE("an element is changed in place, or stays in a register") {
  check_loop("let n = string_get(s, i) in array_set(a, n, array_get(a, n) + 1); sum", "update");
  check_loop("array_set(a, i, array_get(a, i - 1) * 3); sum", "st ", "ld ");
}

TEST_CASE("maps, stencils and sums of integers are vectorised") {
  check_loop("bytes_set(t, i, bit_xor(string_get(s, i), k)); sum", "pxor");
  check_loop("bytes_set(t, i, (string_get(s, i - 1) + string_get(s, i) + string_get(s, i + 1)) / 3); sum", "pmulhuw");
  check_loop("bytes_set(t, i, if string_get(s, i) > k then 255 else 0); sum", "pcmpgtb");
  check_loop("if string_get(s, i) == 10 then sum + 1 else sum", "psadbw");
  check_loop("sum + array_get(a, i)", "paddq");
  check_loop("array_set(p, i, array_get(p, i + 1) *. 0.5); sum", "mulpd");
}

TEST_CASE("a loop that reads what its last turn wrote is not vectorised") {
  check_loop("bytes_set(s, i, string_get(s, i - 1) + 1); sum", "st byte", "vld");
  check_loop("array_set(p, 0, array_get(p, 0) +. array_get(p, i)); sum", "fadd", "vld");
}

}  // namespace talc::backend_test
