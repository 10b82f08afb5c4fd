// Moves pure declarations down to the branches that use them, never into a loop. A projection or a comparison goes
// right up to its first use, so that one record stays live across a call and not each of its fields.
#include <algorithm>
#include <utility>

#include "compiler/2-passes/optimise/analyses/loops.hpp"
#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/passes.hpp"
#include "compiler/calculi/ir/effects.hpp"
#include "compiler/calculi/ir/scope.hpp"

namespace talc::optimise {
namespace {

class Sinker {
 public:
  explicit Sinker(Workspace& work)
      : program_(work.program),
        census_(work.census()),
        free_(free_variables(program_)),
        of_(program_.variables.size()) {}

  void run(FunctionId id) {
    Function& function = program_[id];
    const Dominators dominators(function);
    const Loops loops(function);
    if (!loops.are_nested()) return;
    const Graph graph{id, dominators, loops, count_entries(function)};
    std::vector<std::vector<Declaration>> arrivals(function.blocks.size());
    for (std::size_t i = function.blocks.size(); i-- > 0;) {
      Block& block = function.blocks[i];
      for_each_atom(block.terminator, [&](const Atom& atom) { note_use(graph, atom, block_id(i)); });
      for (auto declaration = block.declarations.rbegin(); declaration != block.declarations.rend(); ++declaration) {
        const BlockId target = destination(graph, *declaration, block_id(i));
        for_each_need(*declaration,
                      [&](const Atom& atom) { note_use(graph, atom, target == BlockId::None ? block_id(i) : target); });
        if (target == BlockId::None) continue;
        arrivals[index(target)].push_back(std::move(*declaration));
        blank(*declaration);
      }
    }
    for (std::size_t i = 0; i < arrivals.size(); ++i) rebuild(function.blocks[i], arrivals[i]);
  }

 private:
  struct Graph {
    FunctionId function;
    const Dominators& dominators;
    const Loops& loops;
    std::vector<std::uint32_t> entries;
  };
  struct OfVariable {
    BlockId used_below = BlockId::None;  // the nearest block that dominates the uses seen so far
    Declaration* waiting = nullptr;
  };

  template <class Visit>
  void for_each_need(const Declaration& declaration, const Visit& visit) const {
    for_each_atom(declaration, visit);
    const Fix* fix = as<Fix>(declaration);
    for (std::size_t i = 0; fix != nullptr && i < fix->functions.size(); ++i) {
      for (const VarId variable : free_[index(fix->functions[i])].variables) visit(Atom::of(variable));
    }
  }

  // What it binds, if it binds one variable.
  [[nodiscard]] VarId bound_by(const Declaration& declaration) const {
    if (const Fix* fix = as<Fix>(declaration))
      return fix->functions.size() == 1 ? program_[fix->functions[0]].name : VarId::None;
    return declaration.results.size() == 1 ? declaration.results[0] : VarId::None;
  }

  void note_use(const Graph& graph, const Atom& atom, BlockId at) {
    if (!atom.is_var() || census_[atom.var()].owner != graph.function) return;
    BlockId& common = of_[index(atom.var())].used_below;
    if (common == BlockId::None) common = at;
    while (!graph.dominators.dominates(common, at)) common = graph.dominators.parent(common);
  }

  // None if it stays where it is.
  BlockId destination(const Graph& graph, const Declaration& declaration, BlockId home) {
    const VarId variable = bound_by(declaration);
    if (variable == VarId::None || is<Unpack>(declaration) || has_effect(declaration) ||
        reads_memory(program_, declaration))
      return BlockId::None;
    const bool follows_use = is<Project>(declaration) || is_comparison(&declaration);
    const auto suits = [&](BlockId at) {
      return graph.loops.holds(graph.loops.head(at), home) && (follows_use || graph.entries[index(at)] == 1);
    };
    BlockId target = of_[index(variable)].used_below;
    while (target != home && target != BlockId::None && !suits(target)) target = graph.dominators.parent(target);
    return target == home && !follows_use ? BlockId::None : target;
  }

  void emit(Declaration& declaration, std::vector<Declaration>& out) {
    if (is_blank(declaration)) return;
    if (const VarId variable = bound_by(declaration); variable != VarId::None) of_[index(variable)].waiting = nullptr;
    for_each_need(declaration, [&](const Atom& atom) {
      if (atom.is_var() && of_[index(atom.var())].waiting != nullptr) emit(*of_[index(atom.var())].waiting, out);
    });
    out.push_back(std::move(declaration));
    blank(declaration);
  }

  // The arrivals are in reverse order. The test that ends the block comes last of all.
  void rebuild(Block& block, std::vector<Declaration>& arrivals) {
    if (arrivals.empty()) {
      std::erase_if(block.declarations, is_blank);
      return;
    }
    for (Declaration& declaration : arrivals) of_[index(bound_by(declaration))].waiting = &declaration;
    const Atom tested = is<Switch>(block.terminator) ? block.terminator.arguments[0] : Atom();
    Declaration* test = tested.is_var() ? of_[index(tested.var())].waiting : nullptr;
    std::vector<Declaration> out;
    out.reserve(block.declarations.size() + arrivals.size());
    for (Declaration& declaration : block.declarations) emit(declaration, out);
    for (auto declaration = arrivals.rbegin(); declaration != arrivals.rend(); ++declaration) {
      if (&*declaration != test) emit(*declaration, out);
    }
    if (test != nullptr) emit(*test, out);
    block.declarations = std::move(out);
  }

  Program& program_;
  const Census& census_;
  const std::vector<Free> free_;
  std::vector<OfVariable> of_;
};

}  // namespace

void sink(Workspace& work) {
  Sinker sinker(work);
  for (const FunctionId id : work.changed_functions()) {
    sinker.run(id);
    work.touch(id);
  }
}

}  // namespace talc::optimise
