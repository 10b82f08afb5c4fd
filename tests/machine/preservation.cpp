// Progress and preservation as a property: a well-typed program's every state is well typed, and none is stuck.
#include <doctest/doctest.h>

#include <cstdlib>

#include "compiler/driver/pipeline.hpp"
#include "compiler/driver/views.hpp"
#include "compiler/machines/tal/evaluate.hpp"
#include "tests/generator/generator.hpp"
#include "tests/support/console.hpp"
#include "tests/support/routes.hpp"
#include "verifier/trusted/binary/object.hpp"

namespace {

using talc::driver::Mode;

constexpr std::uint64_t most_steps = 3000;

// What it printed, if it got to its end.
std::optional<std::string> retyped_run(tal::Program& program, const tal::Names& names, const std::string& input) {
  tests::Capture console(input);
  try {
    talc::machine::evaluate(program, names, console, {.max_steps = most_steps, .retype = true});
    return console.out;
  } catch (const talc::machine::Stuck& stuck) {
    FAIL_CHECK(stuck.what() << "\n" << stuck.state);
  } catch (const talc::machine::OutOfSteps&) {
    // The steps so far were well typed.
  } catch (const tal::runtime::Trap&) {
    // A trap is a defined end.
  }
  return std::nullopt;
}

// The compiler's TAL, and then what the object's bytes decode to. Gives what both print.
std::optional<std::string> check_preservation(const tests::Subject& subject, Mode mode) {
  talc::driver::Compilation compilation({mode});
  compilation.language = *talc::driver::language_of(subject.path);
  compilation.add(subject.path, subject.text);
  compilation.reach(talc::driver::Stage::Patch);
  std::optional<std::string> printed = retyped_run(compilation.tal.program, compilation.tal.names, subject.input);
  compilation.reach(talc::driver::Stage::Object);
  tal::Object object;
  tal::decode_object(compilation.object, object);
  const std::optional<std::string> decoded = retyped_run(object.program, {}, subject.input);
  if (printed && decoded) CHECK(*printed == *decoded);
  return printed;
}

}  // namespace

TEST_CASE("the cases keep their types at every step") {
  std::size_t finished = 0;
  for (const char* const folder : {"tests/cases/tal", "tests/cases/sf", "tests/cases/rkt"}) {
    for (const std::string& path : tests::files_under(folder)) {
      if (!talc::driver::language_of(path)) continue;
      const tests::Case stated = tests::read_case(path);
      if (stated.expected.status != 0 || !stated.routes.interpreters) continue;
      CAPTURE(path);
      const std::optional<std::string> printed = check_preservation(stated.subject, Mode::Plain);
      if (printed) CHECK(printed == stated.expected.out);
      finished += printed ? 1 : 0;
    }
  }
  CHECK(finished > 20);
}

TEST_CASE("generated programs keep their types at every step") {
  const char* const wanted = std::getenv("TAL_RETYPED_PROGRAMS");
  const std::uint64_t count = wanted == nullptr ? 24 : std::strtoull(wanted, nullptr, 10);
  std::uint64_t finished = 0;
  for (std::uint64_t seed = 0; seed < count; ++seed) {
    CAPTURE(seed);
    // Every third seed is of the core language, which --paper needs.
    const Mode mode = std::array{Mode::Paper, Mode::Plain, Mode::Optimised}.at(seed % 3);
    finished += check_preservation({"generated.sf", tests::generate_program(seed, 2)}, mode) ? 1 : 0;
  }
  CHECK(finished > count / 2);
}
