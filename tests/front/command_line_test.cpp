#include <doctest/doctest.h>

#include "compiler/driver/views.hpp"
#include "tests/support/process.hpp"
#include "verifier/source/files.hpp"

namespace tests {
namespace {

// A folder with a good program and a bad one.
struct Workspace : TempDir {
  Workspace() {
    write("answer.sf", "6 * 7\n");
    write("bad.sf", "let x = 1 in\nx ()\n");
  }

  void prints(const std::string& script, const std::string& out) const {
    INFO(script);
    CHECK(shell(script) == Ran{0, out, ""});
  }

  void fails(const std::string& script, int status, std::string_view words) const {
    const Ran ran = shell(script);
    INFO(script, ": ", ran);
    CHECK(ran.status == status);
    CHECK(contains(ran.err, words));
  }
};

TEST_CASE_FIXTURE(Workspace, "talc runs and builds in every mode") {
  for (const std::string mode : {"", "-O0", "--paper", "--check-stages"}) {
    prints("talc run answer.sf " + mode, "42\n");
    prints("talc build answer.sf -o a.o " + mode + " && talcheck a.o >/dev/null && talrun a.o", "42\n");
  }
  prints("talc build answer.sf -o a.o && talc build answer.sf -o - | cmp - a.o", "");
  prints("talc build --exe answer.sf -o answer && env -i ./answer", "42\n");
}

TEST_CASE_FIXTURE(Workspace, "talc prints every stage, and interprets those that have a machine") {
  using namespace talc::driver;
  for (const std::string_view stage : view_names) {
    const Ran ran = shell("talc emit answer.sf -O0 --stage=" + std::string(stage));
    INFO(stage, ": ", ran);
    CHECK(ran.status == 0);
    CHECK((contains(ran.out, "7") || contains(ran.out, "42")));
  }
  for (const View view : interpreted_views)
    prints("talc eval answer.sf --stage=" + std::string(view_names[tal::index(view)]), "42\n");
  prints("talc emit --stage=f answer.sf | talc run --lang=sf -", "42\n");
  prints("talc emit --stage=tal answer.sf -o a.tal && talc run a.tal", "42\n");
  fails("talc emit --stage=k a.tal", 2, "a .tal file starts below the stage 'k'");
}

TEST_CASE_FIXTURE(Workspace, "a program that is too large to check is rejected, and is no bug") {
  const auto tuples = [](int first, int last) {
    std::string text = "let y = (fix f(x: int): int. if0(x, 1, x + f (x - 1))) 100 in (";
    for (int width = first; width <= last; ++width) {
      text += "(y";
      for (int i = 1; i < width; ++i) text += ", y";
      text += "), ";
    }
    return text + "0)";
  };
  write("wide.sf", tuples(3000, 3000));
  write("many.sf", tuples(1497, 1500));
  write("fits.sf", tuples(1500, 1500));
  for (const std::string mode : {"", "-O0", "--paper"}) fails("talc run wide.sf " + mode, 1, "the limit is 1500");
  fails("talc run many.sf", 1, "too large to check");
  prints("talc run fits.sf | tr -cd , | wc -c", "1500\n");
}

TEST_CASE_FIXTURE(Workspace, "several .ml files make one program") {
  write("shapes.ml", "let area w h = w * h\n");
  write("main.ml", "let () = print_int (Shapes.area 6 7)\n");
  prints("talc run shapes.ml main.ml", "42");
  fails("talc run answer.sf main.ml", 2, "only .ml programs may have several files");
}

TEST_CASE_FIXTURE(Workspace, "each kind of trouble has its own status") {
  fails("talc run bad.sf", 1, "bad.sf:2:1: error: ");
  fails("talc run --lang=sf - <bad.sf", 1, "<stdin>:2:1: error: ");
  fails("talc run missing.sf", 2, "missing.sf: error: cannot read");
  fails("echo '1 / 0' | talc run --lang=sf -", 3, "uncaught exception Division_by_zero");
  fails("echo '1 / 0' | talc eval --stage=f --lang=sf -", 3, "uncaught exception Division_by_zero");
  fails("echo '(fix f(n: int): int. f n) 0' | talc run --timeout=0.05 --lang=sf -", 3, "trap");
  fails("talc", 2, "--help");
}

TEST_CASE_FIXTURE(Workspace, "a slip gets a suggestion") {
  fails("talc biuld answer.sf", 2, "did you mean 'build'?");
  fails("talc run --papre answer.sf", 2, "did you mean '--paper'?");
  fails("talc emit --stage=ams answer.sf", 2, "did you mean 'asm'?");
  fails("talc run - <answer.sf", 2, "--lang");
  fails("cp answer.sf answer.txt && talc run answer.txt", 2, "--lang");
}

TEST_CASE_FIXTURE(Workspace, "what is not a program is called what it is") {
  fails("mkdir folder && talc run folder", 2, "this is a folder");
  fails(": >empty.sf && talc run empty.sf", 1, "empty.sf:1:1: error: this file is empty");
  fails("talc build answer.sf -o a.o && talc run a.o", 1, "ELF object");
}

TEST_CASE_FIXTURE(Workspace, "a path may have spaces, accents and an upper-case extension") {
  prints("mkdir 'mes leçons' && cp answer.sf 'mes leçons/Été 1.SF' && talc run 'mes leçons/Été 1.SF'", "42\n");
}

TEST_CASE_FIXTURE(Workspace, "an output never replaces an input, and appears whole or not at all") {
  fails("talc build answer.sf -o ./answer.sf", 2, "this is an input file");
  fails("ln -s answer.sf link.o && talc build answer.sf -o link.o", 2, "this is an input file");
  fails("talc build --lang=sf - -o answer.sf <answer.sf", 2, "this is an input file");
  CHECK(tal::read_file(path("answer.sf")) == "6 * 7\n");

  write("old.o", "old");
  fails("talc build bad.sf -o old.o", 1, "error");
  fails("(ulimit -f 0; talc build answer.sf -o old.o) 2>&1 | cat >&2; exit ${PIPESTATUS[0]}", 2, "cannot write");
  prints("cat old.o; ls -A", "oldanswer.sf\nbad.sf\nlink.o\nold.o\n");
}

TEST_CASE_FIXTURE(Workspace, "a full disk is an error, and a closed pipe is quiet") {
  fails("talc emit --stage=f answer.sf >/dev/full", 2, "No space left");
  fails("talc eval --stage=f answer.sf >/dev/full", 3, "No space left");
  write("long.sf", "\"" + std::string(1'000'000, 'x') + "\"");
  CHECK(shell("talc emit --stage=f long.sf | head -c 2; exit ${PIPESTATUS[0]}") == Ran{2, "\"x", ""});
}

TEST_CASE_FIXTURE(Workspace, "--json gives the verdict as a line of data") {
  const Ran rejected = shell("talc build --json bad.sf -o a.o");
  CHECK(rejected.status == 1);
  CHECK(rejected.err.empty());
  for (const char* const part : {R"("file":"bad.sf")", R"("ok":false)", R"("rule":"T-App")", R"("line":2)"}) {
    CHECK_MESSAGE(contains(rejected.out, part), rejected);
  }
  CHECK(contains(shell("talc build --json answer.sf -o a.o").out, R"("ok":true)"));
  CHECK(contains(shell("talc check --json missing.sf").out, R"("ok":false)"));
  prints("talc run --json answer.sf", "42\n");
}

TEST_CASE_FIXTURE(Workspace, "--explain draws the rule with this program's types") {
  write("argument.sf", "let id = Fun a. fun (x: a). x in\nid [int] (1, 2)\n");
  for (const char* const part : {"✓ Δ; Γ ⊢ id [int] : int -> int", "✗ Δ; Γ ⊢ (1, 2) : int",
                                 "but it has type (int, int)", "── T-App", "Γ = id: forall a. a -> a"}) {
    fails("talc check --explain argument.sf", 1, part);
  }
}

}  // namespace
}  // namespace tests
