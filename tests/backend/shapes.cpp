// What the code for small programs looks like. The optimiser is left out, so that each keeps its functions.
#include <doctest/doctest.h>

#include <algorithm>

#include "compiler/2-passes/lower/passes.hpp"
#include "compiler/3-backend/backend.hpp"
#include "compiler/4-assembler/assembler.hpp"
#include "compiler/driver/pipeline.hpp"
#include "tests/support/process.hpp"
#include "verifier/text/printer.hpp"

namespace talc::backend_test {
namespace {

using tests::contains;

ir::Program lowered(const std::string& text, bool paper = false) {
  driver::Compilation compilation;
  compilation.add("shape.sf", text);
  compilation.reach(driver::Stage::F);
  ir::Program program = lower::to_cps(std::move(compilation.f), paper);
  lower::close(program, paper);
  lower::hoist(program);
  lower::allocate(program);
  return program;
}

tal::NamedProgram generated(const std::string& text, bool paper = false) {
  ir::Program program = lowered(text, paper);
  tal::NamedProgram named = backend::generate(program);
  assembler::minimise(named.program);
  return named;
}

// The block's header, and then its instructions, each followed by "; ".
std::string listing(const std::string& text, const std::string& name = "f") {
  const tal::NamedProgram named = generated(text);
  const auto block = std::ranges::find(named.names.blocks, name, &tal::BlockNames::name);
  REQUIRE(block != named.names.blocks.end());
  const auto id = static_cast<tal::BlockId>(block - named.names.blocks.begin());
  tal::Printer printer(named.program, named.names);
  printer.enter(id);
  std::string lines = printer.header() + ". ";
  for (const tal::Instruction& instruction : named.program.blocks[index(id)].body.code) {
    lines += printer.instruction(instruction.operation) + "; ";
  }
  return lines;
}

void check_holds(const std::string& text, std::initializer_list<std::string> parts,
                 std::initializer_list<std::string> absent = {}) {
  CAPTURE(text);
  for (const std::string& part : parts) CHECK_MESSAGE(contains(text, part), part);
  for (const std::string& part : absent) CHECK_MESSAGE(!contains(text, part), part);
}

// `pattern` once for each number below `count`, with that number for every @.
std::string repeated(const std::string& pattern, int count) {
  std::string text;
  for (int i = 0; i < count; ++i) {
    for (const char letter : pattern) text += letter == '@' ? std::to_string(i) : std::string(1, letter);
  }
  return text;
}

const std::string indexing = "let f = fun (a: array[int]). array_get(a, 5) + 1 in let a = make_array(1) in ";

}  // namespace

TEST_CASE("a base case has no frame, and a value that crosses a call is stored once") {
  const std::string code = listing("(fix f(n: int): int. if n < 2 then n else f (n - 1) + f (n - 2)) 9");
  check_holds(code, {"ret; .L0:; salloc 2; mov s0, r1; sub r1, r1, 1; call f; ", "add r1, r1, s1; sfree 2; ret; "},
              {"set"});
}

TEST_CASE("floats travel in float registers unless the function's address is taken") {
  const std::string half = "let f = fun (x: float). x *. 0.5 in ";
  CHECK(listing(half + "f 3.0") == "code[]{f1: float} -> {f1: float}. fmul f1, f1, 0.5; ret; ");
  check_holds(listing(half + "(f,)"), {"r2: float} -> {r1: float}"}, {"f1: float"});
}

TEST_CASE("() is not passed to a known function") {
  CHECK(listing("let f = fun (u: ()). u in f ()") == "code[]{} -> {}. ret; ");
}

TEST_CASE("a function raises only what a handler may catch") {
  const std::string halts = "call bad_index";
  check_holds(listing(indexing + "f a"), {halts}, {"raise"});
  check_holds(listing(indexing + "try f a { exception e => 0 }"), {"raises exn", "raise; "}, {halts});
  const std::string other = "try f a { exception e => match e { Division_by_zero => 0 | _ => ";
  check_holds(listing(indexing + other + "raise[int] e } }"), {halts}, {"raise"});
  check_holds(listing(indexing + other + "array_set(a, 0, 0); raise[int] e } }"), {"raises exn"}, {halts});
  check_holds(listing(indexing + "f a + try 1 / array_get(a, 0) { exception e => 0 }"), {halts}, {"raise"});
}

TEST_CASE("nothing is saved around a call that can't return, and it comes last") {
  const std::string code = listing(
      "let stop = fun (n: int). raise[int] (Invalid_argument(\"no\")) in "
      "let f = fun (n: int). (if n < 0 then stop n else 1) + n in f 1");
  check_holds(code, {}, {"salloc"});
  CHECK(code.ends_with("call stop; "));
}

TEST_CASE("loads, masks and small shifts join the instruction that uses them") {
  check_holds(listing("let f = fun (p: (int, int)). #1 p * #2 p in f (1, 2)"), {"ld r2, r1[0]; mul r2, r2, r1[1]"});
  check_holds(listing("let f = fun (n: int). if0(bit_and(n, 4), 1, 2) in f 1"), {"bany r1, 4, "}, {"and"});
  check_holds(listing("let f = fun (n: int). n * 4 + n + 7 in f 1"), {"lea r1, r1 + r1 * 4 + 7; ret"});
}

TEST_CASE("a load does not move past a store") {
  const std::string code = listing("let f = fun (p: (mut int)). let old = #1 p in #1 p := 0; 2 - old in f (mut 1)");
  CHECK(code.find("r1[0]") < code.find("st "));
}

TEST_CASE("many constructors get a jump table, and few get comparisons") {
  const auto matching = [](int count) {
    return listing("let data t = Last" + repeated(" | C@(int)", count) + " in let f = fun (x: t). match x { Last => 0" +
                   repeated(" | C@(n) => n + @", count) + " } in f Last");
  };
  check_holds(matching(8), {"switch r1[0], 1, "});
  check_holds(matching(3), {}, {"switch"});
}

TEST_CASE("the paper's translation spills without a stack") {
  const std::string text = "(fun (n: int). " + repeated("let x@ = n * @ in ", 40) + repeated("x@ - ", 40) + "0) 1";
  check_holds(tal::print_program(generated(text, true)), {"r20"}, {"salloc", "call", "ret"});
}

TEST_CASE("filling a new array does not branch to a handler") {
  const std::string text = "let f = fun (n: int). try array_length(make_array(n, 1, 2)) { exception e => 0 } in f 1";
  check_holds(listing(text), {"bad_index"}, {"out_of_bounds"});
}

TEST_CASE("only what is used is emitted, and only what is printed is named") {
  const tal::NamedProgram named = generated(
      "let data unused = Unused in let data inner = Hidden(int) | Other in let data outer = Shown(string) in "
      "let spare = fun (n: int). \"never\" in "
      "match Hidden(1) { Hidden(n) => (Shown(\"twice\"), \"twice\") | Other => (Shown(\"\"), \"\") }");
  const std::string& constants = named.program.constants;
  check_holds(constants, {"Shown"}, {"Hidden", "never"});
  CHECK(constants.find("twice") == constants.rfind("twice"));
  CHECK(named.program.types.data_types.size() == 2);
  CHECK(named.program.blocks.size() == 1);
}

TEST_CASE("selected code is shown over the source's variables") {
  ir::Program program = lowered("let f = fun (n: int). let twice = n + n in if twice < 5 then twice else 0 in f 1");
  check_holds(backend::print_selected(program),
              {"enter %n: int = r1", "add %twice, %n, %n", "blt %twice, 5, .b", "ret r1 = %twice"});
}

TEST_CASE("types that nest too deep for the checker are the program's fault") {
  ir::Program program = lowered("let p = 0 in " + repeated("let p = (p,) in ", 2100) + "p");
  CHECK_THROWS_AS(backend::generate(program), tal::Rejected);
}

}  // namespace talc::backend_test
