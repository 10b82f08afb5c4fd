#include <doctest/doctest.h>

#include <set>

#include "compiler/1-front/common/lexer.hpp"
#include "compiler/calculi/core/type_printer.hpp"
#include "compiler/calculi/f/evaluate.hpp"
#include "compiler/calculi/f/explain.hpp"
#include "compiler/calculi/f/print.hpp"
#include "tests/support/console.hpp"
#include "tests/support/routes.hpp"
#include "verifier/source/files.hpp"

namespace tests {
namespace {

using namespace talc;

std::string repeated(std::string_view text, std::size_t count) {
  std::string all;
  while (count-- > 0) all += text;
  return all;
}

std::string value_of(const std::string& text) {
  Capture console;
  f::evaluate(read_checked(text), console);
  return console.out;
}

std::string type_of(const std::string& text, Notation notation) {
  const f::Program program = read_checked(text);
  return show_type(program.types, program[program.root].type, notation);
}

TEST_CASE("the rules in the code are those of the specification, and each has a rejected case") {
  const std::string specification = tal::read_file(project_path("specs/system-f.md"));
  std::set<std::string> specified;
  for (std::size_t at = 0; (at = specification.find("\n| T-", at)) != std::string::npos;) {
    at += 3;
    specified.insert(specification.substr(at, specification.find(' ', at) - at));
  }
  std::set<std::string> broken;
  for (const std::string& path : files_under("tests/cases/sf", ".sf")) {
    try {
      read_checked(tal::read_file(path));
    } catch (const tal::Rejected& rejected) {
      broken.insert(rejected.diagnostic.rule);
    }
  }
  // A parsed program can break these only in their premises.
  broken.insert({"T-Const", "T-Fun", "T-TypeFun", "T-Let", "T-Tuple"});
  for (const f::Rule& rule : f::rules()) {
    INFO(rule.name);
    CHECK(specified.erase(std::string(rule.name)) == 1);
    CHECK(broken.contains(std::string(rule.name)));
  }
  CHECK(specified.empty());
}

TEST_CASE("the checker refuses trees that no parser would make") {
  f::Program program;
  const f::VarId x = program.variable("x", TypeId::Int);
  const f::TermId use = program.add(f::Var{x});
  const f::TermId identity = program.add(f::Lambda{x, use});
  const auto check_root = [&](f::Form form) {
    program.root = program.add(std::move(form));
    f::check(program);
  };
  CHECK_THROWS_WITH(check_root(f::Tuple{{identity, program.add(f::Var{x})}}), "the variable x is not in scope");
  CHECK_THROWS_WITH(check_root(f::Tuple{{identity, identity}}), "this term is used in two places");
  CHECK_THROWS_WITH(check_root(f::Lambda{x, identity}), "a variable is bound twice");
  program[x].type = program.types.var(program.types.fresh("a"));
  CHECK_THROWS_WITH(check_root(f::Lambda{x, use}), "a type here is missing, or out of scope");
}

TEST_CASE("types print in both notations, and binders capture nothing") {
  const std::string text = "Fun a. fun (f: forall b. b -> a). (mut f, make_array(1.0))";
  CHECK(type_of(text, Notation::Paper) == "∀α. (∀β. β → α) → ⟨mut ∀β. β → α, array[float]⟩");
  CHECK(type_of(text, Notation::Source) == "forall a. (forall b. b -> a) -> (mut forall b. b -> a, array[float])");

  Types types;
  const TypeVarId bound = types.fresh("b");
  const TypeId open = types.forall(bound, types.arrow(types.var(bound), types.var(types.fresh("a"))));
  CHECK(show_type(types, open, Notation::Source) == "forall b. b -> a");
}

TEST_CASE("a type with 2^60 leaves prints in little room") {
  const f::Program program = read_checked("Fun a. fun (p: a). " + repeated("let p = (p, p) in ", 60) + "p");
  TypePrinter printer(program.types);
  CHECK(printer.brief(program[program.root].type).size() <= 200);
  CHECK(printer(program[program.root].type).size() < 200);
  CHECK(printer.take_abbreviations().size() < 20);
}

TEST_CASE("printing what was printed changes nothing") {
  for (const std::string& path : files_under("tests/cases/sf", ".sf")) {
    if (read_case(path).expected.status == tal::status::rejected) continue;
    INFO(path);
    const std::string printed = f::print(read_checked(f::print(read_checked(tal::read_file(path)))));
    CHECK(f::print(read_checked(printed)) == printed);
  }
}

TEST_CASE("long chains are read, checked, printed and run") {
  constexpr std::size_t length = 100'000;
  for (const std::string link : {"let x = 1 in ", "(); ", "if false then 0 else "}) {
    CHECK(value_of(f::print(read_checked(repeated(link, length) + "1"))) == "1\n");
  }
}

TEST_CASE("nested type abstractions take linear time to check") {
  constexpr std::size_t depth = 50'000;
  const f::Program program = read_checked("Fun a. " + repeated("Fun b. ", depth) + "fun (x: a). x");
  CHECK(program.types.depth(program[program.root].type) == depth + 2);
}

TEST_CASE("past the limits, the refusal is clear") {
  const doctest::Contains too_deep("nested more than");
  CHECK_THROWS_WITH(read_checked(repeated("(", 1'000'000)), too_deep);
  CHECK_THROWS_WITH(read_checked(repeated("1+", front::max_nesting + 1) + "1"), too_deep);
  const std::string exploding = "let type t[a] = (a, a) in " + repeated("let type t[a] = t[t[a]] in ", 40) + "1";
  CHECK_THROWS_WITH(read_checked(exploding), doctest::Contains("types"));
}

TEST_CASE("the interpreter recurses a million deep") {
  CHECK(value_of("(fix sum(n: int): int. if0(n, 0, n + sum (n - 1))) 1000000") == "500000500000\n");
}

}  // namespace
}  // namespace tests
