// Which bits of each integer can make a difference to a function.
#pragma once

#include <unordered_map>

#include "compiler/2-passes/optimise/analyses/census.hpp"

namespace talc::optimise {

constexpr std::uint64_t low_half = 0xFFFF'FFFF;

class Demand {
 public:
  // The blocks are sorted.
  Demand(Program& program, const Function& function);

  [[nodiscard]] std::uint64_t of(VarId variable) const;
  [[nodiscard]] bool only_low_half(VarId variable) const { return (of(variable) & ~low_half) == 0; }

 private:
  void need(const Atom& atom, std::uint64_t bits);
  void visit(const Declaration& declaration);

  std::unordered_map<VarId, std::uint64_t> bits_;
  bool changed_ = true;
};

}  // namespace talc::optimise
