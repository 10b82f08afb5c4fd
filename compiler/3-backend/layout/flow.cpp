#include "compiler/3-backend/layout/flow.hpp"

#include <algorithm>

#include "compiler/calculi/ir/graph.hpp"

namespace talc::backend {
namespace {

class Arranger {
 public:
  explicit Arranger(Function& function)
      : function_(function),
        search_(ir::search_depth_first({function.blocks.size(),
                                        [&](std::uint32_t block) { return function.blocks[block].edges.size(); },
                                        [&](std::uint32_t block, std::uint32_t edge) {
                                          return static_cast<std::uint32_t>(function.blocks[block].edges[edge].target);
                                        }})),
        waiting_(function.blocks.size()) {}

  void run() {
    survey();
    number_loops(ir::find_loops(search_));
    reorder(schedule());
    link();
    mark_rare_blocks();
  }

 private:
  [[nodiscard]] bool descends(BlockId block, BlockId ancestor) const {
    return search_.descends(static_cast<std::uint32_t>(block), static_cast<std::uint32_t>(ancestor));
  }

  void survey() {
    const auto doomed = [&](const Edge& edge) { return function_[edge.target].doomed; };
    for (const std::uint32_t id : search_.postorder) {
      Block& block = function_.blocks[id];
      if (!block.edges.empty()) block.doomed = std::ranges::all_of(block.edges, doomed);
      for (const Edge& edge : block.edges) waiting_[index(edge.target)] += descends(BlockId{id}, edge.target) ? 0 : 1;
    }
  }

  // Nothing but speed depends on which blocks are in a loop, so one with several entries may be found only in part.
  void number_loops(const ir::LoopNest& nest) {
    std::vector<LoopId> numbers(function_.blocks.size());
    const auto loop_of = [&](std::uint32_t head) { return head == ir::no_node ? LoopId::Outside : numbers[head]; };
    function_.loops.assign(1, {});
    for (const std::uint32_t head : nest.heads) {
      numbers[head] = static_cast<LoopId>(function_.loops.size());
      function_.loops.push_back({BlockId{head}});
    }
    for (const std::uint32_t id : search_.preorder) {
      Block& block = function_.blocks[id];
      block.loop = loop_of(nest.innermost[id]);
      block.head = nest.innermost[id] == id;
      if (!block.head) continue;
      Loop& loop = function_[block.loop];
      loop.parent = loop_of(nest.outer[id]);
      loop.depth = function_[loop.parent].depth + 1;
      function_[loop.parent].innermost = false;
    }
  }

  // A topological sort that finishes the innermost open loop first, and follows first edges where it can.
  std::vector<BlockId> schedule() {
    std::vector<BlockId> order;
    std::vector<std::vector<BlockId>> ready(function_.loops.size());
    std::vector<BlockId> doomed;
    std::vector<bool> open(function_.loops.size());
    std::vector<LoopId> nest{LoopId::Outside};
    open[0] = true;
    ready[0] = {BlockId::Entry};
    while (order.size() < search_.preorder.size()) {
      while (nest.size() > 1 && ready[index(nest.back())].empty()) {
        open[index(nest.back())] = false;
        nest.pop_back();
      }
      std::vector<BlockId>& source = ready[index(nest.back())].empty() ? doomed : ready[index(nest.back())];
      const BlockId id = order.emplace_back(source.back());
      source.pop_back();
      const Block& block = function_[id];
      if (block.head) open[index(nest.emplace_back(block.loop))] = true;
      for (auto edge = block.edges.rbegin(); edge != block.edges.rend(); ++edge) {
        if (descends(id, edge->target) || --waiting_[index(edge->target)] > 0) continue;
        LoopId loop = function_[edge->target].loop;
        while (!open[index(loop)]) loop = function_[loop].parent;
        (function_[edge->target].doomed ? doomed : ready[index(loop)]).push_back(edge->target);
      }
    }
    return order;
  }

  void reorder(const std::vector<BlockId>& order) {
    std::vector<BlockId> position(function_.blocks.size());
    std::vector<Block> blocks;
    blocks.reserve(order.size());
    for (const BlockId id : order) {
      position[index(id)] = static_cast<BlockId>(blocks.size());
      blocks.push_back(std::move(function_[id]));
    }
    for (Block& block : blocks) {
      block.predecessors.clear();
      for (Edge& edge : block.edges) edge.target = position[index(edge.target)];
    }
    for (Loop& loop : function_.loops) loop.head = position[index(loop.head)];
    function_.blocks = std::move(blocks);
  }

  void link() {
    for (std::uint32_t i = 0; i < function_.blocks.size(); ++i) {
      const Block& block = function_.blocks[i];
      for (std::uint32_t edge = 0; edge < block.edges.size(); ++edge) {
        function_[block.edges[edge].target].predecessors.push_back({BlockId{i}, edge});
      }
      const auto calls = [](const Instruction& instruction) { return instruction.op == Op::Call; };
      function_[block.loop].calls |= std::ranges::any_of(block.code, calls);
    }
    for (const Loop& loop : function_.loops) function_[loop.parent].calls |= loop.calls;
  }

  void mark_rare_blocks() {
    const auto rare = [&](Exit exit) {
      return (function_[exit.block].rare && !function_[exit.block].cold) || function_[exit.block].to_handler(exit.edge);
    };
    for (Block& block : function_.blocks) {
      const bool unusual = !block.predecessors.empty() && std::ranges::all_of(block.predecessors, rare);
      block.rare = block.doomed || block.cold || (!block.head && unusual);
    }
  }

  Function& function_;
  const ir::Search search_;
  std::vector<std::uint32_t> waiting_;  // by block: forward edges from blocks not yet scheduled
};

}  // namespace

void arrange(Function& function) { Arranger(function).run(); }

bool leaves_loop(const Function& function, BlockId from, BlockId to) {
  const LoopId inner = function[from].loop;
  LoopId outer = function[to].loop;
  while (function[outer].depth > function[inner].depth) outer = function[outer].parent;
  return outer != inner;
}

}  // namespace talc::backend
