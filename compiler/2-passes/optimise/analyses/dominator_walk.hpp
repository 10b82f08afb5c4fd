// The walk down a function's dominator tree, for passes whose knowledge has the scope of a variable.
#pragma once

#include <vector>

#include "compiler/calculi/ir/flow.hpp"

namespace talc::optimise {

// Calls enter(block), then walks the blocks that it dominates, and then calls scope.forget_since with what scope.mark()
// was before. A block is entered after all that lead to it, cycles aside. If `enter` gives false, those below are
// skipped.
template <class Scope, class Enter>
void walk_dominators(const ir::Dominators& dominators, Scope& scope, Enter&& enter) {
  struct Step {
    ir::BlockId block;
    std::size_t mark;
  };
  const std::size_t outermost = scope.mark();
  std::vector<Step> pending{{ir::BlockId::Entry, outermost}};
  while (!pending.empty()) {
    const Step step = pending.back();
    pending.pop_back();
    scope.forget_since(step.mark);
    if (!enter(step.block)) continue;
    const ir::BlockList& children = dominators.children(step.block);
    for (auto child = children.rbegin(); child != children.rend(); ++child) pending.push_back({*child, scope.mark()});
  }
  scope.forget_since(outermost);
}

// A table whose changes can be undone.
template <class Value>
class ScopedTable {
 public:
  ScopedTable(std::size_t size, const Value& initial) : values_(size, initial) {}

  [[nodiscard]] std::size_t size() const { return values_.size(); }
  const Value& operator[](std::size_t key) const { return values_[key]; }
  void set(std::size_t key, const Value& value) {
    undo_.push_back({key, values_[key]});
    values_[key] = value;
  }

  [[nodiscard]] std::size_t mark() const { return undo_.size(); }
  void forget_since(std::size_t mark) {
    for (; undo_.size() > mark; undo_.pop_back()) values_[undo_.back().key] = undo_.back().value;
  }

 private:
  struct Change {
    std::size_t key;
    Value value;
  };
  std::vector<Value> values_;
  std::vector<Change> undo_;
};

}  // namespace talc::optimise
