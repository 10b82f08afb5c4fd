// A System F program's typing derivation, and the types of its definitions.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compiler/calculi/f/type_error.hpp"
#include "verifier/report/derivations/rule_drawing.hpp"

namespace talc::f {

// One use of a rule: Δ; Γ ⊢ term : type.
struct Step {
  struct Premise {
    std::string judgment;
    bool holds = true;
    std::string remark = {};
    std::optional<std::size_t> step = {};  // the one that derives a type for its term
  };

  TermId id;
  std::string rule;
  std::vector<std::string> delta;  // a long context starts with "…"
  std::vector<std::string> gamma;
  std::string term;
  std::string type;  // "?" if it has none
  std::vector<Premise> premises = {};
  bool holds = true;

  [[nodiscard]] std::string conclusion() const;
};

// Each step comes after those of its premises, so the last is the program's. Support code has none.
using Derivation = std::vector<Step>;

// For a program that check has accepted, or refused with `error`. Nothing if it would take over `most_steps`.
std::optional<Derivation> derive(const Program& program, const TypeError* error, const tal::SourceMap& sources,
                                 std::size_t most_steps);

// The steps as numbered rules. One for a variable or a constant is only named, beside the premise that it proves.
std::vector<tal::Inference> inferences_of(const Derivation& derivation);

// "x : τ" for each outermost definition of a checked program, and "- : τ" for its value.
std::string signature(const Program& program, const tal::SourceMap& sources);

}  // namespace talc::f
