// The rules that are drawn for System F, and what `talc check` prints of them.
#include <doctest/doctest.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "compiler/1-front/sf/parser.hpp"
#include "compiler/calculi/f/check.hpp"
#include "compiler/calculi/f/children.hpp"
#include "compiler/calculi/f/rule_instance.hpp"
#include "tests/support/routes.hpp"
#include "verifier/source/files.hpp"

namespace tests {
namespace {

// Walks a whole derivation, and judges each premise afresh.
class RuleAuditor {
 public:
  RuleAuditor(const talc::f::Program& program, const talc::f::TypeError* error)
      : program_(program), error_(error), instances_(program, error) {}

  void audit(talc::f::TermId term) {
    const std::vector<talc::f::Premise> premises = instances_.premises(term);
    const bool holds = program_[term].type != talc::TypeId::None;
    REQUIRE(std::ranges::count(premises, false, &talc::f::Premise::holds) == (holds ? 0 : 1));
    if (holds) CHECK(in_delta(program_[term].type));
    if (const auto* var = talc::f::as<talc::f::Var>(program_, term))
      CHECK(std::ranges::count(contexts_.gamma, var->id) == 1);
    for (const talc::f::Premise& premise : premises) {
      contexts_.enter(premise);
      for (const talc::f::VarId variable : premise.variables) CHECK(in_delta(program_[variable].type));
      if (premise.form == talc::f::Premise::Form::Typing) audit_typing(premise);
      contexts_.leave(premise);
    }
    if (error_ != nullptr && term == error_->term) met_error = !premises.back().holds;
  }

  bool met_error = false;

 private:
  void audit_typing(const talc::f::Premise& premise) {
    const talc::f::Term& subject = program_[premise.term];
    CHECK(premise.holds == (subject.type != talc::TypeId::None && premise.text == instances_.type(subject.type)));
    if (!premise.holds)
      CHECK((subject.span.begin <= error_->diagnostic.span.begin && error_->diagnostic.span.end <= subject.span.end));
    audit(premise.term);
  }

  [[nodiscard]] bool in_delta(talc::TypeId type) const {
    std::vector<talc::TypeVarId> variables;
    program_.types.free_variables(type, variables);
    return std::ranges::all_of(variables,
                               [&](talc::TypeVarId each) { return std::ranges::count(contexts_.delta, each) == 1; });
  }

  const talc::f::Program& program_;
  const talc::f::TypeError* error_;
  talc::f::RuleInstances instances_;
  talc::f::Contexts contexts_;
};

Ran check_text(const std::string& option, std::string_view text, const std::string& language = "sf") {
  return run({"talc", "check", option, "--lang=" + language, "-"}, text);
}

TEST_CASE("every rule that is drawn is well formed, and marks just the premise that fails") {
  std::size_t refused = 0;
  for (const char* const folder : {"tests/cases/sf", "examples"}) {
    for (const std::string& path : files_under(folder, ".sf")) {
      INFO(path);
      talc::f::Program program;
      std::optional<talc::f::TypeError> error;
      try {
        program = talc::sf::parse(tal::SourceMap().add(path, tal::read_file(path)));
        talc::f::check(program);
      } catch (const talc::f::TypeError& thrown) {
        error = thrown;
      } catch (const tal::Rejected&) {
        continue;
      }
      RuleAuditor auditor(program, error ? &*error : nullptr);
      auditor.audit(program.root);
      CHECK(auditor.met_error == error.has_value());
      refused += error ? 1 : 0;
    }
  }
  CHECK(refused >= 30);
}

TEST_CASE("a premise that holds is not blamed for a condition on its type") {
  const std::string escape =
      check_text("--explain", "let [h, p] = unpack pack[int, (1, 2)] as exists a. (a, a) in #1 p").err;
  CHECK(contains(escape, "✓ Δ, h; Γ, p: (h, h) ⊢ #1 p : h\n  ✗ Δ ⊢ h "));
  CHECK(contains(escape, "Δ = ·\n    Γ = ·\n"));
  CHECK(contains(check_text("--explain", "#3 (1, 2)").err, "✓ Δ; Γ ⊢ (1, 2) : (int, int)\n  ✗ 1 ≤ 3 ≤ 2\n"));
  CHECK(contains(check_text("--explain", "fix f(n: int): int. ()").err, "✗ Δ; Γ, f: int -> int, n: int ⊢ () : int"));
}

TEST_CASE("--types lists the definitions, in each language's own notation") {
  CHECK(check_text("--types", "let id = Fun a. fun (x: a). x in let n = id [int] 1 in (n, n)").out ==
        "id : forall a. a -> a\nn : int\n- : (int, int)\n");
  CHECK(check_text("--types", "fix f(n: int): int. n").out == "- : int -> int\n");
  CHECK(check_text("--types", "(define (f [x : Integer]) : Boolean #t) (f 1)", "rkt").out ==
        "f : (Integer -> Boolean)\n- : Boolean\n");
  CHECK(check_text("--types", "main: code[]{}. mov r1, 1 halt[int]", "tal").out == "main : forall[].{}\n");
  const Ran json = run({"talc", "check", "--types", "--json", "--lang=sf", "-"}, "1");
  CHECK(nlohmann::json::parse(json.out)["types"] == "- : int\n");
}

TEST_CASE("--derivation gives text, JSON and LaTeX, for a refused program too") {
  const std::string good = "(fun (x: int). x) 1";
  CHECK(contains(check_text("--derivation", good).out, "✓ ·; x: int ⊢ x : int   by T-Var\n"));
  const std::string latex = check_text("--derivation=latex", good).out;
  CHECK((contains(latex, "\\infer{T-App (2)}") && latex.ends_with("\\end{document}\n") && !contains(latex, "U+")));

  const Ran refused = check_text("--derivation=json", "let f = fun (x: int). x in f ()");
  CHECK(refused.status == 1);
  const nlohmann::json steps = nlohmann::json::parse(refused.out)["steps"];
  REQUIRE(steps.back()["rule"] == "T-Let");
  const nlohmann::json& call = steps[steps.back()["premises"][1]["step"].get<std::size_t>()];
  CHECK(call["gamma"] == nlohmann::json{"f: int -> int"});
  CHECK(call["premises"][1]["judgment"] == "·; f: int -> int ⊢ () : int");
  CHECK(call["premises"][1]["holds"] == false);
}

TEST_CASE("a derivation leaves out the library") {
  const Ran ran = check_text("--derivation", "let () = print_int (List.length [1])", "ml");
  CHECK((ran.status == 0 && contains(ran.out, "T-App") && !contains(ran.out, "T-Fix")));
}

}  // namespace
}  // namespace tests
