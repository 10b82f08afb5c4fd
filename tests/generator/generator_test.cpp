// TAL_SEEDS=N and TAL_FIRST_SEED=S choose the programs. A failing one is shrunk, unless TAL_SHRINK=0.
// TAL_QUICK=1 suits a long run: most programs are small, and only the largest are tested thoroughly.
#include "tests/generator/generator.hpp"

#include <doctest/doctest.h>

#include <cstdlib>

#include "compiler/calculi/f/evaluate.hpp"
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

TEST_CASE("shrinking keeps the fault and little else") {
  const std::string text = "let f = fun (x: int). (x * 7, x + 1) in let unused = (1, 2) in #1 (f 2) - #2 (f 3)";
  CHECK(shrink(text, [](const std::string& candidate) { return contains(candidate, "* 7"); }) ==
        "fun (x: int). x * 7\n");
}

}  // namespace
}  // namespace tests
