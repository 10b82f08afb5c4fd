// The broken examples, their repairs, and the commands that the tutorial shows.
#include <doctest/doctest.h>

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

TEST_CASE("each broken example is rejected by its rule, and its repair runs") {
  const std::string tutorial = tal::read_file(tests::project_path("docs/tutorial.md"));
  const std::vector<std::string> paths = tests::files_under("examples/broken", ".tal");
  CHECK(paths.size() >= 24);
  for (const std::string& path : paths) {
    CAPTURE(path);
    const tests::Case stated = tests::read_case(path);
    CHECK((stated.expected.status == 0) == path.ends_with(".repaired.tal"));
    if (const auto fault = tests::find_fault(stated.subject, stated.expected, stated.routes))
      FAIL_CHECK(fault->route << ": " << fault->detail);
    const std::string name = path.substr(path.rfind('/') + 1);
    CHECK(tests::contains(tutorial, "`" + name.substr(0, name.find('.')) + "`"));
  }
}

TEST_CASE("the pages' commands print what the pages say") {
  for (const char* const page : {"README.md", "docs/tutorial.md", "docs/talcheck.md"}) {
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
