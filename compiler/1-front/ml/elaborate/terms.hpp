// What the elaborator adds to the shorthand for building terms of F.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "compiler/calculi/f/builder.hpp"
#include "compiler/calculi/f/children.hpp"

namespace talc::ml {

using f::TermId;
using f::VarId;

// A Let or a LetRec without its body.
struct Statement {
  std::vector<f::Binding> bindings;
  bool recursive = false;
};

class Terms : public f::Builder {
 public:
  using Builder::Builder;

  TermId wrap(std::span<const Statement> statements, TermId body);
  // An arm's variables for the fields of a constructor.
  std::vector<VarId> field_variables(std::size_t count);

  // `type` is ∃ a variable for each witness.
  TermId pack(std::span<const TypeId> witnesses, TermId value, TypeId type);
  // `contents` gets what the package holds.
  TermId unpack(std::span<const TypeVarId> hidden, VarId contents, TermId package, TermId body);

  // Whether it makes no difference when the term is evaluated. Looks only at the top.
  [[nodiscard]] bool is_inert(TermId term) const;
  // Names the terms, in order, for a body that wants them more than once.
  TermId naming(const std::vector<TermId>& terms, const std::function<TermId(const std::vector<VarId>&)>& body);
};

}  // namespace talc::ml
