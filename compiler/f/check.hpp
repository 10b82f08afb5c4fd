// The typing rules of F, named as in specs/system-f.md.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "compiler/f/syntax.hpp"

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

// Fills in the type of every term and variable that the root reaches. Throws TypeError.
void check(Program& program);

}  // namespace talc::f
