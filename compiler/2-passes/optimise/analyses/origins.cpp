#include "compiler/2-passes/optimise/analyses/origins.hpp"

#include <algorithm>
#include <numeric>
#include <span>

namespace talc::optimise {
namespace {

using Node = Origins::Node;
constexpr Node no_origin = 0xFFFFFFFF;
constexpr int most_origin_sweeps = 24;

struct FlowTargets {
  FlowTargets(std::size_t nodes, const std::vector<std::pair<Node, Node>>& flows)
      : starts(nodes + 1), targets(flows.size()) {
    for (const auto& flow : flows) ++starts[flow.first];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (const auto& flow : flows) targets[--starts[flow.first]] = flow.second;
  }
  [[nodiscard]] std::span<const Node> of(Node node) const {
    return std::span(targets).subspan(starts[node], starts[node + 1] - starts[node]);
  }
  std::vector<std::uint32_t> starts;
  std::vector<Node> targets;
};

std::vector<Node> downstream_order(const FlowTargets& targets, const std::vector<bool>& is_source) {
  std::vector<Node> order;
  std::vector<bool> seen = is_source;
  std::vector<std::pair<Node, std::size_t>> path;
  for (Node root = 0; root < is_source.size(); ++root) {
    if (is_source[root]) path.emplace_back(root, 0);
    while (!path.empty()) {
      const std::span<const Node> next = targets.of(path.back().first);
      if (path.back().second == next.size()) {
        order.push_back(path.back().first);
        path.pop_back();
      } else if (const Node target = next[path.back().second++]; !seen[target]) {
        seen[target] = true;
        path.emplace_back(target, 0);
      }
    }
  }
  std::ranges::reverse(order);
  return order;
}

}  // namespace

Node Origins::add_node(bool is_source) {
  is_source_.push_back(is_source);
  return static_cast<Node>(is_source_.size() - 1);
}

// A node at which two origins meet is an origin itself. Only a meeting on an edge that closes a cycle
// calls for another sweep.
std::vector<Node> Origins::solve() const {
  const FlowTargets targets(is_source_.size(), flows_);
  const std::vector<Node> order = downstream_order(targets, is_source_);
  std::vector<bool> is_origin = is_source_;
  std::vector<Node> origin(is_source_.size());
  for (int sweep = 0; sweep < most_origin_sweeps; ++sweep) {
    std::iota(origin.begin(), origin.end(), 0);
    for (const Node node : order) origin[node] = no_origin;
    std::vector<bool> passed(origin.size());
    bool settled = true;
    for (const Node node : order) {
      if (is_origin[node]) origin[node] = node;
      passed[node] = true;
      for (const Node target : targets.of(node)) {
        if (is_origin[target] || origin[target] == origin[node]) continue;
        if (origin[target] == no_origin) {
          origin[target] = origin[node];
        } else {
          is_origin[target] = true;
          settled = settled && !passed[target];
        }
      }
    }
    if (settled) return origin;
  }
  std::iota(origin.begin(), origin.end(), 0);
  return origin;
}

}  // namespace talc::optimise
