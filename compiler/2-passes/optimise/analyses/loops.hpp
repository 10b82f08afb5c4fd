// The loops of a function whose blocks are sorted, each named by its head.
#pragma once

#include <vector>

#include "compiler/2-passes/optimise/analyses/census.hpp"
#include "compiler/calculi/ir/flow.hpp"

namespace talc::optimise {

class Loops {
 public:
  Loops(const Function& function, const Dominators& dominators);

  // False if some cycle has two ways in; then no loops are known.
  [[nodiscard]] bool are_nested() const { return are_nested_; }
  // The innermost loop that holds a block, or None.
  [[nodiscard]] BlockId head(BlockId block) const { return head_[index(block)]; }
  // None holds every block.
  [[nodiscard]] bool holds(BlockId loop, BlockId block) const;

 private:
  void gather(BlockId loop, const std::vector<BlockList>& sources);

  std::vector<BlockId> head_;
  std::vector<BlockId> outer_;  // by head
  bool are_nested_ = true;
};

}  // namespace talc::optimise
