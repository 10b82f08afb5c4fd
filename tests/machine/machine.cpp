#include "compiler/machines/tal/machine.hpp"

#include <doctest/doctest.h>

#include "compiler/machines/tal/retype.hpp"
#include "tests/support/console.hpp"
#include "tests/support/routes.hpp"
#include "tests/support/tal_text.hpp"
#include "verifier/source/files.hpp"

namespace {

using talc::machine::Options;

// What it prints, or how it stops.
std::string outcome(const std::string& text, const Options& options = {}) {
  tests::TalText read(text);
  tests::Capture console;
  try {
    talc::machine::evaluate(read.named, console, options);
    return console.out;
  } catch (const std::runtime_error& stop) {
    return stop.what();
  }
}

}  // namespace

TEST_CASE("a rejected case gets stuck as it says") {
  std::size_t count = 0;
  for (const std::string& path : tests::files_under("tests/cases/tal", ".tal")) {
    const std::string text = tal::read_file(path);
    const std::optional<std::string> reason = tests::stated(text, "unchecked: ");
    if (!reason) continue;
    ++count;
    const std::string stop = outcome(text, {.max_steps = 1000});
    CHECK_MESSAGE((stop.starts_with("the machine is stuck") && tests::contains(stop, *reason)), path << ": " << stop);
  }
  CHECK(count > 40);
}

TEST_CASE("a trace shows every state") {
  CHECK(outcome("main: code[]{}. malloc r1[int] call f[int] halt[int] f: code[a]{} -> {r1: int}. mov r1, 7 ret",
                {.trace = true}) ==
        R"(step 0
  H = {}
  R = {}
  I = malloc r1[int]; call f[int]; halt[int]   (in main)
step 1
  H = {ℓ1 ↦ <?int>}
  R = {r1 ↦ ℓ1}
  I = call f[int]; halt[int]   (in main)
step 2
  H = {ℓ1 ↦ <?int>}
  R = {r1 ↦ ℓ1}
  S = main
  I = mov r1, 7; ret   (in f, with a = int)
step 3
  H = {}
  R = {r1 ↦ 7}
  S = main
  I = ret   (in f, with a = int)
step 4
  H = {}
  R = {r1 ↦ 7}
  I = halt[int]   (in main)
7
)");
}

TEST_CASE("limits end a run that would not") {
  CHECK(outcome("main: code[]{}. jmp main", {.max_steps = 100}) == "the step limit is reached");
  CHECK(outcome("main: code[]{}. call main", {.max_stack = 10'000}) == "stack overflow");
  CHECK(outcome("main: code[]{}. mov r1, 0x7fffffffffffffff mov r2, 0 call @new_array[int] halt[array[int]]") ==
        "out of memory");
  CHECK(outcome(R"(data chain = End | Link<chain, array[int]>
                   main: code[]{}. salloc 1 mov s0, 0
                   .more: loop {s0: chain} frame 1
                   mov r1, 10000 mov r2, 0 call @new_array[int]
                   malloc r2[chain, array[int]] st r2[0], s0 st r2[1], r1 mov s0, r2 jmp .more)",
                {.max_heap = 8'000'000}) == "out of memory");
}

TEST_CASE("garbage is collected, cycles too, and what is live is kept") {
  CHECK(outcome(R"(data ring = End | Link<ring, array[int]>
                   main: code[]{}. salloc 2 mov s0, 200 malloc r1[int] st r1[0], 42 mov s1, r1
                   .more: loop {s0, s1} frame 2
                   mov r1, 10000 mov r2, 0 call @new_array[int]
                   malloc r2[ring, array[int]] st r2[0], 0 st r2[1], r1 st r2[0], r2
                   sub s0, s0, 1 bnz s0, .more
                   mov r1, s1 halt[<int>])",
                {.max_heap = 8'000'000}) == "(42,)\n");
}

TEST_CASE("retyping notices a state that the checker did not foresee") {
  tests::TalText read("main: code[]{}. mov r1, 1 mov r2, r1 halt[int]");
  tal::Program& program = read.named.program;
  talc::machine::Retyper retyper(program);
  get<tal::Mov>(program.blocks[0].body.code[0].operation).source = tal::Operand::integer(2);

  tests::Capture console;
  talc::machine::Machine machine(program, read.named.names, console, {.retype = true});
  machine.start();
  retyper.check(machine);
  machine.step();
  CHECK_THROWS_WITH_AS(retyper.check(machine), "the machine is stuck: r1 should have type 1..1, but has the int 2",
                       talc::machine::Stuck);
}
