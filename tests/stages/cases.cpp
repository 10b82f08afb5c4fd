// Every stage of every route agrees with F on the .sf cases, and on programs of extreme shape.

#include <doctest/doctest.h>

#include <algorithm>

#include "compiler/2-passes/lower/passes.hpp"
#include "compiler/calculi/ir/print.hpp"
#include "tests/stages/lowering.hpp"
#include "tests/support/routes.hpp"

namespace talc::stage_tests {
namespace {

std::string repeated(int count,
                     const std::function<std::string(const std::string& previous, const std::string& next)>& line) {
  std::string text;
  for (int i = 0; i < count; ++i) text += line(std::to_string(i), std::to_string(i + 1));
  return text;
}

// The variables and types that lowering makes are a measure of its work that no clock disturbs.
void check_linear(const std::function<std::string(int)>& text_of_size, int size) {
  const f::Program small = system_f(text_of_size(size));
  const f::Program large = system_f(text_of_size(2 * size));
  for (const Route& route : routes) {
    INFO(std::string(route.name));
    const auto work = [&](const f::Program& source) {
      ir::Program program = lower::to_cps(source, route.paper);
      lower_checked(program, route.packages, [](const ir::Program&) {});
      CHECK(behaviour(program) == behaviour(source));
      return program.variables.size() + program.types.size();
    };
    CHECK(10 * work(large) < 22 * work(small));
  }
}

// The suite of cases takes the routes that talc offers. Here flat closures are made without the optimiser, too.
TEST_CASE("the .sf cases behave alike at every stage") {
  int seen = 0;
  for (const std::string& path : tests::files_under("tests/cases", ".sf")) {
    const tests::Case stated = tests::read_case(path);
    if (stated.expected.status == tal::status::rejected || !stated.routes.interpreters) continue;
    INFO(path);
    const f::Program program = system_f(stated.subject.text);
    const std::string expected = behaviour(program);
    for (const Route& route : routes) {
      if (route.packages || (route.paper && tests::contains(stated.subject.text, "export"))) continue;
      INFO(std::string(route.name));
      ir::Program lowered = lower::to_cps(program, route.paper);
      lower_checked(lowered, route.packages, [&](const ir::Program& stage) { CHECK(behaviour(stage) == expected); });
    }
    ++seen;
  }
  CHECK(seen >= 14);
}

TEST_CASE("recursion goes a million deep") {
  const f::Program deep = system_f("(fix sum(n: int): int. if0(n, 0, 1 + sum (n - 1))) 1000000");
  CHECK(behaviour(lower::to_cps(deep, false)) == "1000000\nexit 0");
}

TEST_CASE("a long chain of lets lowers in linear space") {
  check_linear(
      [](int size) {
        const auto line = [](auto& previous, auto& next) { return "let x" + next + " = x" + previous + " + 1 in "; };
        return "let x0 = 0 in " + repeated(size, line) + "x" + std::to_string(size);
      },
      300);
}

TEST_CASE("if0s in a row share their continuations") {
  check_linear(
      [](int size) {
        const auto line = [](auto& previous, auto& next) {
          return "let x" + next + " = if0(x" + previous + ", 1, 0) in ";
        };
        return "let x0 = 0 in " + repeated(size, line) + "x" + std::to_string(size);
      },
      200);
}

TEST_CASE("types that are exponential as trees stay small") {
  const auto line = [](auto&, auto&) { return "let p = (p, p) in "; };
  const f::Program program = system_f("let p = (fun (x: int). fun (y: int). x) 1 in " + repeated(60, line) +
                                      "(fun (u: ()). let q = #1 p in 5) ()");
  for (const Route& route : routes) {
    ir::Program lowered = lower::to_cps(program, route.paper);
    lower_checked(lowered, route.packages, [](const ir::Program& stage) {
      CHECK(ir::print(stage).size() < 1'000'000);
      CHECK(behaviour(stage) == "5\nexit 0");
    });
  }
}

TEST_CASE("closures that capture closures keep shallow types") {
  const auto line = [](auto& previous, auto& next) {
    return "let f" + next + " = fun (y: a). f" + previous + " y in let p = (f" + next + ",) in ";
  };
  const f::Program source =
      system_f("(Fun a. fun (x: a). let f0 = fun (y: a). x in " + repeated(700, line) + "#1 p x) [int] 3");
  ir::Program program = lower::to_cps(source, false);
  lower_checked(program, false, [](const ir::Program& stage) { CHECK(behaviour(stage) == "3\nexit 0"); });
  std::uint32_t deepest = 0;
  for (const ir::Variable& variable : program.variables)
    deepest = std::max(deepest, program.types.depth(variable.type));
  CHECK(deepest < 250);
}

TEST_CASE("an export calls the value that main stored") {
  const f::Program source = system_f("let k = 2 + 3 in let export scale = fun (a: int). fun (b: int). k * a - b in 0");
  CHECK_THROWS_AS(lower::to_cps(source, true), tal::Rejected);
  for (const bool packages : {false, true}) {
    ir::Program program = lower::to_cps(source, false);
    REQUIRE(program.exports.size() == 1);
    // In place of a host, main itself calls the export: at its end, or before it has stored anything.
    const ir::VarId result = program.variable("result", TypeId::Int);
    const ir::Atom wrapper = ir::Atom::of(program[program.exports[0].function].name);
    const ir::Declaration call{ir::Call{}, {result}, {wrapper, ir::Atom::integer(4), ir::Atom::integer(1)}};
    ir::Program early = program;
    ir::Block& block = program[program.main].blocks[0];
    block.declarations.push_back(call);
    block.terminator.arguments = {ir::Atom::of(result)};
    lower_checked(program, packages, [](const ir::Program& stage) { CHECK(behaviour(stage) == "19\nexit 0"); });

    std::vector<ir::Declaration>& first = early[early.main].blocks[0].declarations;
    first.insert(first.begin(), call);
    lower_checked(early, packages,
                  [](const ir::Program& stage) { CHECK(behaviour(stage) == "trap: called before it is defined"); });
  }
}

}  // namespace
}  // namespace talc::stage_tests
