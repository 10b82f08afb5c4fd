// Generated code must be well typed, and do what the interpreter of λA does.
// TAL_SEED and TAL_PROGRAMS choose other programs, or more.
#include <doctest/doctest.h>

#include <cstdlib>

#include "compiler/2-passes/lower/passes.hpp"
#include "compiler/3-backend/backend.hpp"
#include "compiler/4-assembler/assembler.hpp"
#include "compiler/calculi/ir/check.hpp"
#include "compiler/calculi/ir/evaluate.hpp"
#include "runtime/commands/run_object.hpp"
#include "tests/backend/random_program.hpp"
#include "tests/support/console.hpp"
#include "tests/support/process.hpp"
#include "verifier/text/check_program.hpp"

namespace talc::backend_test {
namespace {

std::uint64_t setting(const char* name, std::uint64_t otherwise) {
  const char* text = std::getenv(name);
  return text == nullptr ? otherwise : std::stoull(text);
}

tests::Ran interpret(const ir::Program& program) {
  tests::Capture console;
  try {
    const int status = ir::evaluate(program, console);
    return {status, console.out};
  } catch (const tal::runtime::Trap& trap) {
    return {3, console.out, trap.what()};
  }
}

tests::Ran run_natively(tal::NamedProgram& named) {
  assembler::legalise(named.program);
  assembler::minimise(named.program);
  tests::Capture console;
  const int status = tal::runtime::run_object(assembler::write_object(named), "random", {}, console);
  return {status, console.out, console.err};
}

}  // namespace

TEST_CASE("random programs give the interpreter's answer") {
  const std::uint64_t first = setting("TAL_SEED", 0);
  for (std::uint64_t seed = first; seed < first + setting("TAL_PROGRAMS", 600); ++seed) {
    CAPTURE(seed);
    ir::Program program = random_program(seed);
    lower::allocate(program);
    ir::check(program);
    const tests::Ran expected = interpret(program);
    if (seed % 16 == 0) CHECK(tests::contains(backend::print_selected(program), "main: code[]"));

    tal::NamedProgram named = backend::generate(program);
    for (const tal::Refusal& refusal : tal::check_program(named.program)) FAIL(std::string(refusal.what()));
    const tests::Ran found = run_natively(named);
    CAPTURE(found);
    CHECK(found.status == expected.status);
    CHECK(found.out == expected.out);
    CHECK(tests::contains(found.err, expected.err));
  }
}

}  // namespace talc::backend_test
