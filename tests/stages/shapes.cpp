// What the passes promise of their output, beyond its meaning.

#include <doctest/doctest.h>

#include <stdexcept>

#include "compiler/2-passes/lower/passes.hpp"
#include "compiler/calculi/ir/print.hpp"
#include "compiler/calculi/ir/scope.hpp"
#include "compiler/calculi/ir/visit.hpp"
#include "tests/stages/lowering.hpp"

namespace talc::stage_tests {
namespace {

using namespace ir;

Program tuned(const std::string& text) {
  const f::Program source = system_f(text);
  Program program = lower::to_cps(source, false);
  lower_checked(program, false, [&](const Program& stage) { CHECK(behaviour(stage) == behaviour(source)); });
  return program;
}

const Function& function_named(const Program& program, const std::string& name) {
  for (const FunctionId id : live_functions(program)) {
    if (program[program[id].name].name == name) return program[id];
  }
  throw std::out_of_range("no function is called " + name);
}

std::size_t parameters_of(const Program& program, const std::string& name) {
  return function_named(program, name)[BlockId::Entry].parameters.size();
}

template <class Form>
std::size_t count_in(const Function& function) {
  std::size_t count = 0;
  for (const Block& block : function.blocks) {
    for (const Declaration& declaration : block.declarations) count += is<Form>(declaration) ? 1 : 0;
  }
  return count;
}

std::size_t allocations(const Program& program) {
  std::size_t count = 0;
  for (const FunctionId id : program.globals) count += count_in<Malloc>(program[id]);
  return count;
}

TEST_CASE("the default translation has no administrative redexes") {
  const f::Program source =
      system_f("let f = fix f(n: int): int. if0(n, 1, f (n - 1)) in let y = f 3 in 2 * if0(y, y, 4)");
  CHECK(print(lower::to_cps(source, false)) == R"(code main().
  fix f(n: int): int.
    if0(n, b1, b2)
   b1:
    return 1
   b2:
    let x1: int = n - 1
    f(x1)
  let y: int = call f(3)
  if0(y, b2, b3)
 b2:
  jump b1(y)
 b3:
  jump b1(4)
 b1(x2: int):
  let x3: int = 2 * x2
  halt[int] x3
)");
}

TEST_CASE("in the paper's translation nothing is called and nothing returns") {
  const f::Program source = system_f("let f = fun (n: int). 10 / n in 1 + try f 0 { exception e => f 2 }");
  const Program program = lower::to_cps(source, true);
  for (const FunctionId id : live_functions(program)) {
    CHECK(program[id].results == std::vector{TypeId::None});
    CHECK(count_in<Call>(program[id]) == 0);
    for (const Block& block : program[id].blocks) CHECK(block.handler == BlockId::None);
  }
  CHECK(parameters_of(program, "f") == 3);
  CHECK(parameters_of(lower::to_cps(system_f("let f = fun (n: int). 10 / n in f 1"), true), "f") == 2);
}

TEST_CASE("every line of code keeps its place in the source") {
  const f::Program source = system_f("let f = fun (a: int). fun (b: int). (a, b * 7) in f 1 2");
  for (const Route& route : routes) {
    Program program = lower::to_cps(source, route.paper);
    lower_checked(program, route.packages, [](const Program& stage) {
      int products = 0;
      for (const Line& line : print_lines(stage)) {
        if (line.text.starts_with("  ") && !line.text.ends_with(":")) CHECK(line.span.end > line.span.begin);
        if (line.text.find(" * ") != std::string::npos && line.span.end - line.span.begin == 5) ++products;
      }
      CHECK(products == 1);
    });
  }
}

TEST_CASE("a function that is only called gets extra parameters, or one tuple") {
  const Program few = tuned("(fun (a: int). let b = a + 1 in let add = fun (x: int). x + a + b in add 3) 1");
  CHECK(allocations(few) == 0);
  CHECK(parameters_of(few, "add") == 3);

  const Program many = tuned(R"((fun (a: int).
    let b = a + 1 in let c = b + 1 in let d = c + 1 in let e = d + 1 in let f = e + 1 in let g = f + 1 in
    let rec one: int -> int = fun (x: int). if0(x, a + b + c, two (x - 1))
    and two: int -> int = fun (x: int). if0(x, d + e + f + g, one (x - 1)) in one 3) 1)");
  CHECK(allocations(many) == 1);
  CHECK(parameters_of(many, "one") == 2);
}

TEST_CASE("a Fix is split, so that a function captures only what it needs") {
  const Program program = tuned(R"((fun (a: int).
    let rec user: int -> int = fun (x: int). a + closed x and closed: int -> int = fun (x: int). x in user 3) 1)");
  CHECK(parameters_of(program, "closed") == 1);
}

TEST_CASE("recursion does not rebuild a closure") {
  const Program program = tuned(R"(let apply = fun (g: int -> int). g 0 in
    (fun (a: int). (fix f(n: int): int. if0(n, a, apply f + f (n - 1))) 2) 5)");
  CHECK(allocations(program) == 1);
  CHECK(count_in<Malloc>(function_named(program, "f")) == 0);
}

TEST_CASE("a sibling's closure is rebuilt only where it escapes") {
  const Program program = tuned(R"((fun (a: int).
    let rec f: int -> int = fun (n: int). if0(n, a, g (n - 1))
    and g: int -> int = fun (n: int). if0(n, #1 (f, a) 0, f (n - 1)) in #1 (g, a) 4) 5)");
  CHECK(count_in<Malloc>(function_named(program, "f")) == 0);
  CHECK(count_in<Malloc>(function_named(program, "g")) == 2);
}

TEST_CASE("closed functions, constant records and main's values are static") {
  const Program program = tuned(R"(let apply = fun (g: int -> int). g 0 in
    let n = apply (fun (x: int). 4) in
    let total = (mut n, n + 1) in
    let add = fun (x: int). #1 total := #1 total + x + n; #2 total in
    let table = fun (x: int). (1, ("two", add)) in
    add (apply add) + #1 (table 0))");
  CHECK(allocations(program) == 0);
  CHECK(parameters_of(program, "add") == 1);
}

TEST_CASE("a value that main defines in a loop is captured") {
  Program program = lower::to_cps(system_f("let n = 1 + 1 in let get = fun (u: ()). n in (get, get)"), false);
  // main becomes: loop(i, old): n = i + 1; fix get; if0(i, loop(1, get), halt old()).
  Function& main = program[program.main];
  const VarId get = program[as<Fix>(main.blocks[0].declarations[1])->functions[0]].name;
  const TypeId code = program[get].type;
  const VarId i = program.variable("i", TypeId::Int);
  const VarId result = program.variable("result", TypeId::Int);
  const VarId first = program.variable("first", program.types.array(code));
  const VarId old = program.variable("old", code);
  const VarId saved = program.variable("saved", program[first].type);
  const VarId none = program.variable("none", program[first].type);
  Block loop{{i, first}, std::move(main.blocks[0].declarations), {}};
  loop.declarations[0].arguments[0] = Atom::of(i);
  loop.declarations[2] = {Primitive{Prim::MakeArray, code}, {saved}, {Atom::of(get)}};
  loop.terminator = {Switch{{0}}, {Atom::of(i)}, {{BlockId{1}, {Atom::integer(1), Atom::of(saved)}}, {BlockId{2}}}};
  main.blocks = {{{},
                  {{Primitive{Prim::MakeArray, code}, {none}, {}}},
                  {Jump{}, {}, {{BlockId{1}, {Atom::integer(0), Atom::of(none)}}}}},
                 loop,
                 {{},
                  {{Primitive{Prim::ArrayGet, code}, {old}, {Atom::of(first), Atom::integer(0)}},
                   {Call{}, {result}, {Atom::of(old), Atom::unit()}}},
                  {Halt{TypeId::Int}, {Atom::of(result)}}}};
  lower_checked(program, false, [](const Program& stage) { CHECK(behaviour(stage) == "1\nexit 0"); });
}

TEST_CASE("the last value of a loop's variable is not captured") {
  Program program = lower::to_cps(system_f("let n = 5 - 1 in let get = fun (u: ()). n + 7 in get ()"), false);
  // main becomes: loop(i): n = i - 1; if0(n, the rest, loop(n)).
  Function& main = program[program.main];
  Block rest = main.blocks[0];
  const VarId i = program.variable("i", TypeId::Int);
  const Atom n = Atom::of(rest.declarations[0].results[0]);
  Block loop{{i}, {rest.declarations[0]}, {Switch{{0}}, {n}, {{BlockId{2}}, {BlockId{1}, {n}}}}};
  loop.declarations[0].arguments[0] = Atom::of(i);
  rest.declarations.erase(rest.declarations.begin());
  main.blocks = {{{}, {}, {Jump{}, {}, {{BlockId{1}, {Atom::integer(5)}}}}}, loop, rest};
  lower_checked(program, false, [](const Program& stage) { CHECK(behaviour(stage) == "7\nexit 0"); });
  CHECK(parameters_of(program, "get") == 1);
}

TEST_CASE("a captured value is loaded again after a call, and not otherwise") {
  const Program program = tuned(R"(let id = fun (x: int). x in let a = id 3 in
    let f = fun (x: int). if0(x, a, a + 1) + a + id x + a + a in f 0)");
  CHECK(count_in<Project>(function_named(program, "f")) == 4);
}

TEST_CASE("a Malloc is followed at once by its stores") {
  const Program program = tuned("(fun (a: int). ((a, (a + 1, a)), fun (u: ()). a)) 1");
  CHECK(allocations(program) == 4);
  for (const FunctionId id : program.globals) {
    for (const Block& block : program[id].blocks) {
      VarId unfinished = VarId::None;
      for (const Declaration& declaration : block.declarations) {
        CHECK(is<Initialise>(declaration) == (unfinished != VarId::None));
        const bool partial =
            !declaration.results.empty() && program.types.kind(program[declaration.results[0]].type) == Kind::Partial;
        unfinished = partial ? declaration.results[0] : VarId::None;
      }
    }
  }
}

}  // namespace
}  // namespace talc::stage_tests
