#include "compiler/2-passes/lower/statics.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <vector>

#include "compiler/2-passes/lower/build.hpp"
#include "compiler/2-passes/lower/loads.hpp"
#include "compiler/calculi/ir/flow.hpp"
#include "compiler/calculi/ir/graph.hpp"
#include "compiler/calculi/ir/scope.hpp"
#include "compiler/calculi/ir/visit.hpp"

namespace talc::lower {
namespace {

using namespace ir;

// Binders are met before their uses, outer functions first, so one pass settles every variable.
class StaticMover {
 public:
  explicit StaticMover(Program& program)
      : program_(program),
        free_(free_variables(program)),
        is_global_(program.variables.size()),
        is_captured_(program.variables.size()) {}

  void run() {
    for (const FunctionId global : program_.globals) is_global_[index(program_[global].name)] = true;
    for (const Static& data : program_.statics) is_global_[index(data.name)] = true;
    for (const Free& free : free_) {
      for (const VarId variable : free.variables) is_captured_[index(variable)] = true;
    }
    const auto in_cell = [&](VarId variable) { return cells_.contains(variable); };
    for (const FunctionId id : live_functions(program_)) {
      Function& function = program_[id];
      sort_blocks(function);
      const bool is_main = id == program_.main;
      const std::vector<bool> repeats = is_main ? blocks_in_loops(function) : std::vector<bool>();
      if (is_main) find_final_values(function, repeats);
      for (std::size_t i = 0; i < function.blocks.size(); ++i) rewrite(function.blocks[i], is_main && !repeats[i]);
      if (std::ranges::any_of(free_[index(id)].variables, in_cell)) load_where_used(program_, function, cells_);
    }
  }

 private:
  // A loop's variable has its last value at any Fix outside every loop: a way back to its binder would make a cycle.
  void find_final_values(const Function& main, const std::vector<bool>& repeats) {
    for (std::size_t i = 0; i < main.blocks.size(); ++i) {
      if (!repeats[i]) continue;
      final_values_.insert(main.blocks[i].parameters.begin(), main.blocks[i].parameters.end());
      for (const Declaration& declaration : main.blocks[i].declarations) {
        final_values_.insert(declaration.results.begin(), declaration.results.end());
        for_each_captured(declaration, [&](VarId variable) { final_values_.erase(variable); });
      }
    }
  }

  template <class Visit>
  void for_each_captured(const Declaration& declaration, const Visit& visit) const {
    if (const Fix* fix = as<Fix>(declaration)) {
      for (const FunctionId function : fix->functions) std::ranges::for_each(free_[index(function)].variables, visit);
    }
  }

  void rewrite(Block& block, bool runs_once) {
    out_.clear();
    if (runs_once) store_in_cells(block.parameters, block.terminator.span);
    for (Declaration& declaration : block.declarations) {
      if (const Fix* fix = as<Fix>(declaration)) {
        for_each_captured(declaration, [&](VarId variable) {
          if (runs_once && final_values_.contains(variable)) store_in_cell(variable, declaration.span);
        });
        for (Fix& group : split(*fix)) place(std::move(group), declaration.span);
      } else if (!make_static(declaration, runs_once)) {
        out_.push_back(std::move(declaration));
        if (runs_once) store_in_cells(Vars(out_.back().results), out_.back().span);
      }
    }
    block.declarations.swap(out_);
  }

  [[nodiscard]] std::vector<Fix> split(const Fix& fix) const {
    if (fix.functions.size() == 1) return {fix};
    std::unordered_map<VarId, std::uint32_t> members;
    for (std::uint32_t i = 0; i < fix.functions.size(); ++i) members[program_[fix.functions[i]].name] = i;
    std::vector<Nodes> mentions;
    for (const FunctionId function : fix.functions) {
      Nodes& mentioned = mentions.emplace_back();
      for (const VarId variable : free_[index(function)].variables) {
        if (const auto member = members.find(variable); member != members.end()) mentioned.push_back(member->second);
      }
    }
    std::vector<Fix> groups;
    for (const Nodes& component : strong_components(mentions)) {
      Fix& group = groups.emplace_back();
      for (const std::uint32_t member : component) group.functions.push_back(fix.functions[member]);
    }
    return groups;
  }

  void place(Fix group, Span span) {
    const auto set_global = [&](bool global) {
      for (const FunctionId function : group.functions) is_global_[index(program_[function].name)] = global;
    };
    const auto is_at_hand = [&](VarId variable) { return is_global_[index(variable)] || cells_.contains(variable); };
    const auto is_closed = [&](FunctionId function) {
      const Free& free = free_[index(function)];
      return free.type_variables.empty() && std::ranges::all_of(free.variables, is_at_hand);
    };
    set_global(true);
    if (std::ranges::all_of(group.functions, is_closed)) {
      program_.globals.insert(program_.globals.end(), group.functions.begin(), group.functions.end());
    } else {
      set_global(false);
      out_.push_back({std::move(group), {}, {}, span});
    }
  }

  [[nodiscard]] bool is_constant(const Atom& atom) const { return !atom.is_var() || is_global_[index(atom.var())]; }

  bool make_static(const Declaration& declaration, bool runs_once) {
    const Primitive* primitive = as<Primitive>(declaration);
    const bool is_array = primitive != nullptr && primitive->prim == Prim::MakeArray;
    if (!is_array && !is<MakeRecord>(declaration)) return false;
    const VarId name = declaration.results[0];
    const TypeId type = program_[name].type;
    if (!program_.types.closed(type)) return false;

    const Atoms& values = declaration.arguments;
    const bool all_constant = std::ranges::all_of(values, [&](const Atom& atom) { return is_constant(atom); });
    const bool is_shared = runs_once && is_captured_[index(name)];
    std::vector<Atom> fields(values.begin(), values.end());
    if (is_array) {
      if (!runs_once || !all_constant) return false;
    } else if (is_shared) {
      if (!fill_in_later(declaration, fields)) return false;
    } else if (!all_constant || std::ranges::any_of(program_.types.fields(type), &Field::writable)) {
      return false;
    }
    program_.statics.push_back({name, std::move(fields)});
    is_global_[index(name)] = true;
    return true;
  }

  // No one can see the placeholders: every use of the record is dominated by these stores.
  bool fill_in_later(const Declaration& record, std::vector<Atom>& fields) {
    const VarId name = record.results[0];
    std::vector<Declaration> stores;
    for (std::uint32_t i = 0; i < fields.size(); ++i) {
      if (is_constant(fields[i])) continue;
      const std::optional<Atom> placeholder = placeholders_.of(program_.types.fields(program_[name].type)[i].type);
      if (!placeholder) return false;
      stores.push_back({Assign{i}, {}, {Atom::of(name), std::exchange(fields[i], *placeholder)}, record.span});
    }
    out_.insert(out_.end(), stores.begin(), stores.end());
    return true;
  }

  void store_in_cells(const Vars& variables, Span span) {
    for (const VarId variable : variables) store_in_cell(variable, span);
  }

  void store_in_cell(VarId variable, Span span) {
    if (!is_captured_[index(variable)] || is_global_[index(variable)]) return;
    const TypeId type = program_[variable].type;
    const std::optional<Atom> placeholder = placeholders_.of(type);
    if (!placeholder) return;
    const auto [cell, is_new] = cells_.try_emplace(variable);
    if (is_new) cell->second = {add_cell(program_, program_[variable].name, type, *placeholder), 0, type};
    out_.push_back({Assign{0}, {}, {Atom::of(cell->second.record), Atom::of(variable)}, span});
  }

  Program& program_;
  std::vector<Free> free_;
  std::vector<bool> is_global_;  // by variable: a global function or a static
  std::vector<bool> is_captured_;
  std::unordered_set<VarId> final_values_;  // bound in a loop of main, and captured in none
  Homes cells_;
  Placeholders placeholders_{program_};
  std::vector<Declaration> out_;
};

}  // namespace

void move_to_statics(ir::Program& program) { StaticMover(program).run(); }

}  // namespace talc::lower
