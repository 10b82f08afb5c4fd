// A typing rule as it applies to one term, read from the types that the checker left on the terms.
#pragma once

#include <optional>
#include <string>
#include <unordered_set>
#include <vector>

#include "compiler/calculi/core/type_printer.hpp"
#include "compiler/calculi/f/type_error.hpp"
#include "verifier/report/derivations/rule_drawing.hpp"

namespace talc::f {

struct Premise {
  enum class Form : std::uint8_t {
    Typing,      // Δ, types; Γ, variables ⊢ term : text
    WellFormed,  // Δ ⊢ text
    Condition,   // text
  };
  Form form;
  std::string text;
  TermId term = {};
  std::vector<TypeVarId> types = {};
  std::vector<VarId> variables = {};
  bool holds = true;
  std::string remark = {};
};

// Δ and Γ, oldest first.
struct Contexts {
  std::vector<TypeVarId> delta;
  std::vector<VarId> gamma;

  void enter(const Premise& premise);
  void leave(const Premise& premise);
};

class RuleInstances {
 public:
  // `error` is what check threw, or null. Both must outlive this.
  RuleInstances(const Program& program, const TypeError* error);

  [[nodiscard]] std::string_view rule(TermId term) const;
  // In the rule's order. For a term that has no type, they end with the one that fails.
  std::vector<Premise> premises(TermId term);
  // Those in which the error's term is checked.
  Contexts contexts_of_error();

  // All of these are short, and safe to print.
  std::string term(TermId term);
  std::string type(TypeId type);
  std::string name(TypeVarId variable);
  std::string binding(VarId variable);
  // A premise on one line, given the contexts that it is in.
  std::string judgment(const Premise& premise, std::string_view delta, std::string_view gamma);

 private:
  struct Lister;

  bool find_error(TermId term);
  void blame(std::vector<Premise>& premises);
  void blame_subterm(std::vector<Premise>& premises);

  const Program& program_;
  const TypeError* error_;
  TypePrinter types_;
  std::unordered_set<TermId> failing_;  // the error's term, and those around it
};

}  // namespace talc::f
