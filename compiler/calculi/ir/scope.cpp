#include "compiler/calculi/ir/scope.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "compiler/calculi/ir/flow.hpp"
#include "compiler/calculi/ir/visit.hpp"

namespace talc::ir {
namespace {

template <class Visit>
void for_each_nested(const Block& block, Visit&& visit) {
  for (const Declaration& declaration : block.declarations) {
    if (const Fix* fix = as<Fix>(declaration)) std::ranges::for_each(fix->functions, visit);
  }
}

// Finds one function's free variables after those of the functions nested in it.
class FreeFinder {
 public:
  explicit FreeFinder(const Program& program)
      : program_(program),
        free_(program.functions.size()),
        variable_marks_(program.variables.size()),
        type_marks_(program.types.size()) {
    for (const FunctionId global : program.globals) variable_marks_[index(program[global].name)] = everywhere;
    for (const Static& data : program.statics) variable_marks_[index(data.name)] = everywhere;
  }

  std::vector<Free> run() && {
    const std::vector<FunctionId> live = live_functions(program_);
    std::for_each(live.rbegin(), live.rend(), [&](FunctionId id) { find(program_[id], free_[index(id)]); });
    return std::move(free_);
  }

 private:
  static constexpr std::uint32_t everywhere = 0xFFFFFFFF;

  // A binder comes before its uses in reverse postorder, so whatever is unmarked when it is used is free.
  void find(const Function& function, Free& free) {
    ++mark_;
    for (const TypeVarId parameter : function.type_parameters) first_mention(parameter);
    const std::vector<BlockId> order = reverse_postorder(function);
    for (const BlockId block : order) {
      for (const Declaration& declaration : function[block].declarations) {
        if (const Unpack* unpack = as<Unpack>(declaration)) first_mention(unpack->hidden);
      }
    }
    for (const TypeId result : function.results) mention(result, free);
    for (const BlockId id : order) {
      const Block& block = function[id];
      for_each_binder(program_, block, [&](VarId bound) {
        variable_marks_[index(bound)] = mark_;
        mention(program_[bound].type, free);
      });
      for_each_type(block, [&](TypeId type) { mention(type, free); });
      for_each_atom(block, [&](const Atom& atom) {
        if (atom.is_var()) mention(atom.var(), free);
      });
      for_each_nested(block, [&](FunctionId nested) {
        for (const VarId variable : free_[index(nested)].variables) mention(variable, free);
        for (const TypeVarId variable : free_[index(nested)].type_variables) mention(variable, free);
      });
    }
  }

  bool first_mention(TypeVarId variable) {
    if (index(variable) >= type_variable_marks_.size()) type_variable_marks_.resize(2 * index(variable) + 1);
    return std::exchange(type_variable_marks_[index(variable)], mark_) != mark_;
  }

  void mention(VarId variable, Free& free) {
    std::uint32_t& mark = variable_marks_[index(variable)];
    if (mark >= mark_) return;
    mark = mark_;
    free.variables.push_back(variable);
    mention(program_[variable].type, free);
  }

  void mention(TypeVarId variable, Free& free) {
    if (first_mention(variable)) free.type_variables.push_back(variable);
  }

  void mention(TypeId type, Free& free) {
    if (program_.types.closed(type) || std::exchange(type_marks_[index(type)], mark_) == mark_) return;
    const Type& node = program_.types[type];
    if (node.kind == Kind::Var) mention(static_cast<TypeVarId>(node.id), free);
    for (const TypeId part : node.parts) mention(part, free);
  }

  const Program& program_;
  std::vector<Free> free_;
  std::uint32_t mark_ = 0;
  std::vector<std::uint32_t> variable_marks_;
  std::vector<std::uint32_t> type_marks_;
  std::vector<std::uint32_t> type_variable_marks_;
};

}  // namespace

std::vector<FunctionId> live_functions(const Program& program) {
  std::vector<FunctionId> live;
  std::vector<FunctionId> pending(program.globals.rbegin(), program.globals.rend());
  while (!pending.empty()) {
    const Function& function = program[live.emplace_back(pending.back())];
    pending.pop_back();
    const auto first = static_cast<std::ptrdiff_t>(pending.size());
    for (const BlockId block : reverse_postorder(function)) {
      for_each_nested(function[block], [&](FunctionId nested) { pending.push_back(nested); });
    }
    std::reverse(pending.begin() + first, pending.end());
  }
  return live;
}

void remove_unused_globals(Program& program) {
  struct Definition {
    std::optional<FunctionId> function;
    const Static* data = nullptr;
    bool used = false;
  };
  std::vector<Definition> definitions(program.variables.size());
  for (const FunctionId global : program.globals) definitions[index(program[global].name)].function = global;
  for (const Static& data : program.statics) definitions[index(data.name)].data = &data;

  std::vector<FunctionId> functions;
  std::vector<const Static*> statics;
  const auto use = [&](const Atom& atom) {
    if (!atom.is_var()) return;
    Definition& definition = definitions[index(atom.var())];
    if (std::exchange(definition.used, true)) return;
    if (definition.function) functions.push_back(*definition.function);
    if (definition.data != nullptr) statics.push_back(definition.data);
  };
  use(Atom::of(program[program.main].name));
  for (const Export& offered : program.exports) use(Atom::of(program[offered.function].name));
  while (!functions.empty() || !statics.empty()) {
    if (!statics.empty()) {
      const Static* data = statics.back();
      statics.pop_back();
      std::ranges::for_each(data->fields, use);
      continue;
    }
    const Function& function = program[functions.back()];
    functions.pop_back();
    for (const BlockId block : reverse_postorder(function)) {
      for_each_atom(function[block], use);
      for_each_nested(function[block], [&](FunctionId nested) { functions.push_back(nested); });
    }
  }
  std::erase_if(program.globals, [&](FunctionId id) { return !definitions[index(program[id].name)].used; });
  std::erase_if(program.statics, [&](const Static& data) { return !definitions[index(data.name)].used; });
}

std::vector<Free> free_variables(const Program& program) { return FreeFinder(program).run(); }

}  // namespace talc::ir
