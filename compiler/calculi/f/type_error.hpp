// How the checker of F says that a rule does not apply.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "compiler/calculi/f/syntax.hpp"

namespace talc::f {

// The rule for `term` does not apply. The subterms that had been checked keep their types.
struct TypeError : tal::Rejected {
  TypeError(tal::Diagnostic why, TermId whole, TermId part, std::string needed, std::vector<TypeVarId> named = {})
      : Rejected(std::move(why)),
        term(whole),
        culprit(part),
        requirement(std::move(needed)),
        variables(std::move(named)) {}

  TermId term;
  TermId culprit;           // the subterm whose type does not fit, or `term` if a side condition fails
  std::string requirement;  // the type that the culprit needs, or the side condition
  // Those of the diagnostic's types, in the order that a TypePrinter met them, which decides their names.
  std::vector<TypeVarId> variables;
};

// `culprit` lacks the type `expected`. Where no one type is wanted, `shape` describes what is.
TypeError misfit_error(const Program& program, TermId term, std::string_view rule, TermId culprit,
                       std::string_view message, TypeId expected, std::string_view shape);

}  // namespace talc::f
