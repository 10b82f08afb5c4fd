// gdb, objdump and perf's map, as a user meets them.
#include <doctest/doctest.h>

#include "tests/support/process.hpp"

namespace {

constexpr std::string_view sums = R"(let square n =
  n * n
let rec total n =
  if n = 0 then 0 else
  let rest = total (n - 1) in
  print_int n;
  rest + square n
let () = let n = read_int () in
  print_int (total n)
)";

TEST_CASE("gdb stops at a line, steps to the next, and shows the callers") {
  for (const std::string mode : {"-O0", ""}) {
    const tests::TempDir folder;
    folder.write("sums.ml", sums);
    folder.write("input", "3\n");
    folder.write("script",
                 "set breakpoint pending on\nbreak sums.ml:2\nrun sums.o < input > output\nbt\n"
                 "delete\ntbreak sums.ml:6\ncontinue\necho <next>\nnext\ndelete\ncontinue\n");
    const tests::Ran ran =
        folder.shell("talc build -g " + mode + " sums.ml -o sums.o && gdb -batch -nx -x script talrun 2>&1");
    INFO(mode, "\n", ran.out);
    const std::string callers =
        folder.shell("sed -nE 's/^#.* ([a-z_0-9]+) \\(\\) at (sums.ml:[0-9]+)$/\\1 \\2/p'", ran.out).out;
    CHECK(callers.starts_with("square sums.ml:2\ntotal sums.ml:7\ntotal sums.ml:5\n"));
    CHECK(callers.ends_with("main sums.ml:9\n"));
    CHECK(tests::contains(ran.out.substr(std::min(ran.out.find("<next>"), ran.out.size())), "7\t  rest + square n"));
    CHECK(tests::contains(ran.out, "exited normally"));
  }
}

TEST_CASE("objdump shows lines, the DWARF is sound, and symbols are distinct") {
  const tests::TempDir folder;
  folder.write("sums.ml", sums);
  REQUIRE(folder.shell("talc build -g sums.ml -o g.o && talc build --paper sums.ml -o paper.o").status == 0);
  CHECK(tests::contains(folder.shell("objdump -dl g.o").out, "square():\nsums.ml:2\n"));
  CHECK(folder.shell("readelf -w g.o").err.empty());
  CHECK_FALSE(tests::contains(folder.shell("readelf -S paper.o").out, ".debug"));
  CHECK(folder.shell("nm -j paper.o | sort | uniq -d") == tests::Ran{});
}

TEST_CASE("perf's map is written when it is asked for") {
  const tests::TempDir folder;
  folder.write("sums.ml", sums);
  const std::string show_map = " sums.o <<< 3 > output & wait; cat /tmp/perf-$!.map; rm -f /tmp/perf-$!.map";
  CHECK(tests::contains(folder.shell("talc build sums.ml -o sums.o; talrun --perf-map" + show_map).out, " total\n"));
  CHECK(folder.shell("talrun" + show_map).out.empty());
}

}  // namespace
