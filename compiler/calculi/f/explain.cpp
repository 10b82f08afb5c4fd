#include "compiler/calculi/f/explain.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "compiler/calculi/f/children.hpp"
#include "compiler/calculi/f/rule_instance.hpp"
#include "verifier/report/derivations/rule_drawing.hpp"
#include "verifier/report/terminal.hpp"

namespace talc::f {
namespace {

using Verdict = tal::Inference::Outcome;

constexpr std::array<Rule, 25> rule_table{{
    {"T-Var", "x: τ ∈ Γ", "Δ; Γ ⊢ x : τ", "A variable that nothing binds has no value to give."},
    {"T-Type", "each variable of τ is in Δ\neach type name has its arguments", "Δ ⊢ τ",
     "A type variable that no Fun or forall binds stands for nothing."},
    {"T-Const", "c is a literal of type τ", "Δ; Γ ⊢ c : τ", "A literal's form gives its type."},
    {"T-Fun", "Δ ⊢ τ₁\nΔ; Γ, x: τ₁ ⊢ e : τ₂", "Δ; Γ ⊢ fun (x: τ₁). e : τ₁ -> τ₂",
     "Callers rely on the parameter's type to know what to pass."},
    {"T-App", "Δ; Γ ⊢ e₁ : τ₁ -> τ₂\nΔ; Γ ⊢ e₂ : τ₁", "Δ; Γ ⊢ e₁ e₂ : τ₂",
     "A call jumps to the function's code, which takes its argument on trust. Calling anything else would run "
     "data as code, and a wrong argument could make the function use a number as a pointer."},
    {"T-TypeFun", "Δ, α; Γ ⊢ e : τ", "Δ; Γ ⊢ Fun α. e : forall α. τ",
     "The new variable must differ from all others, or the body could pass one type off as another."},
    {"T-TypeApp", "Δ; Γ ⊢ e : forall α. τ\nΔ ⊢ σ", "Δ; Γ ⊢ e [σ] : τ[σ/α]",
     "Only a Fun waits for a type. Instantiating anything else would run a value that is not code."},
    {"T-Let", "Δ; Γ ⊢ e₁ : τ₁\nΔ; Γ, x: τ₁ ⊢ e₂ : τ₂", "Δ; Γ ⊢ let x = e₁ in e₂ : τ₂",
     "The body relies on the variable's type."},
    {"T-Fix", "each eᵢ is a fun, under any number of Funs\nΔ; Γ, f₁: τ₁, … ⊢ eᵢ : τᵢ\nΔ; Γ, f₁: τ₁, … ⊢ e : τ",
     "Δ; Γ ⊢ let rec f₁: τ₁ = e₁ and … in e : τ",
     "Recursive calls trust the declared type, so the body must keep that promise. And only a function can mention "
     "itself before it has a value. fix f(x: τ₁): τ₂. e declares f as τ₁ -> τ₂."},
    {"T-Tuple", "Δ; Γ ⊢ eᵢ : τᵢ", "Δ; Γ ⊢ (e₁, …, eₙ) : (τ₁, …, τₙ)", "A projection relies on each field's type."},
    {"T-Proj", "Δ; Γ ⊢ e : (τ₁, …, τₙ)\n1 ≤ i ≤ n", "Δ; Γ ⊢ #i e : τᵢ",
     "A projection is a bare load, with no test at run time. Past the last field it would read another object's "
     "memory."},
    {"T-Assign", "Δ; Γ ⊢ e₁ : (…, mut τᵢ, …)\nΔ; Γ ⊢ e₂ : τᵢ", "Δ; Γ ⊢ #i e₁ := e₂ : ()",
     "Other code relies on a field keeping its type, and on a field without mut keeping its value."},
    {"T-Prim", "p takes (τ₁, …, τₙ) and gives τ\nΔ; Γ ⊢ eᵢ : τᵢ", "Δ; Γ ⊢ p(e₁, …, eₙ) : τ",
     "A primitive works on bare machine words. Arithmetic on a pointer, say, would reveal or forge an address."},
    {"T-If0", "Δ; Γ ⊢ e₁ : int\nΔ; Γ ⊢ e₂ : τ\nΔ; Γ ⊢ e₃ : τ", "Δ; Γ ⊢ if0(e₁, e₂, e₃) : τ",
     "Only an int can be tested for zero. What follows can't tell which branch ran, so both must give one type."},
    {"T-If", "Δ; Γ ⊢ e₁ : bool\nΔ; Γ ⊢ e₂ : τ\nΔ; Γ ⊢ e₃ : τ", "Δ; Γ ⊢ if e₁ then e₂ else e₃ : τ",
     "Only a bool is true or false. What follows can't tell which branch ran, so both must give one type."},
    {"T-Switch", "Δ; Γ ⊢ e : int\nthe nᵢ differ\nΔ; Γ ⊢ eᵢ : τ, for every arm",
     "Δ; Γ ⊢ match e { n₁ => e₁ | … | _ => e₀ } : τ",
     "Each integer must lead to one arm, and what follows can't tell which ran, so all must give one type."},
    {"T-Construct", "in D[σ…], C has the fields (τ₁, …, τₙ)\nΔ; Γ ⊢ eᵢ : τᵢ", "Δ; Γ ⊢ C[σ…](e₁, …, eₙ) : D[σ…]",
     "A match reads the fields back at their declared types."},
    {"T-Match", "Δ; Γ ⊢ e : D[σ…]\nthe Cᵢ differ, and cover D unless there is a _\nΔ; Γ, xᵢ…: fields of Cᵢ ⊢ eᵢ : τ",
     "Δ; Γ ⊢ match e { C₁(x₁…) => e₁ | … } : τ",
     "Each value must lead to one arm, which reads just the fields that its constructor has. What follows can't tell "
     "which arm ran, so all must give one type."},
    {"T-Pack", "Δ ⊢ σ\nΔ; Γ ⊢ e : τ[σ/α]", "Δ; Γ ⊢ pack[σ, e] as exists α. τ : exists α. τ",
     "Whoever opens the package relies on every α inside being the same type."},
    {"T-Unpack", "Δ; Γ ⊢ e₁ : exists α. τ₁\nΔ, α; Γ, x: τ₁ ⊢ e₂ : τ₂\nΔ ⊢ τ₂",
     "Δ; Γ ⊢ let [α, x] = unpack e₁ in e₂ : τ₂",
     "Each package may hide a different type. If α left its scope, one package's value could reach another's code."},
    {"T-Raise", "Δ; Γ ⊢ e : exn\nΔ ⊢ τ", "Δ; Γ ⊢ raise[τ] e : τ", "Every handler reads what it catches as an exn."},
    {"T-Try", "Δ; Γ ⊢ e : τ₁\nΔ; Γ, x: τ₁ ⊢ e₁ : τ\nΔ; Γ, y: exn ⊢ e₂ : τ",
     "Δ; Γ ⊢ try e { x => e₁ | exception y => e₂ } : τ",
     "What follows can't tell whether there was an exception, so both arms must give one type."},
    {"T-Abort", "Δ; Γ ⊢ e : string for fail, int for exit\nΔ ⊢ τ", "Δ; Γ ⊢ fail[τ] e, exit[τ] e : τ",
     "The runtime reads the argument as a message, or as an exit status."},
    {"T-Import", "f is imported at (τ₁, …, τₙ) -> τ\nΔ; Γ ⊢ eᵢ : τᵢ", "Δ; Γ ⊢ f(e₁, …, eₙ) : τ",
     "The host's function takes its arguments on trust."},
    {"T-Export",
     "the export is outermost, and its name is new\n·; Γ ⊢ e₁ : τ₁ -> … -> τₙ -> τ\n·; Γ, x: τ₁ -> … ⊢ e₂ : σ",
     "·; Γ ⊢ let export x / n = e₁ in e₂ : σ",
     "The host looks up one function by its name, and calls it with n arguments."},
}};

constexpr std::size_t most_listed = 8;

tal::Inference in_general(const Rule& rule) {
  tal::Inference inference{std::string(rule.name), {}, std::string(rule.conclusion)};
  for (std::string_view rest = rule.premises; !rest.empty();) {
    const std::string_view premise = rest.substr(0, rest.find('\n'));
    inference.premises.push_back({std::string(premise)});
    rest.remove_prefix(std::min(premise.size() + 1, rest.size()));
  }
  return inference;
}

// Draws the failed rule with the program's own terms and types.
class Instance {
 public:
  Instance(const Program& program, const TypeError& error)
      : program_(program), error_(error), instances_(program, &error) {}

  tal::Inference inference() {
    tal::Inference drawn{error_.diagnostic.rule, {}, fmt::format("Δ; Γ ⊢ {} : ?", instances_.term(error_.term))};
    const std::vector<Premise> premises = instances_.premises(error_.term);
    for (const Premise& premise : std::span(premises).last(std::min(premises.size(), most_listed))) {
      std::string delta = "Δ";
      std::string gamma = "Γ";
      for (const TypeVarId variable : premise.types) delta += ", " + instances_.name(variable);
      for (const VarId variable : std::span(premise.variables).last(std::min(premise.variables.size(), most_listed)))
        gamma += ", " + instances_.binding(variable);
      drawn.premises.push_back({instances_.judgment(premise, delta, gamma),
                                premise.holds ? Verdict::Held : Verdict::Failed, premise.remark});
    }
    return drawn;
  }

  // Δ, and the part of Γ that the term uses.
  std::string contexts() {
    const Contexts around = instances_.contexts_of_error();
    std::set<VarId> used;
    find_used(error_.term, used);
    std::vector<std::string> delta;
    std::vector<std::string> gamma;
    for (const TypeVarId variable : around.delta) delta.push_back(instances_.name(variable));
    for (const VarId variable : around.gamma) {
      if (used.contains(variable)) gamma.push_back(instances_.binding(variable));
    }
    return context("Δ", delta, ", ") + context("Γ", gamma, ",\n        ");
  }

 private:
  static std::string context(std::string_view name, std::vector<std::string> entries, std::string_view separator) {
    if (entries.size() > most_listed) entries.insert(entries.erase(entries.begin(), entries.end() - most_listed), "…");
    return entries.empty() ? fmt::format("    {} = ·\n", name)
                           : fmt::format("    {} = {}\n", name, fmt::join(entries, separator));
  }

  void find_used(TermId term, std::set<VarId>& used) const {
    if (const auto* var = as<Var>(program_, term)) used.insert(var->id);
    for_each_child(program_[term].form, [&](TermId child) { find_used(child, used); });
  }

  const Program& program_;
  const TypeError& error_;
  RuleInstances instances_;
};

}  // namespace

std::string explain_rule(std::string_view name, bool colour) {
  const auto* const rule = std::ranges::find(rule_table, name, &Rule::name);
  if (rule == rule_table.end()) return "";
  return "\n  The rule:\n\n" + tal::draw(in_general(*rule), colour) + "\n" + tal::paragraph(rule->reason);
}

std::string explain(const Program& program, const TypeError& error, bool colour) {
  Instance instance(program, error);
  const std::string drawn = tal::draw(instance.inference(), colour);
  return explain_rule(error.diagnostic.rule, colour) + "\n  In this program:\n\n" + drawn + "\n" + instance.contexts();
}

std::span<const Rule> rules() { return rule_table; }

}  // namespace talc::f
