// The talrun command, as a user meets it.
#include "tests/runtime/guest.hpp"
#include "tests/support/process.hpp"

namespace tal::tests {
namespace {

using ::tests::Ran;

// The script finds the program in x.o.
Ran with_object(const std::string& program, const std::string& script) {
  const ::tests::TempDir folder;
  folder.write("x.o", assemble(program));
  return folder.shell(script);
}

const std::string answer = "main: code[]{}. mov r1, 42; halt[int]";

}  // namespace

TEST_CASE("talrun takes an object from a file or from standard input") {
  CHECK(with_object(answer, "talrun x.o && talrun --collect-always - < x.o") == Ran{0, "42\n42\n", ""});
  CHECK(with_object(answer, "head -c 100 x.o | talrun -").status == 1);
  CHECK(with_object(answer, "talrun missing.o").status == 2);
  CHECK(with_object(answer, "talrun x.o > /dev/full") ==
        Ran{3, "", "x.o: trap: cannot write to standard output: No space left on device\n"});
}

TEST_CASE("talrun refuses a limit that makes no sense") {
  for (const std::string flag : {"--timeout=-1", "--timeout=nan", "--max-heap=0", "--max-stack=1e30", "--max-heap=x"})
    CHECK(with_object(answer, "talrun " + flag + " x.o").status == 2);
  CHECK(::tests::contains(with_object(answer, "talrun --timout=1 x.o").err, "did you mean '--timeout'"));
}

TEST_CASE("each of talrun's limits is a message and status 3") {
  CHECK(with_object("main: code[]{}. jmp main", "talrun --timeout=0.01 x.o") == Ran{3, "", "x.o: trap: out of time\n"});
  CHECK(with_object("main: code[]{}. call main", "talrun --max-stack=2 x.o") ==
        Ran{3, "", "x.o: trap: stack overflow: the stack is limited to 2 MB\n"});
  CHECK(with_object("main: code[]{}. mov r1, 4000000; call @new_bytes; halt[bytes]", "talrun --max-heap=3 x.o") ==
        Ran{3, "", "x.o: trap: out of memory: the heap is limited to 3 MB\n"});
}

TEST_CASE("talrun's time limit ends a read that blocks") {
  const std::string reader = R"(
      import read = "io.read" (bytes, int, int) -> int
      main: code[]{}. mov r1, 1; call @new_bytes; mov r2, 0; mov r3, 1; call read; halt[int])";
  const Ran ran = with_object(reader, "mkfifo silent && talrun --timeout=0.1 x.o <> silent");
  CHECK((ran.status == 3 && ran.err.ends_with("trap: out of time\n")));
}

TEST_CASE("talrun's time limit covers reading the object, and printing the result") {
  CHECK(with_object(answer, "mkfifo silent && talrun --timeout=0.01 - <> silent").status == 3);
  // Forty cells, which print as 2⁴⁰.
  const std::string shared = R"(
      data tree = Leaf | Node<tree, tree>
      main: code[]{}. mov r1, 0; mov r2, 40
        .next: loop {r1: tree, r2}
          malloc r3[tree, tree]; st r3[0], r1; st r3[1], r1; mov r1, r3; sub r2, r2, 1; bnz r2, .next
          halt[tree])";
  CHECK(with_object(shared, "talrun --timeout=0.005 x.o > /dev/null") == Ran{3, "", "x.o: trap: out of time\n"});
  CHECK(with_object(shared, "ulimit -d 16000; talrun --max-heap=1 --max-stack=1 x.o | tail -c 4").out == "...\n");
}

}  // namespace tal::tests
