#include "compiler/calculi/ir/flow.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "compiler/calculi/ir/visit.hpp"

namespace talc::ir {
namespace {

constexpr std::uint32_t no_point = 0xFFFFFFFF;

// The flow graph with two points for each block: its start, which leads to the handler and to its body,
// and its body, which leads along the edges. Points are numbered in depth-first preorder.
struct PointGraph {
  struct Point {
    BlockId block;
    bool is_body;
    std::uint32_t parent;
    boost::container::small_vector<std::uint32_t, 2> sources;
  };
  std::vector<Point> points;
};

PointGraph number_points(const Function& function) {
  PointGraph graph;
  graph.points.reserve(2 * function.blocks.size());
  std::vector<std::uint32_t> starts(function.blocks.size(), no_point);
  struct Step {
    BlockId block;
    bool is_body;
    std::uint32_t from;
  };
  std::vector<Step> pending{{BlockId::Entry, false, 0}};
  while (!pending.empty()) {
    const Step step = pending.back();
    pending.pop_back();
    std::uint32_t& start = starts[index(step.block)];
    if (!step.is_body && start != no_point) {
      graph.points[start].sources.push_back(step.from);
      continue;
    }
    const auto point = static_cast<std::uint32_t>(graph.points.size());
    graph.points.push_back({step.block, step.is_body, step.from, {step.from}});
    const Block& block = function[step.block];
    if (step.is_body) {
      for (const Edge& edge : block.terminator.edges) pending.push_back({edge.target, false, point});
      continue;
    }
    start = point;
    if (block.handler != BlockId::None) pending.push_back({block.handler, false, point});
    pending.push_back({step.block, true, point});
  }
  return graph;
}

// Lengauer and Tarjan's algorithm, with path compression. Boost.Graph's allocates a queue for each node, and with it
// examples/json_formatter.ml takes 16% longer to compile, and a program of 3,000 functions 70% longer.
std::vector<std::uint32_t> immediate_dominators(const PointGraph& graph) {
  const auto count = static_cast<std::uint32_t>(graph.points.size());
  std::vector<std::uint32_t> semi(count);
  std::iota(semi.begin(), semi.end(), 0);
  std::vector<std::uint32_t> best = semi;
  std::vector<std::uint32_t> ancestor(count, no_point);
  std::vector<std::uint32_t> bucket(count, no_point);
  std::vector<std::uint32_t> next_in_bucket(count, no_point);
  std::vector<std::uint32_t> dominator(count, 0);
  std::vector<std::uint32_t> path;

  const auto least_on_path = [&](std::uint32_t point) {
    if (ancestor[point] == no_point) return point;
    for (std::uint32_t at = point; ancestor[ancestor[at]] != no_point; at = ancestor[at]) path.push_back(at);
    for (; !path.empty(); path.pop_back()) {
      const std::uint32_t at = path.back();
      if (semi[best[ancestor[at]]] < semi[best[at]]) best[at] = best[ancestor[at]];
      ancestor[at] = ancestor[ancestor[at]];
    }
    return best[point];
  };

  for (std::uint32_t point = count - 1; point > 0; --point) {
    for (const std::uint32_t source : graph.points[point].sources) {
      semi[point] = std::min(semi[point], semi[least_on_path(source)]);
    }
    next_in_bucket[point] = std::exchange(bucket[semi[point]], point);
    const std::uint32_t parent = ancestor[point] = graph.points[point].parent;
    for (std::uint32_t at = std::exchange(bucket[parent], no_point); at != no_point; at = next_in_bucket[at]) {
      const std::uint32_t least = least_on_path(at);
      dominator[at] = semi[least] < semi[at] ? least : parent;
    }
  }
  for (std::uint32_t point = 1; point < count; ++point) {
    if (dominator[point] != semi[point]) dominator[point] = dominator[dominator[point]];
  }
  return dominator;
}

}  // namespace

// With Boost.Graph's search in its place, those two programs take 18% and 65% longer to compile.
std::vector<BlockId> reverse_postorder(const Function& function) {
  if (function.blocks.size() == 1) return {BlockId::Entry};
  prefetch(function);
  std::vector<BlockId> order;
  order.reserve(function.blocks.size());
  struct Step {
    BlockId block;
    bool leaving;
  };
  // Most functions are small, and every pass asks for this.
  boost::container::small_vector<bool, 128> seen(function.blocks.size(), false);
  boost::container::small_vector<Step, 64> pending{{BlockId::Entry, false}};
  while (!pending.empty()) {
    const Step step = pending.back();
    pending.pop_back();
    if (step.leaving) {
      order.push_back(step.block);
    } else if (!seen[index(step.block)]) {
      seen[index(step.block)] = true;
      pending.push_back({step.block, true});
      for_each_successor(function[step.block], [&](BlockId next) {
        if (!seen[index(next)]) pending.push_back({next, false});
      });
    }
  }
  std::ranges::reverse(order);
  return order;
}

std::vector<BlockList> predecessors(const Function& function) {
  std::vector<BlockList> sources(function.blocks.size());
  for (const BlockId block : reverse_postorder(function)) {
    for_each_successor(function[block], [&](BlockId next) { sources[index(next)].push_back(block); });
  }
  return sources;
}

void sort_blocks(Function& function) {
  if (function.blocks.size() == 1) return;
  const std::vector<BlockId> order = reverse_postorder(function);
  if (order.size() == function.blocks.size() && std::ranges::is_sorted(order)) return;
  std::vector<BlockId> renamed(function.blocks.size(), BlockId::None);
  std::vector<Block> sorted;
  sorted.reserve(order.size());
  for (const BlockId block : order) {
    renamed[index(block)] = static_cast<BlockId>(sorted.size());
    sorted.push_back(std::move(function[block]));
  }
  for (Block& block : sorted) for_each_successor(block, [&](BlockId& next) { next = renamed[index(next)]; });
  function.blocks = std::move(sorted);
}

Dominators::Dominators(const Function& function) : order_(reverse_postorder(function)), nodes_(function.blocks.size()) {
  if (order_.size() == 1) {
    nodes_[0].start = nodes_[0].body = {1, 2};
    return;
  }
  const PointGraph graph = number_points(function);
  const std::vector<std::uint32_t> dominator = immediate_dominators(graph);
  const std::size_t count = dominator.size();

  // A point's dominator has a lower number, so the tree can be measured and numbered without walking it.
  std::vector<std::uint32_t> size(count, 1);
  for (std::size_t point = count - 1; point > 0; --point) size[dominator[point]] += size[point];
  std::vector<std::uint32_t> next_free(count);
  for (std::size_t point = 0; point < count; ++point) {
    const std::uint32_t above = dominator[point];
    const std::uint32_t begin = point == 0 ? 1 : std::exchange(next_free[above], next_free[above] + size[point]);
    next_free[point] = begin + 1;
    Node& node = nodes_[index(graph.points[point].block)];
    (graph.points[point].is_body ? node.body : node.start) = {begin, begin + size[point]};
    if (point == 0 || graph.points[point].is_body) continue;
    const BlockId owner = graph.points[above].block;
    node.parent = graph.points[above].is_body ? owner : parent(owner);
  }
  for (const BlockId block : order_) {
    if (parent(block) != BlockId::None) nodes_[index(parent(block))].children.push_back(block);
  }
}

Graph flow_graph(const Function& function) {
  const auto degree = [&](std::uint32_t node) {
    const Block& block = function.blocks[node];
    return block.terminator.edges.size() + (block.handler != BlockId::None ? 1 : 0);
  };
  const auto successor = [&](std::uint32_t node, std::uint32_t edge) {
    const Block& block = function.blocks[node];
    const std::vector<Edge>& edges = block.terminator.edges;
    return static_cast<std::uint32_t>(edge < edges.size() ? edges[edge].target : block.handler);
  };
  return {function.blocks.size(), degree, successor};
}

std::vector<bool> blocks_in_loops(const Function& function) {
  std::vector<bool> in_loop(function.blocks.size());
  for (const Nodes& component : strong_components(flow_graph(function))) {
    for (const std::uint32_t block : component) {
      in_loop[block] = component.size() > 1;
      for_each_successor(function.blocks[block], [&](BlockId next) {
        if (index(next) == block) in_loop[block] = true;
      });
    }
  }
  return in_loop;
}

}  // namespace talc::ir
