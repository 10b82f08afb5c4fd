// The loops of a function, each named by its head.
#pragma once

#include "compiler/2-passes/optimise/analyses/census.hpp"
#include "compiler/calculi/ir/flow.hpp"

namespace talc::optimise {

class Loops {
 public:
  explicit Loops(const Function& function);

  // False if some cycle has two ways in; then no loops are known.
  [[nodiscard]] bool are_nested() const { return nest_.single_entries; }
  // Inner loops come before those around them.
  [[nodiscard]] const std::vector<std::uint32_t>& heads() const { return nest_.heads; }
  // The innermost loop that holds a block, or None.
  [[nodiscard]] BlockId head(BlockId block) const {
    return nest_.heads.empty() ? BlockId::None : BlockId{nest_.innermost[index(block)]};
  }
  // The loop around a loop, or None.
  [[nodiscard]] BlockId outer(BlockId loop) const { return BlockId{nest_.outer[index(loop)]}; }
  // None holds every block.
  [[nodiscard]] bool holds(BlockId loop, BlockId block) const;

 private:
  LoopNest nest_;
};

}  // namespace talc::optimise
