// TAL_SEEDS=N and TAL_FIRST_SEED=S choose the programs. A failing one is shrunk, unless TAL_SHRINK=0.
// TAL_QUICK=1 suits a long run: most programs are small, and only the largest are tested thoroughly.
#include "tests/generator/generator.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cstdlib>

#include "compiler/calculi/f/evaluate.hpp"
#include "runtime/commands/run_object.hpp"
#include "tests/generator/array_loops.hpp"
#include "tests/support/console.hpp"
#include "tests/support/routes.hpp"

namespace tests {
namespace {

constexpr std::string_view generated_path = "generated.sf";

std::uint64_t setting(const char* name, std::uint64_t otherwise) {
  const char* const given = std::getenv(name);
  return given == nullptr ? otherwise : std::stoull(given);
}

// What F's interpreter makes of the program. Nothing if it runs too long or prints too much.
std::optional<Expected> meaning_of(const std::string& text) {
  constexpr std::uint64_t most_steps = 200'000;
  constexpr std::size_t most_output = 100'000;
  const talc::f::Program program = read_checked(text);
  Capture console;
  Expected expected;
  try {
    expected.status = talc::f::evaluate(program, console, most_steps);
  } catch (const tal::runtime::Trap& trap) {
    if (!contains(trap.what(), "uncaught exception")) return std::nullopt;
    expected = {tal::status::trapped, {}, {trap.what()}};
  }
  expected.out = console.out;
  return console.out.size() > most_output ? std::nullopt : std::optional(expected);
}

std::optional<Fault> fault_in(const std::string& text, const Routes& routes) {
  const std::optional<Expected> expected = meaning_of(text);
  return expected ? find_fault({std::string(generated_path), text}, *expected, routes) : std::nullopt;
}

std::string smallest_with(const Fault& fault, const std::string& text) {
  const Routes routes{{fault.mode}, !fault.route.starts_with("run"), contains(fault.route, "collecting")};
  const auto same_kind = [&](const Fault& other) {
    const auto ending = [](const Fault& of) { return of.detail.substr(0, of.detail.find(',')); };
    return other.route == fault.route && ending(other) == ending(fault);
  };
  const std::string smallest = shrink(text, [&](const std::string& candidate) {
    const std::optional<Fault> found = fault_in(candidate, routes);
    return found && same_kind(*found);
  });
  return fault_in(smallest, routes).value_or(fault).detail + "\n" + smallest;
}

TEST_CASE("a generated program has one meaning at every stage, in every mode") {
  const std::uint64_t first = setting("TAL_FIRST_SEED", 0);
  const std::uint64_t count = setting("TAL_SEEDS", 200);
  const bool quick = setting("TAL_QUICK", 0) != 0;
  std::uint64_t usable = 0;
  for (std::uint64_t seed = first; seed < first + count; ++seed) {
    INFO("seed ", seed);
    const bool large = quick ? seed % 64 == 0 : seed % 2 == 0;
    const std::string text = generate_program(seed, large ? 6 : quick ? 1 : 2);
    std::optional<Expected> expected;
    CHECK_NOTHROW_MESSAGE(expected = meaning_of(text), text);
    if (!expected) continue;
    ++usable;
    if (const auto fault = find_fault({std::string(generated_path), text}, *expected,
                                      {.collect_always = true, .thorough = large || !quick})) {
      FAIL_CHECK(fault->route << ": " << (setting("TAL_SHRINK", 1) != 0 ? smallest_with(*fault, text) : fault->detail));
    }
  }
  CHECK(usable >= count * 9 / 10);
}

// How many programs had each.
struct Tally {
  std::uint64_t linear = 0;
  std::uint64_t vectors = 0;
  std::uint64_t raising = 0;
};

Ran run_array_loop(const std::string& text, talc::driver::Options options, Tally& tally) {
  talc::driver::Compilation compilation(options);
  compilation.add(std::string(generated_path), text);
  try {
    compilation.reach(talc::driver::Stage::Object);
  } catch (const talc::driver::Failure& failure) {
    FAIL(failure.findings[0].diagnostic.message);
  }
  const auto is_packed = [](const tal::Instruction& each) { return holds_alternative<tal::Packed>(each.operation); };
  const std::vector<tal::Block>& blocks = compilation.tal.program.blocks;
  tally.linear += std::ranges::any_of(blocks, [](const tal::Block& each) { return each.body.linear; }) ? 1 : 0;
  tally.vectors += std::ranges::any_of(
                       blocks, [&](const tal::Block& each) { return std::ranges::any_of(each.body.code, is_packed); })
                       ? 1
                       : 0;
  Capture console;
  const int status = tal::runtime::run_object(compilation.object, "loop", {}, console);
  return {status, console.out, console.err};
}

TEST_CASE("a generated array loop does the same with its bounds proved as with each one tested") {
  const std::uint64_t first = setting("TAL_FIRST_SEED", 0);
  const std::uint64_t count = setting("TAL_SEEDS", 400);
  Tally optimised;
  Tally plain;
  for (std::uint64_t seed = first; seed < first + count; ++seed) {
    const std::string text = generate_array_loop(seed);
    INFO("seed ", seed, "\n", text);
    const Ran expected = run_array_loop(text, {.mode = talc::driver::Mode::Plain}, plain);
    const Ran found = run_array_loop(text, {.check_stages = seed % 8 == 0}, optimised);
    REQUIRE(expected.status == 0);
    CHECK(found.status == 0);
    CHECK(found.out == expected.out);
    plain.raising += contains(expected.out, "(-77, ") ? 1 : 0;
  }
  MESSAGE(count, " programs: ", optimised.linear, " with linear facts, ", optimised.vectors, " with vectors, ",
          plain.raising, " with a bad index");
  CHECK(plain.vectors == 0);
  CHECK(optimised.vectors >= count / 40);
  CHECK(plain.raising >= count / 4);
}

// Two have indices too wild for the checker's sums, and two a fast loop whose tests contradict each other.
TEST_CASE("a loop whose bounds can't be certified is compiled with its tests") {
  for (const std::uint64_t seed : {1593, 2515, 2944, 3624}) {
    const std::string text = generate_array_loop(seed);
    Tally tally;
    CHECK(run_array_loop(text, {}, tally) == run_array_loop(text, {.mode = talc::driver::Mode::Plain}, tally));
  }
}

TEST_CASE("shrinking keeps the fault and little else") {
  const std::string text = "let f = fun (x: int). (x * 7, x + 1) in let unused = (1, 2) in #1 (f 2) - #2 (f 3)";
  CHECK(shrink(text, [](const std::string& candidate) { return contains(candidate, "* 7"); }) ==
        "fun (x: int). x * 7\n");
}

}  // namespace
}  // namespace tests
