// A TAL program: the heap of code blocks and static data, with its imports and exports.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "verifier/trusted/syntax/instructions.hpp"

namespace tal {

// A register's type at a label. At a loop head, Never keeps the type that the register arrives with
// from above, except that a Range becomes int.
struct Hint {
  Reg reg;
  TypeId type;
  bool fixed = false;  // at a loop head: every round has the value that the register came in with
};

// constant + Σ coefficient × register ≥ 0, in the integers. An array, string or bytes stands for its length.
struct Invariant {
  struct Term {
    Reg reg;
    std::int32_t coefficient;
  };
  std::int64_t constant = 0;
  std::vector<Term> terms;
  bool optional = false;  // only for the prover, which drops such an invariant if it can't show it
};

// A proof of a goal: these multiples of facts, added to the goal's denial, give something impossible.
// Fact 0 is that denial once more, fact 1 is the newest that is known, and so on.
struct Addend {
  std::uint32_t fact;
  std::uint32_t times;
  bool operator==(const Addend&) const = default;
};
using Sum = std::vector<Addend>;

// A label inside a block. Its register file is inferred: every path to it gives the hinted
// registers their types, and the other registers get the join of what the paths have. Only a loop
// head may be reached from below; there just the hinted registers have types, and the only facts are
// its invariants and those about fixed registers.
// Code that no path reaches is refused.
struct LabelInfo {
  bool loop = false;
  std::uint32_t frame = 0;  // of a loop head
  std::vector<Hint> hints;  // in rising order of register
  std::vector<Invariant> invariants;
};

struct Body {
  std::vector<Instruction> code;
  std::vector<LabelInfo> labels;
  std::vector<LabelId> tables;
  bool linear = false;    // whether the checker keeps intervals and linear facts in this block
  std::vector<Sum> sums;  // one for each goal that intervals alone don't show, in the order of checking
};

// code[Δ]Γ. I, entered with an empty frame. The type is a closed Code.
struct Block {
  TypeId type = TypeId::Never;
  Body body;
  Span span;
};

// One word for each field. The type is a closed Tuple or Env; or an Array, with its length as the
// first field; or Bytes, with the one field 0. Each instance has its own copy, which may be written.
struct Static {
  TypeId type = TypeId::Never;
  std::vector<Operand> fields;
  Span span;
};

// Imports and exports take floats in f1, f2, …, everything else in r1, r2, …, and return at most one
// value, in f1 or r1. `signature` lists the parameters in the host's order.
struct Signature {
  std::vector<TypeId> parameters;
  TypeId result = TypeId::Unit;
};
struct Import {
  std::string name;
  Signature signature;
  Span span;
};
struct Export {
  std::string name;
  Signature signature;
  BlockId block{};
  Span span;
};

struct Program {
  Types types;
  std::vector<Block> blocks;
  std::vector<Static> statics;
  std::vector<Import> imports;
  std::vector<Export> exports;
  std::vector<Coercion> coercions;
  // Read-only bytes. A string is a length word at a multiple of 8, then its bytes.
  std::string constants;
  BlockId main{};      // of type code[]{}
  bool quiet = false;  // whether the value at halt goes unprinted
  bool metered = false;

  // The operand with one more coercion around it.
  Operand coerce(Operand operand, Coercion coercion) {
    coercion.inner = operand.coercion;
    operand.coercion = static_cast<CoercionId>(coercions.size());
    coercions.push_back(coercion);
    return operand;
  }
};

// The string at an offset of the constants, if one fits there.
std::optional<std::string_view> string_at(const Program& program, std::int64_t offset);
// The Code type by which an import or export is called. It returns, and does not raise.
TypeId code_type(Types& types, const Signature& signature);
TypeId service_type(Types& types, Service service);

}  // namespace tal
