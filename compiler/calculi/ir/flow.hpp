// The flow graph of one function, handler edges included: order, predecessors and dominators.
#pragma once

#include <span>
#include <vector>

#include "compiler/calculi/ir/graph.hpp"
#include "compiler/calculi/ir/syntax.hpp"

namespace talc::ir {

// Starts loading all of a function at once. A large program outgrows the cache, and a walk would wait for each part in
// turn.
inline void prefetch(const Function& function) {
  // g++ removes a loop that holds nothing but __builtin_prefetch.
  const auto load = [](const auto& part) { asm volatile("prefetcht0 (%0)" : : "r"(&part)); };
  for (const Block& block : function.blocks) {
    for (const Declaration& declaration : block.declarations) {
      load(declaration);
      load(declaration.span);
    }
    for (const Edge& edge : block.terminator.edges) load(edge.arguments);
  }
}

// The blocks that can be reached. Each comes after its dominators. Of a block's successors, earlier
// edges tend to come first, and the handler last.
std::vector<BlockId> reverse_postorder(const Function& function);

// By block: the reachable blocks that lead to it, once for each edge.
using BlockList = boost::container::small_vector<BlockId, 2>;
std::vector<BlockList> predecessors(const Function& function);

// Drops the blocks that nothing reaches, and numbers the rest in reverse postorder.
void sort_blocks(Function& function);

// Dominance as scoping needs it: since a handler's edge leaves from before a block's parameters, a block
// does not dominate its handler. Built in near-linear time; each query takes constant time.
class Dominators {
 public:
  explicit Dominators(const Function& function);

  [[nodiscard]] bool reachable(BlockId block) const { return nodes_[index(block)].start.begin != 0; }
  // The nearest other block whose bindings are in scope; None for the entry.
  [[nodiscard]] BlockId parent(BlockId block) const { return nodes_[index(block)].parent; }
  // In reverse postorder.
  [[nodiscard]] const BlockList& children(BlockId block) const { return nodes_[index(block)].children; }
  // Whether all that `above` binds is in scope at the end of `below`. Both are reachable.
  [[nodiscard]] bool dominates(BlockId above, BlockId below) const {
    return nodes_[index(above)].body.holds(nodes_[index(below)].body);
  }
  // Whether every path to `below` enters `above`, if only to leave for its handler: the test for a loop's head.
  [[nodiscard]] bool passes_through(BlockId above, BlockId below) const {
    return nodes_[index(above)].start.holds(nodes_[index(below)].body);
  }
  // The function's reverse postorder.
  [[nodiscard]] const std::vector<BlockId>& order() const { return order_; }

 private:
  // A subtree of the dominator tree, in preorder numbers from 1.
  struct Interval {
    std::uint32_t begin = 0;
    std::uint32_t end = 0;
    [[nodiscard]] bool holds(Interval inner) const { return begin <= inner.begin && inner.begin < end; }
  };
  struct Node {
    Interval start;
    Interval body;
    BlockId parent = BlockId::None;
    BlockList children;
  };
  std::vector<BlockId> order_;
  std::vector<Node> nodes_;
};

// The blocks as nodes, each with its edges and then its handler. The function must outlive it.
Graph flow_graph(const Function& function);

// By block: whether it lies on a cycle, and so may run more than once in one call.
std::vector<bool> blocks_in_loops(const Function& function);

}  // namespace talc::ir
