#include "compiler/2-passes/optimise/loops/isolate.hpp"

#include <algorithm>
#include <map>
#include <unordered_map>
#include <utility>

#include "compiler/2-passes/optimise/analyses/dominator_walk.hpp"
#include "compiler/2-passes/optimise/edit.hpp"

namespace talc::optimise {
namespace {

constexpr std::size_t most_exit_parameters = 400;

void add_entrance(Program& program, Function& function, const Shapes& shapes, const LoopShape& loop) {
  if (loop.entries.size() == 1) {
    split_edge(program, function, loop.entries[0].source, loop.entries[0].edge);
    return;
  }
  const Vars parameters = twins(program, function[loop.head].parameters);
  const Span span = function[loop.head].terminator.span;
  Atoms arguments = atoms_of(parameters);
  for (std::size_t i = 0; i < arguments.size(); ++i) arguments[i] = shapes.start_of(loop, i).value_or(arguments[i]);
  const BlockId entrance = add_block(function, {parameters, {}, jump(loop.head, arguments, span)});
  for (const Way way : loop.entries) function[way.source].terminator.edges[way.edge].target = entrance;
}

// The names that variables go by below a block.
class Renaming {
 public:
  void set(VarId variable, VarId name) {
    names_[variable] = name;
    order_.push_back(variable);
  }
  [[nodiscard]] std::size_t mark() const { return order_.size(); }
  void forget_since(std::size_t mark) {
    for (; order_.size() > mark; order_.pop_back()) names_.erase(order_.back());
  }

  bool apply(Block& block) const {
    bool changed = false;
    for_each_atom(block, [&](Atom& atom) {
      const auto found = atom.is_var() ? names_.find(atom.var()) : names_.end();
      if (found == names_.end()) return;
      atom = Atom::of(found->second);
      changed = true;
    });
    return changed;
  }

 private:
  std::unordered_map<VarId, VarId> names_;
  std::vector<VarId> order_;
};

// A copy of a loop dominates nothing after it, so each block just below the loop must be passed what the loop binds.
class LoopCloser {
 public:
  LoopCloser(Workspace& work, Function& function)
      : work_(work), function_(function), shapes_(work.program, function), passed_(function.blocks.size()) {}

  void run(std::vector<BlockId>& heads) {
    for (const BlockId head : heads) escaping_[head];
    for (const BlockId at : shapes_.dominators.order()) {
      note_uses(function_[at], at);
      for_each_nested_block(work_.program, function_[at],
                            [&](FunctionId, const Block& inner) { note_uses(inner, at); });
    }
    std::erase_if(heads, [&](BlockId head) { return !plan(*shapes_.loop_of(head)); });
    repair();
  }

 private:
  void note_uses(const Block& block, BlockId at) {
    for_each_atom(block, [&](const Atom& atom) {
      const BlockId home = atom.is_var() ? shapes_.home(atom.var()) : BlockId::None;
      if (home == BlockId::None || shapes_.loops.head(home) == shapes_.loops.head(at)) return;
      const auto found = escaping_.find(shapes_.loops.head(home));
      if (found != escaping_.end() && std::ranges::count(found->second, atom.var()) == 0)
        found->second.push_back(atom.var());
    });
  }

  bool plan(const LoopShape& loop) {
    std::vector<std::pair<BlockId, VarId>> wanted;
    for (const BlockId at : loop.blocks) {
      for (const BlockId child : shapes_.dominators.children(at)) {
        for (const VarId variable : escaping_[loop.head]) {
          if (shapes_.loops.head(child) == loop.head || !shapes_.dominators.dominates(shapes_.home(variable), child))
            continue;
          if (shapes_.is_handler(child) || wanted.size() == most_exit_parameters) return false;
          wanted.emplace_back(child, variable);
        }
      }
    }
    for (const auto& [child, variable] : wanted) passed_[index(child)].push_back(variable);
    return true;
  }

  void repair() {
    Renaming renaming;
    walk_dominators(shapes_.dominators, renaming, [&](BlockId at) {
      Block& block = function_[at];
      for (const VarId variable : passed_[index(at)]) {
        block.parameters.push_back(twin(work_.program, variable));
        renaming.set(variable, block.parameters.back());
      }
      for (Edge& edge : block.terminator.edges) {
        for (const VarId variable : passed_[index(edge.target)]) edge.arguments.push_back(Atom::of(variable));
      }
      if (renaming.mark() == 0) return true;
      renaming.apply(block);
      for_each_nested_block(work_.program, block, [&](FunctionId nested, Block& inner) {
        if (renaming.apply(inner)) work_.touch(nested);
      });
      return true;
    });
  }

  Workspace& work_;
  Function& function_;
  const Shapes shapes_;
  std::map<BlockId, Vars> escaping_;  // by head
  std::vector<Vars> passed_;          // by block
};

}  // namespace

std::vector<BlockId> isolate_loops(Workspace& work, FunctionId id, const Shapes& shapes, std::vector<BlockId> heads) {
  Function& function = work.program[id];
  for (const BlockId head : heads) add_entrance(work.program, function, shapes, *shapes.loop_of(head));
  LoopCloser(work, function).run(heads);
  work.touch(id);
  return heads;
}

BlockId copy_loop(Function& function, Copier& copier, const std::vector<BlockId>& blocks, BlockId next_turn) {
  const std::size_t first = function.blocks.size();
  std::vector<Block> originals;
  originals.reserve(blocks.size());
  for (const BlockId at : blocks) originals.push_back(function[at]);
  for (Block& block : copier.copy(std::move(originals))) {
    for (Edge& edge : block.terminator.edges) {
      const auto found = std::ranges::find(blocks, edge.target);
      if (found == blocks.end()) continue;
      edge.target = found == blocks.begin() && next_turn != BlockId::None
                        ? next_turn
                        : block_id(first + index(found - blocks.begin()));
    }
    function.blocks.push_back(std::move(block));
  }
  return block_id(first);
}

}  // namespace talc::optimise
