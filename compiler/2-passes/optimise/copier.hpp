// Copies code, with new variables for all that it binds.
#pragma once

#include <span>
#include <vector>

#include "compiler/2-passes/optimise/analyses/census.hpp"

namespace talc::optimise {

// One is meant to serve a whole pass, as it holds a table of all variables.
class Copier {
 public:
  explicit Copier(Program& program) : program_(program) {}

  // The function at these type arguments or, given none, with new type parameters. The copy has the original's
  // name, and so do its recursive calls.
  Function copy(const Function& original, std::span<const TypeId> types = {});
  // The copies' edges lead where the originals' do.
  std::vector<Block> copy(std::vector<Block> blocks);

 private:
  void rename(VarId& variable);
  void rename(TypeVarId& variable);
  void refresh(std::vector<Block>& blocks);
  void refresh(Function& function);
  void forget();

  Program& program_;
  std::vector<VarId> renamed_;
  std::vector<VarId> bound_;
  Substitution types_;
};

}  // namespace talc::optimise
