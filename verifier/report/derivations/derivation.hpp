// A program's typing derivation, recorded from the checker as it runs, and the ways of writing it down.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "verifier/report/derivations/rule_drawing.hpp"
#include "verifier/report/refusals/evidence_text.hpp"

namespace tal {

struct Judgment {
  Premise premise;
  std::string text;
  bool holds = true;
};

// Δ and Γ between two instructions.
struct Context {
  std::size_t variables = 0;  // how many of the block's are in scope
  RegisterFile registers;
  std::vector<std::string> facts;
};

// Ψ; Δ; Γ ⊢ ι ⇒ Δ′; Γ′. A context is absent where no path falls in, or out.
struct Step {
  std::string instruction;
  std::string rule;
  Span span;
  std::optional<std::uint32_t> position = {};  // as Subject::position
  std::optional<Context> before = {};
  std::optional<Context> after = {};
  std::vector<Judgment> premises = {};
  bool holds = true;
};

// The steps are those of the block's instructions, in order, up to the first that fails.
struct BlockDerivation {
  std::string name;
  std::string header;
  std::string type;
  std::vector<std::string> variables;
  std::vector<Step> steps = {};
  std::vector<Judgment> premises = {};  // about the block as a whole
  bool holds = true;
};

// There are no blocks if the declarations fail.
struct Derivation {
  std::vector<Judgment> declarations;
  std::vector<BlockDerivation> blocks;
  bool of_object = false;
  bool holds = true;
};

// For accepted and rejected programs alike. A block that is not `wanted` is not checked, and has only its name.
Derivation derive(const Subject& subject, const std::function<bool(BlockId)>& wanted = {});

// The derivation as rules to draw: each block's steps and then the block, and last the program.
struct Chapter {
  std::string title;
  std::vector<Inference> inferences;
};
std::vector<Chapter> chapters_of(const Derivation& derivation);
std::string chapters_text(std::span<const Chapter> chapters, bool colour);
std::string chapters_latex(std::span<const Chapter> chapters);

std::string derivation_text(const Derivation& derivation, bool colour = false);
// One line, with its newline. docs/talcheck.md describes the fields.
std::string derivation_json(const Derivation& derivation, std::string_view file);
// A whole document, which needs no package.
std::string derivation_latex(const Derivation& derivation);

// Every block, with the register file after each instruction.
std::string registers_text(const Subject& subject, bool colour = false);

}  // namespace tal
