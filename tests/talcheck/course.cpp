// The broken examples, their repairs, and the commands that the tutorial shows.
#include <doctest/doctest.h>

#include <nlohmann/json.hpp>
#include <sstream>

#include "tests/support/routes.hpp"
#include "verifier/source/files.hpp"

namespace {

struct Shown {
  std::string command;
  std::string output = {};
};

// The lines that start with "$ " in a page's ```console blocks, each with the output under it.
std::vector<Shown> commands_in(const std::string& page) {
  std::vector<Shown> shown;
  std::istringstream lines(page);
  bool inside = false;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("```")) {
      inside = line == "```console";
    } else if (inside && line.starts_with("$ ")) {
      shown.push_back({line.substr(2)});
    } else if (inside) {
      shown.back().output += line == "…" ? line : line + "\n";
    }
  }
  return shown;
}

// Each "…" in the pattern stands for any text.
bool matches(std::string_view pattern, std::string_view text) {
  constexpr std::string_view gap = "…";
  for (bool first = true;; first = false) {
    const std::size_t end = pattern.find(gap);
    if (end == std::string_view::npos) return first ? text == pattern : text.ends_with(pattern);
    const std::size_t at = text.find(pattern.substr(0, end));
    if (at == std::string_view::npos || (first && at > 0)) return false;
    text.remove_prefix(at + end);
    pattern.remove_prefix(end + gap.size());
  }
}

}  // namespace

TEST_CASE("each exercise hides its answer, fails as that says, and is repaired by it") {
  const std::vector<std::string> answers = tests::files_under("examples/broken/answers");
  CHECK(answers.size() >= 24);
  CHECK(tests::files_under("examples/broken").size() == 2 * answers.size());
  for (const std::string& path : answers) {
    CAPTURE(path);
    const tests::Case answer = tests::read_case(path);
    if (const auto fault = tests::find_fault(answer.subject, answer.expected, answer.routes))
      FAIL_CHECK(fault->route << ": " << fault->detail);

    const std::string name = path.substr(path.rfind('/') + 1);
    const tests::Case exercise = tests::read_case(tests::project_path("examples/broken/" + name));
    CHECK(exercise.expected.out == answer.expected.out);
    CHECK_FALSE(tests::contains(exercise.subject.text, "T-"));
    const std::string rule = answer.subject.text.substr(3, answer.subject.text.find(" fails") - 3);
    const int line = std::stoi(tests::stated(answer.subject.text, "fails on line ").value_or("0"));
    const tests::Ran checked = tests::run({"talc", "check", exercise.subject.path});
    CHECK(tests::contains(checked.err, name + ":" + std::to_string(line) + ":"));
    CHECK(tests::contains(checked.err, "[" + rule + "]"));
  }
}

TEST_CASE("the pages' commands print what the pages say") {
  for (const char* const page : {"README.md", "docs/tutorial.md", "docs/talcheck.md", "docs/debugging.md"}) {
    const tests::TempDir folder;
    REQUIRE(folder.shell("ln -s '" + tests::project_path("examples") + "' examples").status == 0);
    const std::vector<Shown> commands = commands_in(tal::read_file(tests::project_path(page)));
    CHECK_FALSE(commands.empty());
    for (const Shown& shown : commands) {
      const tests::Ran ran = folder.shell("exec 2>&1\n" + shown.command);
      CHECK_MESSAGE(matches(shown.output, ran.out), page << ": " << shown.command << " printed\n" << ran.out);
      CHECK_MESSAGE((ran.status != 0) == tests::contains(shown.output, "error"), shown.command);
    }
  }
}

TEST_CASE("the premise that an explanation marks is the one that the derivation and the verdict name") {
  for (const char* const folder : {"verifier/rules", "examples/broken"}) {
    for (const std::string& path : tests::files_under(folder, ".tal")) {
      CAPTURE(path);
      const nlohmann::json verdict = nlohmann::json::parse(tests::run({"talcheck", "--explain", "--json", path}).out);
      if (verdict["ok"] || !verdict["errors"][0].contains("premise") || verdict["errors"][0]["rule"] == "O-Limit")
        continue;
      const std::string explanation = verdict["errors"][0]["explanation"];
      const std::size_t mark = explanation.find("✗ ");
      REQUIRE(mark != std::string::npos);
      CHECK(explanation.find("✗ ", mark + 1) == std::string::npos);
      CHECK_FALSE(tests::contains(explanation, "$"));

      const std::string derivation = tests::run({"talcheck", "--derivation=json", path}).out;
      const nlohmann::json flat = nlohmann::json::parse(derivation).flatten();
      bool agrees = false;
      for (const auto& [key, value] : flat.items()) {
        if (!key.ends_with("/premise") || value != verdict["errors"][0]["premise"]) continue;
        const std::string entry = key.substr(0, key.rfind('/'));
        agrees |= !flat[entry + "/holds"] &&
                  explanation.substr(mark).starts_with("✗ " + flat[entry + "/judgment"].get<std::string>());
      }
      CHECK(agrees);
    }
  }
}

TEST_CASE("the repair for a package is to unpack it") {
  const std::string peek =
      "main: code[]{}. mov r1, 0 halt[int]\npeek: code[]{r1: exists a. <int, a>}. ld r1, r1[0] halt[int]";
  CHECK(tests::contains(tests::run({"talcheck", "--explain", "-"}, peek).err, "To repair it: Unpack r1 first"));
  CHECK(tests::contains(tests::run({"talcheck", "--rule", "T-Unpack"}).out, "a ∉ Δ"));
}
