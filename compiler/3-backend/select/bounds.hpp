// The accesses of one function of λA that need no test, and what its loop heads must say so that the checker agrees.
#pragma once

#include <memory>
#include <unordered_set>
#include <vector>

#include "compiler/2-passes/optimise/analyses/integers.hpp"

namespace talc::backend {

class Bounds {
 public:
  // Null if the function has too little to gain: a block with linear facts is slower to check.
  static std::unique_ptr<Bounds> find(const ir::Program& program, const ir::Function& function);
  Bounds(const ir::Program& program, const ir::Function& function) : shapes(program, function), integers(shapes) {}

  // An index as a variable or a constant, plus a displacement. That is 0 unless the access is known to be in bounds.
  struct Subscript {
    ir::Atom base;
    std::int32_t displacement = 0;
  };
  [[nodiscard]] Subscript subscript(const ir::Declaration& access) const;

  // The loop's invariants that a proof may rest on.
  [[nodiscard]] std::vector<optimise::Linear> invariants(const optimise::LoopShape& loop) const;
  // What the test that ends the loop's head shows, if the loop goes on.
  [[nodiscard]] std::vector<optimise::Linear> after_first_test(const optimise::LoopShape& loop) const;

  const optimise::Shapes shapes;
  const optimise::Integers integers;

 private:
  void mark(const ir::Atom& atom);
  void mark_compared();

  std::unordered_set<ir::VarId> relevant_;  // the integers on which an untested index may depend
};

}  // namespace talc::backend
