// talcheck's command line.
#include <malloc.h>
#include <unistd.h>

#include <algorithm>

#include "verifier/command_line/options.hpp"
#include "verifier/talcheck/inspect.hpp"
#include "verifier/talcheck/manual.hpp"
#include "verifier/trusted/check/refusal.hpp"

namespace {

constexpr const char* examples = R"(Examples:
  talcheck plugin.o                  is this machine code safe to load?
  talcheck --explain broken.tal      why not, as an inference rule
  talcheck --registers fact.tal      the register file after each instruction
  talcheck --rule T-Load             one rule, with examples

Exit status: 0 every file is accepted; 1 one is rejected; 2 a bad command line or an unreadable file.)";

// A rule answers to its name, to that name without its prefix, and to the names of its premises.
const tal::Rule& rule_named(const std::string& name) {
  for (const char* prefix : {"", "T-", "WF-", "O-"}) {
    if (const tal::Rule* rule = tal::find_rule(prefix + name)) return *rule;
  }
  const auto premise = std::ranges::find(tal::premises(), name, &tal::PremiseInfo::name);
  if (premise != tal::premises().end()) return *tal::find_rule(premise->rule);
  std::vector<std::string> names;
  for (const tal::Rule& rule : tal::rules()) names.emplace_back(rule.name);
  throw tal::UsageError(tal::unknown_choice("rule", name, names) + " (talcheck --rules lists them)");
}

int talcheck(int argc, const char* const* argv) {
  CLI::App app("Checks that typed assembly is safe to run: .tal text, or the machine code in an object.", "talcheck");
  app.footer(examples);
  tal::Request request;
  std::vector<std::string> files;
  std::string rule;
  app.add_option("FILE", files, "A .tal file or an object; - is standard input");
  CLI::Option* const json = app.add_flag("--json", request.json, "Print a line of JSON for each file");
  app.add_flag("--explain", request.explain, "Draw the rule that fails, and say how to repair the program");
  app.add_flag("--interface", request.interface, "List the imports that a file needs and the exports that it offers");
  app.add_flag("--registers", request.registers, "List the code with the register file after each instruction")
      ->excludes(json);
  app.add_flag("--derivation{text}", request.derivation,
               "Print the typing derivation: --derivation=text, json or latex")
      ->check(tal::one_of("format", {"text", "json", "latex"}));
  app.add_flag("--print", request.print, "Print the program as .tal text; for an object, what it decodes to")
      ->excludes(json);
  app.add_option("--lang", request.language, "What the files are, whatever they look like")
      ->check(tal::one_of("language", {"tal", "object"}));
  const CLI::Option* const one_rule =
      app.add_option("--rule", rule, "Show a typing rule, with an accepted and a rejected example")->type_name("NAME");
  const CLI::Option* const all_rules = app.add_flag("--rules")->description("List the typing rules");
  if (!tal::parse_command_line(app, argc, argv)) return tal::status::success;

  if (request.json && !request.derivation.empty()) request.derivation = "json";
  if (*all_rules) tal::write_stdout(tal::rule_index());
  if (*one_rule) tal::write_stdout(tal::rule_page(rule_named(rule), tal::wants_colour(STDOUT_FILENO)));
  if (files.empty() && !*all_rules && !*one_rule) throw tal::UsageError("no file to check (see talcheck --help)");
  int status = tal::status::success;
  for (const std::string& file : files) status = std::max(status, tal::inspect(file, request));
  return status;
}

}  // namespace

int main(int argc, char** argv) {
  // Each file's check uses the memory of the one before, instead of faulting in fresh pages.
  constexpr int kept_memory = 32 << 20;
  mallopt(M_MMAP_THRESHOLD, kept_memory);
  mallopt(M_TRIM_THRESHOLD, kept_memory);
  return tal::run_tool("talcheck", [&] { return talcheck(argc, argv); });
}
