// Writes new integer code.
#pragma once

#include <vector>

#include "compiler/2-passes/optimise/analyses/linear.hpp"

namespace talc::optimise {

class Emitter {
 public:
  Emitter(Program& program, std::vector<Declaration>& out, Span span) : program_(program), out_(out), span_(span) {}

  // Of a primitive that gives an integer or, if it is a comparison, a bool.
  Atom emit(Prim prim, Atoms arguments);
  Atom emit(Prim prim, const Atom& left, const Atom& right) { return emit(prim, {left, right}); }
  Atom emit(Prim prim, const Atom& left, std::int64_t right) { return emit(prim, {left, Atom::integer(right)}); }
  // Modulo 2⁶⁴, with the constant added last.
  Atom value_of(const Linear& form);

 private:
  Atom measure(VarId variable);

  Program& program_;
  std::vector<Declaration>& out_;
  Span span_;
};

}  // namespace talc::optimise
