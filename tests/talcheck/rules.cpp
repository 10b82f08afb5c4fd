// The rules in the code, in the specification, in the reporter's words and in the examples are one set.
#include <doctest/doctest.h>
#include <fmt/core.h>

#include <set>
#include <sstream>

#include "compiler/4-assembler/assembler.hpp"
#include "tests/support/routes.hpp"
#include "tests/support/tal_text.hpp"
#include "verifier/report/lessons/rule_catalogue.hpp"
#include "verifier/report/refusals/premise_messages.hpp"
#include "verifier/report/refusals/verdict.hpp"
#include "verifier/source/files.hpp"

namespace {

std::vector<tal::Finding> explained(const std::string& text) try {
  tests::TalText read(text);
  return check_text(read.named, read.sources, {.explain = true});
} catch (const tal::Rejected& rejected) {
  return {tal::word_diagnostic(rejected.diagnostic, {.explain = true})};
}

// The example's object, after what its comment "damage: SECTION+OFFSET = BYTES" says.
std::string object_of(const std::string& text) {
  tests::TalText read(text);
  talc::assembler::legalise(read.named.program);
  std::string object = talc::assembler::write_object(read.named);
  const std::optional<std::string> damage = tests::stated(text, "damage: ");
  if (!damage) return object;
  std::istringstream words(*damage);
  std::string section;
  std::size_t at = 0;
  char equals = 0;
  std::getline(words, section, '+') >> at >> equals;
  if (section != "file") at += static_cast<std::size_t>(tal::find_section(object, section)->data() - object.data());
  for (unsigned byte = 0; words >> std::hex >> byte;) object.at(at++) = static_cast<char>(byte);
  return object;
}

std::string example(const tal::Rule& rule, std::string_view verdict) {
  return tal::read_file(tests::project_path(fmt::format("verifier/rules/{}.{}.tal", rule.name, verdict)));
}

}  // namespace

TEST_CASE("the code, the specification and the manual have the same rules") {
  const std::string specification = tal::read_file(tests::project_path("specs/rules.md"));
  std::set<std::string> specified;
  std::istringstream lines(specification);
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("### ")) specified.insert(line.substr(4));
  }
  std::set<std::string> checked;
  for (const tal::PremiseInfo& premise : tal::premises()) {
    checked.emplace(premise.rule);
    CHECK_MESSAGE(tests::contains(specification, premise.name), premise.name);
  }
  std::set<std::string> described;
  for (const tal::Rule& rule : tal::rules()) described.emplace(rule.name);
  CHECK(specified == checked);
  CHECK(described == checked);
}

TEST_CASE("every premise has its words") {
  for (std::size_t i = 0; i < tal::premises().size(); ++i) {
    const auto premise = static_cast<tal::Premise>(i);
    CAPTURE(tal::premises()[i].name);
    CHECK(phrases_of(premise).message != tal::premises()[i].requirement);
    CHECK(lesson_of(premise) != nullptr);
  }
}

TEST_CASE("every rule has an accepted example, and one that it rejects") {
  for (const tal::Rule& rule : tal::rules()) {
    CAPTURE(rule.name);
    const std::string accepted = example(rule, "accepted");
    CHECK(explained(accepted).empty());
    CHECK(tal::check_object(object_of(accepted)).empty());

    const std::string rejected = example(rule, "rejected");
    const bool damaged = tests::contains(rejected, "damage: ");
    const std::vector<tal::Finding> findings =
        damaged ? tal::check_object(object_of(rejected), {.explain = true}) : explained(rejected);
    REQUIRE(findings.size() == 1);
    CHECK(findings[0].diagnostic.rule == rule.name);
    CHECK(tests::contains(findings[0].explanation, fmt::format("─ {}\n", rule.name)));
    CHECK(tests::contains(tests::run({"talcheck", "--rule", std::string(rule.name)}).out, "Rejected:"));
  }
}

TEST_CASE("an explanation names the missing inequality, and what is known instead") {
  const std::vector<tal::Finding> findings = explained(R"(main: code[]{}. mov r1, 0; halt[int]
    get: code[]{r1: int, r2: string}. bgeu r1, r2[0], main; ld r1, u16 r2[r1 + 1]; halt[int])");
  REQUIRE(findings.size() == 1);
  CHECK(findings[0].diagnostic.message == "nothing here shows that r1 + 2 < r2[0]");
  for (const char* part : {"The missing inequality is r1 + 2 < r2[0]", "only that 0 <= r1, 1 <= r2[0]"})
    CHECK(tests::contains(findings[0].explanation, part));
}

TEST_CASE("every premise that text can fail has a case, and an explanation") {
  // The first four are met while reading, and the last three can't be written down.
  std::set<std::string> covered{"TypeShape", "TypeInScope", "FileRegisters", "FloatRegister",
                                "BlockType", "StringFits",  "LoopFixed"};
  for (const std::string& path : tests::files_under("tests/cases/tal", ".tal")) {
    const std::string text = tal::read_file(path);
    const std::optional<std::string> premise = tests::stated(text, "premise: ");
    if (!premise) continue;
    CAPTURE(path);
    covered.insert(*premise);
    const std::vector<tal::Finding> findings = explained(text);
    REQUIRE(findings.size() == 1);
    CHECK(findings[0].premise == *premise);
    for (const char* part : {"✗", "If this were allowed", "To repair it"})
      CHECK(tests::contains(findings[0].explanation, part));
    CHECK_FALSE(tests::contains(findings[0].diagnostic.message + findings[0].explanation, "$"));
  }
  for (const tal::PremiseInfo& premise : tal::premises()) {
    CHECK_MESSAGE((premise.rule.starts_with("O-") || covered.contains(std::string(premise.name))), premise.name);
  }
}
