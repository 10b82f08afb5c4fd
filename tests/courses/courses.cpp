// What a case file can't say about the course languages and the abstract machine.
#include <doctest/doctest.h>

#include <algorithm>
#include <string>
#include <vector>

#include "tests/support/process.hpp"

namespace {

using tests::contains;
using tests::Ran;

Ran talc(std::vector<std::string> command, std::string_view name, std::string_view text, std::string_view input = "") {
  const tests::TempDir folder;
  command.insert(command.begin(), "talc");
  command.push_back(folder.write(name, text));
  return tests::run(command, input);
}

// The machine code of a .sf program, on one line.
std::string cam_code(std::string_view text) {
  std::string listing = talc({"emit", "--stage=cam"}, "a.sf", text).out;
  std::ranges::replace(listing, '\n', ' ');
  listing.erase(std::unique(listing.begin(), listing.end(), [](char a, char b) { return a == ' ' && b == ' '; }),
                listing.end());
  return listing;
}

std::string repeated(std::string_view text, std::size_t count) {
  std::string all;
  while (count-- > 0) all += text;
  return all;
}

}  // namespace

TEST_CASE("the machine's code follows the classic schemes") {
  CHECK(cam_code("1 - 2") == "@0: DUPL LOAD 2 SWAP LOAD 1 SUB HALT ");
  CHECK(cam_code("#2 (1, 2)") == "@0: DUPL LOAD 2 SWAP LOAD 1 CONS SND HALT ");
  CHECK(cam_code("let x = 1 in let y = 2 in x") == "@0: DUPL LOAD 1 CONS DUPL LOAD 2 CONS SND FST HALT ");
  CHECK(cam_code("(fun (x: int). x) 7") ==
        "@0: DUPL LOAD 7 SWAP PUSH @1 SWAP CONS SPLIT IROT3 CONS SWAP CALL HALT @1: FST RETURN ");
  CHECK(cam_code("if0(3, 4, 5)") ==
        "@0: DUPL DUPL LOAD 0 SWAP LOAD 3 EQ BRANCH @1 @2 CALL HALT @1: LOAD 4 RETURN @2: LOAD 5 RETURN ");
  CHECK(cam_code("fix f(x: int): int. x") ==
        "@0: PUSH NIL CONS PUSH @1 SWAP CONS DUPL FST SWAP SET_FST FST HALT @1: FST RETURN ");
}

TEST_CASE("the machine runs the left operand first where that can be seen") {
  CHECK(cam_code("1 / 2 - 3 / 4") ==
        "@0: DUPL DUPL LOAD 2 SWAP LOAD 1 DIV SWAP DUPL LOAD 4 SWAP LOAD 3 DIV SWAP SUB HALT ");
  CHECK(contains(talc({"eval", "--stage=cam"}, "a.lam", "(1 2) + (#1 3)").err, "a.lam:1:2: expected a function"));
}

TEST_CASE("a trace shows each step and leaves the output alone") {
  CHECK(talc({"eval", "--stage=cam", "--trace"}, "a.sf", "let x = 5 in x") == Ran{0, "5\n",
                                                                                  "@0        DUPL           NIL\n"
                                                                                  "@0+1      LOAD 5         NIL | NIL\n"
                                                                                  "@0+2      CONS           5 | NIL\n"
                                                                                  "@0+3      FST            (5, NIL)\n"
                                                                                  "@0+4      HALT           5\n"});
}

TEST_CASE("a trace cuts a cyclic environment short, and shows that tail calls take no stack") {
  const Ran ran = talc({"eval", "--stage=cam", "--trace"}, "a.sf", "(fix f(n: int): int. if0(n, 7, f (n - 1))) 20");
  CHECK(ran.out == "7\n");
  CHECK(contains(ran.err, "..."));
  CHECK_FALSE(contains(ran.err, "more"));
}

TEST_CASE("the machine keeps recursive functions that are still in use while it frees the rest") {
  const std::string program =
      "let kept = fix f(n: int): int. if0(n, 42, f (n - 1)) in\n"
      "(fix loop(n: int): int. if0(n, kept 3, loop ((fix g(m: int): int. m - 1) n))) 3000";
  CHECK(talc({"eval", "--stage=cam"}, "a.sf", program) == Ran{0, "42\n", ""});
}

TEST_CASE("--dynamic ignores annotations") {
  const std::string program = "(define (f [x : Integer]) : Boolean (if x 1 2))\n(f (vector))";
  CHECK(talc({"run"}, "a.rkt", program).status == 1);
  CHECK(talc({"run", "--dynamic"}, "a.rkt", program) == Ran{0, "1\n", ""});
  CHECK(talc({"run", "--dynamic"}, "a.rkt", "(project (inject (vector 1) (Vector Integer)) (Vector Integer))").out ==
        "'#(1)\n");
}

TEST_CASE("a trap names its place in characters, and its cause") {
  CHECK(contains(talc({"run"}, "a.lam", "// λ\n(λf. f 1) 2").err, "a.lam:2:6: expected a function"));
  CHECK(contains(talc({"run"}, "a.rkt", "((λ (f) (f 1 2)) 3)").err, "a.rkt:1:10: expected a function of 2 arguments"));
  CHECK(contains(talc({"run"}, "a.rkt", "(read)", " \n").err, "the input has ended"));
  CHECK(contains(talc({"run"}, "a.rkt", "(read)", "#t").err, "not an integer"));
  CHECK(contains(talc({"run"}, "a.rkt", "(read)", "-9223372036854775809").err, "does not fit"));
}

TEST_CASE("read takes numbers that straddle its buffer") {
  const std::string program = "(let ([n 2000] [sum 0]) (while (> n 0) (set! sum (+ sum (read))) (set! n (- n 1))) sum)";
  CHECK(talc({"run"}, "a.rkt", program, repeated("1234\r\n", 2000)).out == "2468000\n");
}

TEST_CASE("printing a cyclic vector ends") {
  const Ran ran = talc({"run"}, "a.rkt", "((lambda (v) (vector-set! v 0 v) v) (vector 0))");
  CHECK(ran.status == 0);
  CHECK(ran.out.ends_with("#(#(...\n"));
}

TEST_CASE("long programs and large types") {
  constexpr std::size_t length = 100'000;
  const std::string lets = "(let ([x 0]) " + repeated("(let ([x (+ x 1)]) ", length) + "x" + repeated(")", length + 1);
  CHECK(talc({"eval", "--stage=cam"}, "a.rkt", lets).out == "100000\n");
  CHECK(talc({"eval", "--stage=f"}, "a.lam", "let x = 0 in " + repeated("let x = x + 1 in ", length) + "x").out ==
        "100000\n");
  const Ran doubled = talc({"run"}, "a.rkt", "(let* ([p 1]" + repeated("[p (vector p p)]", 60) + ") (+ p 1))");
  CHECK(doubled.status == 1);
  CHECK(doubled.err.size() < 4000);
  CHECK(contains(talc({"run"}, "a.rkt", repeated("(", 500'001)).err, "nest"));
}

TEST_CASE("an .ml term goes through the machine's own schemes, and can show its value") {
  const auto code = [](const std::string& text) {
    return talc({"emit", "--stage=cam", "--print-value"}, "a.ml", text).out;
  };
  const std::string call = "  SWAP\n  FST\n  SPLIT\n  IROT3\n  CONS\n  SWAP\n  CALL\n";
  CHECK(contains(code("let f (x : int) = x in f 1 + f 2"),
                 "  DUPL\n  DUPL\n  LOAD 2\n" + call + "  SWAP\n  DUPL\n  LOAD 1\n" + call + "  ADD\n  HALT\n"));
  CHECK(contains(code("(fun n -> n * 3) 4"), "SPLIT"));
  CHECK(talc({"eval", "--stage=cam", "--print-value"}, "a.ml", "(fun n -> n * 3) 4").out == "12\n");
}

TEST_CASE("listings fold support code away, but for those that read back") {
  const auto lines = [](std::vector<std::string> command) {
    command.insert(command.begin(), {"emit", "-O0"});
    const std::string listing = talc(command, "a.rkt", "(+ (read) (- 3))").out;
    CHECK(contains(listing, "lines of support code") == (command.size() == 3 && command[2] != "--stage=tal"));
    return std::ranges::count(listing, '\n');
  };
  for (const std::string stage : {"cam", "k", "c", "h", "a", "select", "homes", "patch", "asm"}) {
    CAPTURE(stage);
    CHECK(lines({"--stage=" + stage}) <= (stage == "cam" ? 30 : 20));
    CHECK(lines({"--stage=" + stage, "--whole"}) > 100);
  }
  CHECK(lines({"--stage=tal"}) > 100);
  CHECK(contains(talc({"emit", "-O0", "--stage=k"}, "a.ml", "let () = print_int (6 * 7)").out, " = 6 * 7\n"));
}
