// Failures say where they happened: through the tools, Printexc and libtal.
#include <doctest/doctest.h>

#include <random>

#include "runtime/debug/backtrace.hpp"
#include "runtime/debug/dwarf.hpp"
#include "runtime/libtal/tal.h"
#include "tests/support/process.hpp"
#include "verifier/source/files.hpp"
#include "verifier/trusted/binary/object.hpp"

namespace {

using tests::contains;

// What follows the line with the trap.
std::string places(const std::string& options, std::string_view text, const std::string& name = "p.ml") {
  const tests::TempDir folder;
  folder.write(name, text);
  const tests::Ran ran = folder.shell("talc run " + options + " " + name, "3\n");
  CHECK_MESSAGE(ran.status == 3, ran.err);
  return ran.err.substr(ran.err.find('\n', ran.err.find("trap: ")) + 1);
}

constexpr std::string_view nested_calls = R"(let pick a i =
  a.(i) + 1
let twice a i =
  2 * pick a i
let () = let n = read_int () in
  print_int (twice [| 1; 2 |] n)
)";

constexpr std::string_view past_a_handler = R"(let rec find n =
  if n = 0 then raise Not_found else 1 + find (n - 1)
let () = let n = read_int () in
  (try print_int (find n) with Not_found -> ());
  try print_int (find n) with Exit -> ()
)";

TEST_CASE("an uncaught exception names its line, in every mode") {
  for (const std::string options : {"", "-O0", "--paper", "--metered"}) {
    CAPTURE(options);
    CHECK(places(options, nested_calls) == "  at p.ml:2, in pick\n");
  }
  CHECK(places("", "let a = [| 1; 2; 3; 4 |]\nlet f i =\n  a.(i) +\n  a.(i + 1)\nlet () = exit (f (read_int ()))") ==
        "  at p.ml:4, in f\n");
  CHECK(places("", "let n = 0 in\n1 / n", "p.sf") == "  at p.sf:2\n");
  CHECK(places("", "(+ (read)\n   (read))", "p.rkt") == "  at p.rkt:2\n");
}

TEST_CASE("a failure inside the library is put at the user's call") {
  for (const std::string options : {"", "-O0"}) {
    CHECK(
        places(options, "let n = read_int ()\nlet f l =\n  1 + List.nth l n\nlet () = exit (f [1; 2; 3; 4] + f [])") ==
        "  at p.ml:3, in f\n");
  }
}

TEST_CASE("the limits name a line too") {
  const std::string deep =
      "let rec f n =\n  if n = 0 then [] else 1 :: 2 :: List.rev (f (n + 1))\nlet () = exit (List.length (f (read_int "
      "())))";
  CHECK(places("--max-stack=1", deep).ends_with(", in f\n"));
  CHECK(contains(places("-g --max-stack=1", deep), " times)\n  called from p.ml:3\n"));
  const std::string endless =
      "let n = read_int ()\nlet rec spin k = if k = 0 then 0 else spin (k lor 1)\nlet () = exit (spin n)";
  CHECK(places("--timeout=0.2", endless) == "  at p.ml:2, in spin\n");
  CHECK(places("--fuel=100000", endless) == "  at p.ml:2, in spin\n");
  CHECK(places("--max-heap=8",
               "let rec grow l n = if n = 0 then l else\n  grow (n :: l) (n + 1)\nlet () = exit (List.length (grow [] "
               "1))") == "  at p.ml:2, in grow\n");
}

TEST_CASE("-g gives the callers, inlined or not") {
  for (const std::string options : {"-g", "-g -O0"}) {
    CAPTURE(options);
    CHECK(places(options, nested_calls) ==
          "  at p.ml:2, in pick\n  called from p.ml:4, in twice\n  called from p.ml:6\n");
    const std::string passed = places(options, past_a_handler);
    CHECK_MESSAGE((passed.starts_with("  at p.ml:2, in find") && passed.ends_with("  called from p.ml:5\n")), passed);
  }
}

TEST_CASE("Printexc has the backtrace under -g, and none without") {
  const std::string text =
      "let half n =\n  n / (n - 3)\nlet () = try print_int (1 + half (read_int ()))\n  with _ -> "
      "Printexc.print_backtrace stdout";
  const tests::TempDir folder;
  folder.write("p.ml", text);
  CHECK(folder.shell("talc run -g p.ml", "3\n").out == "  at p.ml:2, in half\n  called from p.ml:3\n");
  CHECK(folder.shell("talc run p.ml", "3\n") == tests::Ran{});
  CHECK(folder.shell("talc eval -g --stage=f p.ml", "3\n") == tests::Ran{});
}

std::string backtrace_in_host(const std::string& object) {
  tal_module* module = nullptr;
  tal_instance* instance = nullptr;
  tal_export* function = nullptr;
  REQUIRE(tal_load(object.data(), object.size(), &module, nullptr) == TAL_OK);
  REQUIRE(tal_instantiate(module, nullptr, nullptr, &instance, nullptr) == TAL_OK);
  REQUIRE(tal_find(instance, "outer", "(int) -> int", &function, nullptr) == TAL_OK);
  const tal_value zero{};
  CHECK(tal_call(function, &zero, 1, nullptr, nullptr) == TAL_EXCEPTION);
  std::string text(tal_backtrace(instance, nullptr, 0), '\0');
  tal_backtrace(instance, text.data(), text.size() + 1);
  tal_instance_free(instance);
  tal_module_free(module);
  return text;
}

TEST_CASE("a host gets the backtrace with no grant, and a damaged line table does no harm") {
  const tests::TempDir folder;
  folder.write("p.sf",
               "let inner = fun (n: int).\n  100 / n in\nlet export outer = fun (n: int).\n"
               "  try 1 + inner n { exception e => raise[int] e } in 0");
  REQUIRE(folder.shell("talc build -g p.sf -o p.o").status == 0);
  const std::string object = tal::read_file(folder.path("p.o"));
  CHECK(backtrace_in_host(object).starts_with("  at p.sf:2, in inner\n  called from p.sf:4, in outer\n"));

  const std::string_view table = tal::find_section(object, ".tal.lines").value_or("");
  const auto start = static_cast<std::size_t>(table.data() - object.data());
  std::mt19937 random(1);
  for (int round = 0; round < 300; ++round) {
    constexpr std::string_view bytes = "0123456789 \n\x1B";
    std::string damaged = object;
    for (int i = 0; i < 4; ++i) damaged[start + random() % table.size()] = bytes[random() % bytes.size()];
    CHECK_FALSE(contains(backtrace_in_host(damaged), "\x1B"));
    const tal::debug::DebugData data(damaged);
    CHECK_FALSE(dwarf_of(data.table(), data.symbols(SIZE_MAX), 0).info.empty());
  }
}

}  // namespace
