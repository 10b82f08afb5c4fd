// talcheck as people and scripts use it.
#include <doctest/doctest.h>

#include <nlohmann/json.hpp>
#include <sstream>

#include "tests/support/process.hpp"
#include "verifier/source/files.hpp"
#include "verifier/trusted/binary/object.hpp"

namespace {

using tests::contains;
using tests::Ran;

const std::string factorial = tests::project_path("examples/factorial.tal");
const std::string wrong = "main: code[]{}.\n  mov r1, 4096\n  ld r1, r1[0]\n  halt[int]\n";

// Builds seven.o, which starts with `mov eax, 7`, and gives its bytes.
std::string build_seven(const tests::TempDir& folder) {
  folder.write("seven.tal", "main: code[]{}.\n  mov r1, 7 // lucky\n  halt[int] // done\n");
  REQUIRE(folder.shell("talc build seven.tal -o seven.o").status == 0);
  return tal::read_file(folder.path("seven.o"));
}

char& byte_of(std::string& object, std::string_view section, std::size_t offset) {
  return object.at(static_cast<std::size_t>(tal::find_section(object, section)->data() - object.data()) + offset);
}

}  // namespace

TEST_CASE("the exit status is the worst of the files', and every file is looked at") {
  const tests::TempDir folder;
  const std::string bad = folder.write("bad.tal", wrong);
  CHECK(tests::run({"talcheck", factorial}) == Ran{0, factorial + ": ok\n", ""});
  CHECK(tests::run({"talcheck", bad, factorial}).status == 1);
  const Ran all = tests::run({"talcheck", folder.path("missing.tal"), bad, factorial});
  CHECK(all.status == 2);
  CHECK(contains(all.err, bad + ":3:3: error: "));
  CHECK(all.out == factorial + ": ok\n");
  CHECK(tests::run({"talcheck", "-"}, wrong).err.starts_with("<stdin>:3:3: error: "));
}

TEST_CASE("--json gives a line for each file, whatever is wrong with it") {
  const tests::TempDir folder;
  folder.write("a\"\xff.tal", wrong);
  folder.write("b.tal", "main: code[]{}.\n\x01");
  const Ran ran = folder.shell("talcheck --json a*.tal b.tal missing.o " + factorial);
  CHECK(ran.err.empty());
  std::vector<nlohmann::json> lines;
  std::istringstream out(ran.out);
  for (std::string line; std::getline(out, line);) lines.push_back(nlohmann::json::parse(line));
  REQUIRE(lines.size() == 4);
  const nlohmann::json& error = lines[0]["errors"][0];
  CHECK(error["rule"] == "T-Load");
  CHECK(error["block"] == "main");
  CHECK(error["line"] == 3);
  CHECK(error["registers"] == nlohmann::json{{"r1", "int"}});
  CHECK(lines[1]["errors"][0]["rule"] == "Syntax");
  CHECK(lines[2]["ok"] == false);
  CHECK(lines[3] == nlohmann::json{{"file", factorial}, {"ok", true}, {"errors", nlohmann::json::array()}});
}

TEST_CASE("an object's error has its block and offset, and --explain shows the machine code and the source") {
  const tests::TempDir folder;
  std::string object = build_seven(folder);
  CHECK(folder.shell("talcheck - < seven.o") == Ran{0, "<stdin>: ok\n", ""});
  byte_of(object, ".text", 0) ^= 1;
  folder.write("bad.o", object);
  CHECK(folder.shell("talcheck bad.o").err.starts_with("bad.o:main+5: error: r1 has no value"));
  CHECK(nlohmann::json::parse(folder.shell("talcheck --json bad.o").out)["errors"][0]["offset"] == 5);
  const std::string explanation = folder.shell("talcheck --explain bad.o").err;
  for (const char* part : {"mov r5, 7", "mov ecx, 0x7", "seven.tal:3", "halt[int] // done"})
    CHECK_MESSAGE(contains(explanation, part), explanation);

  byte_of(object, ".text", 0) = '\x0f';
  byte_of(object, ".text", 1) = '\x05';
  folder.write("bad.o", object);
  CHECK(contains(folder.shell("talcheck bad.o").err, "the bytes here are 0f 05 (syscall)"));
}

TEST_CASE("a file that is not a program is told for what it is") {
  const tests::TempDir folder;
  const std::string object = build_seven(folder);
  std::string newer = object;
  byte_of(newer, ".tal.cert", 0) = 9;
  std::string ordinary = object;
  ordinary.at(ordinary.find(".tal.cert") + 1) = 'x';
  const std::array<std::array<std::string, 3>, 8> files{{{"empty.tal", "", "this file is empty"},
                                                         {"empty.o", "", "this file is empty"},
                                                         {"text.o", wrong, "not an ELF object"},
                                                         {"short.o", object.substr(0, 100), "cut short"},
                                                         {"newer.o", newer, "format version 9"},
                                                         {"c.o", ordinary, "ordinary ELF object"},
                                                         {"tool", tal::read_file("/bin/sh"), "an executable"},
                                                         {"PROGRAM.SF", "1 + 2", "this is source code"}}};
  for (const auto& [name, bytes, message] : files) {
    const Ran ran = tests::run({"talcheck", folder.write(name, bytes)});
    CHECK_MESSAGE((ran.status == 1 && contains(ran.err, message)), ran);
  }
  CHECK(folder.shell("talcheck .") == Ran{2, "", ".: error: this is a folder, not a file\n"});
}

TEST_CASE("every damaged byte of an object gets a verdict and an explanation") {
  const tests::TempDir folder;
  REQUIRE(folder.shell("talc build -o all.o " + tests::project_path("tests/cases/tal/every_instruction.tal")).status ==
          0);
  const std::string object = tal::read_file(folder.path("all.o"));
  for (std::size_t at = 0; at < object.size(); at += 13) {
    std::string damaged = object;
    damaged[at] = static_cast<char>(damaged[at] ^ 1 << at % 8);
    folder.write("damaged" + std::to_string(at) + ".o", damaged);
  }
  const Ran ran = folder.shell("talcheck --explain --interface damaged*.o");
  CHECK(ran.status == 1);
  CHECK_FALSE(contains(ran.err + ran.out, "\x1b"));
}

TEST_CASE("--interface lists imports and exports") {
  const std::string file = tests::project_path("tests/cases/tal/every_instruction.tal");
  CHECK(tests::run({"talcheck", "--interface", file}).out ==
        "import math.floor : (float) -> float\nexport factorial : (int) -> int\n");
  CHECK(nlohmann::json::parse(tests::run({"talcheck", "--interface", "--json", file}).out)["exports"][0]["type"] ==
        "(int) -> int");
}

TEST_CASE("a derivation is JSON, or LaTeX in which a program's text is only text") {
  const nlohmann::json derivation = nlohmann::json::parse(tests::run({"talcheck", "--derivation=json", factorial}).out);
  const nlohmann::json& unpack = derivation["blocks"][1]["steps"][1];
  CHECK(unpack["rule"] == "T-Unpack");
  CHECK(unpack["before"]["variables"] == 0);
  CHECK(unpack["after"]["variables"] == 1);
  CHECK(unpack["premises"].back()["judgment"] == "e ∉ Δ");

  const tests::TempDir folder;
  folder.write("odd.tal",
               R"(main: code[]{}. mov r1, "\\input{x} % $ # ~ &" jmp жук_α[string] жук_α: code[α]{r1: α}. halt[α])");
  const Ran latex = folder.shell("talcheck --derivation=latex odd.tal | tee odd.tex");
  CHECK(latex.out.ends_with("\\end{document}\n"));
  CHECK_FALSE(contains(latex.out, "\\input"));
  if (folder.shell("command -v pdflatex").status == 0)
    CHECK(folder.shell("pdflatex -halt-on-error odd.tex").status == 0);
}

TEST_CASE("a slip on the command line gets a suggestion") {
  const std::pair<std::string, std::string> slips[] = {
      {"--explian", "'--explain'"}, {"--rule=T-Laod", "'T-Load'"}, {"--derivation=latx", "'latex'"}};
  for (const auto& [argument, suggestion] : slips) {
    const Ran ran = tests::run({"talcheck", argument, factorial});
    CHECK_MESSAGE((ran.status == 2 && contains(ran.err, "did you mean " + suggestion)), ran);
  }
  CHECK(tests::run({"talcheck"}).status == 2);
  CHECK(tests::run({"talcheck", "--version"}).out.starts_with("talcheck 1."));
  CHECK(tests::TempDir().shell("talcheck --help > /dev/full").status == 2);
}
