// The pass that puts in meters and probes. unsafe/meter.tal has the objects that dodge them.
#include <doctest/doctest.h>

#include "compiler/4-assembler/assembler.hpp"
#include "tests/verifier/objects.hpp"
#include "verifier/text/printer.hpp"

namespace {

std::string metered_text(const std::string& text) {
  tal::NamedProgram named = objects::parsed(text);
  talc::assembler::legalise(named.program);
  talc::assembler::meter(named.program);
  CHECK(objects::verdict(named) == "accepted");
  CHECK(objects::verdict(talc::assembler::write_object(named)) == "accepted");
  return tal::print_program(named);
}

std::size_t occurrences(const std::string& text, const std::string& word) {
  std::size_t count = 0;
  for (std::size_t at = 0; (at = text.find(word, at)) != std::string::npos; ++at) ++count;
  return count;
}

}  // namespace

TEST_CASE("a short function needs no meter, and a loop needs one") {
  CHECK(occurrences(metered_text("main: code[]{}. mov r1, 0; halt[int]"), " meter ") == 0);
  const std::string loop = metered_text(R"(main: code[]{}. mov r1, 9; align 16
    .again: loop {r1} bz r1, .skip; itof f1, r1; .skip: sub r1, r1, 1; bgt r1, 0, .again; halt[int])");
  CHECK(occurrences(loop, " meter ") == 1);
  CHECK(occurrences(loop, "probe") == 0);
}

TEST_CASE("a function that calls pays once, and tests the stack once") {
  const std::string text = metered_text(R"(main: code[]{}. mov r1, 0; halt[int]
    fib: code[]{r1: int} -> {r1: int}. blt r1, 2, .done; salloc 1; mov s0, r1; sub r1, r1, 1; call fib
    swap r1, s0; sub r1, r1, 2; call fib; add r1, r1, s0; sfree 1; .done: ret)");
  CHECK(occurrences(text, " meter ") == 1);
  CHECK(occurrences(text, "probe") == 1);
}
