#include "tests/stages/lowering.hpp"

#include <doctest/doctest.h>

#include "compiler/f/check.hpp"
#include "compiler/f/evaluate.hpp"
#include "compiler/ir/check.hpp"
#include "compiler/ir/evaluate.hpp"
#include "compiler/ir/print.hpp"
#include "compiler/lower/passes.hpp"
#include "compiler/sf/parser.hpp"

namespace talc::test {
namespace {

struct Recorder final : tal::runtime::Console {
  std::string text;
  void write(int, std::string_view more) override { text += more; }
  void flush(int) override {}
  std::size_t read(std::span<char>) override { return 0; }
};

template <class Program>
std::string recorded(const Program& program) {
  Recorder console;
  try {
    const int status = evaluate(program, console);
    return console.text + "exit " + std::to_string(status);
  } catch (const tal::runtime::Trap& trap) {
    return console.text + "trap: " + trap.what();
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

void check_every_stage(const f::Program& program, const std::string& expected) {
  for (const Route& route : routes) {
    INFO(std::string(route.name));
    ir::Program lowered = lower::to_cps(program, route.paper);
    lower_checked(lowered, route.packages, [&](const ir::Program& stage) { CHECK(behaviour(stage) == expected); });
  }
}

}  // namespace talc::test
