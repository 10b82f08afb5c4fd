#include "compiler/calculi/ir/components.hpp"

#include <algorithm>

namespace talc::ir {

// Tarjan's algorithm, numbering each node by its place on the stack of open nodes.
std::vector<Nodes> strong_components(const std::vector<Nodes>& successors) {
  constexpr std::uint32_t unseen = 0;
  constexpr std::uint32_t done = 0xFFFFFFFF;
  struct Step {
    std::uint32_t node;
    std::uint32_t place;
    std::uint32_t next_edge = 0;
  };
  std::vector<Nodes> components;
  std::vector<std::uint32_t> lowest(successors.size(), unseen);
  std::vector<std::uint32_t> open;
  std::vector<Step> path;
  const auto enter = [&](std::uint32_t node) {
    open.push_back(node);
    lowest[node] = static_cast<std::uint32_t>(open.size());
    path.push_back({node, lowest[node]});
  };
  for (std::uint32_t root = 0; root < successors.size(); ++root) {
    if (lowest[root] == unseen) enter(root);
    while (!path.empty()) {
      Step& step = path.back();
      if (step.next_edge < successors[step.node].size()) {
        const std::uint32_t next = successors[step.node][step.next_edge];
        if (lowest[next] == unseen) {
          enter(next);
        } else {
          lowest[step.node] = std::min(lowest[step.node], lowest[next]);
          ++step.next_edge;
        }
        continue;
      }
      if (lowest[step.node] == step.place) {
        Nodes& component = components.emplace_back(open.begin() + (step.place - 1), open.end());
        open.resize(step.place - 1);
        std::sort(component.begin(), component.end());
        for (const std::uint32_t node : component) lowest[node] = done;
      }
      path.pop_back();
    }
  }
  return components;
}

}  // namespace talc::ir
