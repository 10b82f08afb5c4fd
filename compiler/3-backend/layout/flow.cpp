#include "compiler/3-backend/layout/flow.hpp"

#include <algorithm>
#include <numeric>

namespace talc::backend {
namespace {

class Arranger {
 public:
  explicit Arranger(Function& function) : function_(function), visits_(function.blocks.size()) {}

  void run() {
    search();
    find_loops();
    reorder(schedule());
    link();
    mark_rare_blocks();
  }

 private:
  // A block's place in the depth-first search: its descendants are numbered from `begin` up to `end`.
  struct Visit {
    std::uint32_t begin = 0;
    std::uint32_t end = 0;
    std::uint32_t waiting = 0;  // forward edges from blocks not yet scheduled
  };

  [[nodiscard]] bool descends(BlockId block, BlockId ancestor) const {
    const Visit& outer = visits_[index(ancestor)];
    return outer.begin <= visits_[index(block)].begin && visits_[index(block)].begin < outer.end;
  }

  void search() {
    std::vector<Exit> path;
    const auto enter = [&](BlockId id) {
      preorder_.push_back(id);
      visits_[index(id)].begin = static_cast<std::uint32_t>(preorder_.size());
      function_[id].predecessors.clear();
      function_[id].loop = LoopId::Outside;
      function_[id].head = false;
      path.push_back({id, 0});
    };
    enter(BlockId::Entry);
    while (!path.empty()) {
      const Exit exit = path.back();
      Block& block = function_[exit.block];
      if (exit.edge == block.edges.size()) {
        visits_[index(exit.block)].end = static_cast<std::uint32_t>(preorder_.size() + 1);
        const auto doomed = [&](const Edge& edge) { return function_[edge.target].doomed; };
        if (!block.edges.empty()) block.doomed = std::ranges::all_of(block.edges, doomed);
        path.pop_back();
        continue;
      }
      ++path.back().edge;
      const BlockId target = block.edges[exit.edge].target;
      Visit& visit = visits_[index(target)];
      const bool closes_loop = visit.begin != 0 && visit.end == 0;
      if (visit.begin == 0) enter(target);
      function_[target].predecessors.push_back(exit);
      function_[target].head |= closes_loop;
      visit.waiting += closes_loop ? 0 : 1;
    }
  }

  // Inner loops come first, and each is then merged into its head. A loop with several entries gets the part
  // that its first entry leads to, which is enough: nothing but speed depends on which blocks are in a loop.
  void find_loops() {
    function_.loops.assign(1, {});
    merged_.resize(function_.blocks.size());
    std::iota(merged_.begin(), merged_.end(), 0);
    for (auto head = preorder_.rbegin(); head != preorder_.rend(); ++head) {
      if (function_[*head].head) gather_loop(*head);
    }
    for (std::size_t i = function_.loops.size(); i-- > 1;) {
      function_.loops[i].depth = function_[function_.loops[i].parent].depth + 1;
    }
  }

  void gather_loop(BlockId head) {
    const auto loop = static_cast<LoopId>(function_.loops.size());
    function_.loops.push_back({head});
    function_[head].loop = loop;
    for (std::vector<BlockId> pending{head}; !pending.empty();) {
      const BlockId next = pending.back();
      pending.pop_back();
      for (const Exit exit : function_[next].predecessors) {
        const BlockId member = representative(exit.block);
        if (member == head || !descends(member, head)) continue;
        merged_[index(member)] = index(head);
        pending.push_back(member);
        if (function_[member].head) {
          function_[function_[member].loop].parent = loop;
          function_[loop].innermost = false;
        } else {
          function_[member].loop = loop;
        }
      }
    }
  }

  BlockId representative(BlockId block) {
    std::size_t at = index(block);
    while (merged_[at] != at) at = merged_[at] = merged_[merged_[at]];
    return static_cast<BlockId>(at);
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
    while (order.size() < preorder_.size()) {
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
        if (descends(id, edge->target) || --visits_[index(edge->target)].waiting > 0) continue;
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
      return function_[exit.block].rare || function_[exit.block].to_handler(exit.edge);
    };
    for (Block& block : function_.blocks) {
      const bool unusual = !block.predecessors.empty() && std::ranges::all_of(block.predecessors, rare);
      block.rare = block.doomed || (!block.head && unusual);
    }
  }

  Function& function_;
  std::vector<Visit> visits_;
  std::vector<BlockId> preorder_;
  std::vector<std::size_t> merged_;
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
