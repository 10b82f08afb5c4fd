#include "compiler/2-passes/optimise/copier.hpp"

#include <utility>

namespace talc::optimise {

Function Copier::copy(const Function& original, std::span<const TypeId> types) {
  Function function = original;
  for (std::size_t i = 0; i < types.size(); ++i) types_[function.type_parameters[i]] = types[i];
  if (!types.empty()) function.type_parameters.clear();
  refresh(function);
  forget();
  return function;
}

std::vector<Block> Copier::copy(std::vector<Block> blocks) {
  refresh(blocks);
  forget();
  return blocks;
}

void Copier::rename(VarId& variable) {
  if (index(variable) >= renamed_.size()) renamed_.resize(program_.variables.size(), VarId::None);
  const Variable& old = program_[variable];
  bound_.push_back(variable);
  variable = renamed_[index(variable)] = program_.variable(old.name, program_.types.substitute(old.type, types_));
}

void Copier::rename(TypeVarId& variable) {
  const TypeVarId old = std::exchange(variable, program_.types.fresh(program_.types.name(variable)));
  types_[old] = program_.types.var(variable);
}

void Copier::refresh(Function& function) {
  for (TypeVarId& variable : function.type_parameters) rename(variable);
  for (TypeId& result : function.results) result = program_.types.substitute(result, types_);
  refresh(function.blocks);
}

// Types, then variables, then uses, so that the order of the blocks does not matter.
void Copier::refresh(std::vector<Block>& blocks) {
  std::vector<FunctionId> nested;
  for (Block& block : blocks) {
    for (Declaration& declaration : block.declarations) {
      if (Unpack* unpack = as<Unpack>(declaration)) rename(unpack->hidden);
      if (Fix* fix = as<Fix>(declaration)) {
        for (FunctionId& function : fix->functions) {
          program_.functions.push_back(program_[function]);
          nested.push_back(function = static_cast<FunctionId>(program_.functions.size() - 1));
        }
      }
    }
  }
  for (const FunctionId function : nested) rename(program_[function].name);
  for (Block& block : blocks) {
    for (VarId& parameter : block.parameters) rename(parameter);
    for (Declaration& declaration : block.declarations) {
      for (VarId& result : declaration.results) rename(result);
    }
  }
  for (Block& block : blocks) {
    for_each_atom(block, [&](Atom& atom) {
      const bool renamed =
          atom.is_var() && index(atom.var()) < renamed_.size() && renamed_[index(atom.var())] != VarId::None;
      if (renamed) atom = Atom::of(renamed_[index(atom.var())]);
    });
    if (!types_.empty()) for_each_type(block, [&](TypeId& type) { type = program_.types.substitute(type, types_); });
  }
  for (const FunctionId function : nested) refresh(program_[function]);
}

void Copier::forget() {
  for (const VarId variable : bound_) renamed_[index(variable)] = VarId::None;
  bound_.clear();
  if (!types_.empty()) types_ = Substitution();
}

}  // namespace talc::optimise
