#include "tests/stages/lowering.hpp"

#include <doctest/doctest.h>

#include "compiler/1-front/sf/parser.hpp"
#include "compiler/2-passes/lower/passes.hpp"
#include "compiler/calculi/f/check.hpp"
#include "compiler/calculi/f/evaluate.hpp"
#include "compiler/calculi/ir/check.hpp"
#include "compiler/calculi/ir/evaluate.hpp"
#include "compiler/calculi/ir/print.hpp"
#include "tests/support/console.hpp"

namespace talc::stage_tests {
namespace {

template <class Program>
std::string recorded(const Program& program) {
  tests::Capture console;
  try {
    const int status = evaluate(program, console);
    return console.out + "exit " + std::to_string(status);
  } catch (const tal::runtime::Trap& trap) {
    return console.out + "trap: " + trap.what();
  }
}

}  // namespace

f::Program system_f(const std::string& text) {
  tal::SourceMap sources;
  f::Program program = sf::parse(sources.add("test.sf", text));
  f::check(program);
  return program;
}

void lower_checked(ir::Program& program, bool packages, const std::function<void(ir::Program&)>& visit) {
  const auto reached = [&](ir::Stage stage) {
    INFO(ir::stage_name(stage));
    REQUIRE(program.stage == stage);
    ir::check(program);
    visit(program);
  };
  reached(ir::Stage::K);
  lower::close(program, packages);
  reached(ir::Stage::C);
  lower::hoist(program);
  reached(ir::Stage::H);
  lower::allocate(program);
  reached(ir::Stage::A);
}

std::string behaviour(const f::Program& program) { return recorded(program); }
std::string behaviour(const ir::Program& program) { return recorded(program); }

}  // namespace talc::stage_tests
