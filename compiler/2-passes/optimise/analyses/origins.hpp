// Finds, in a graph of flows, the nodes that only ever receive what one other node gives.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace talc::optimise {

class Origins {
 public:
  using Node = std::uint32_t;

  explicit Origins(std::size_t nodes = 0) : is_source_(nodes) {}

  Node add_node(bool is_source);
  // A source gives values of its own.
  void make_source(Node node) { is_source_[node] = true; }
  void add_flow(Node from, Node to) { flows_.emplace_back(from, to); }

  // By node: the furthest node through which all paths to it from the sources pass, which may be itself.
  [[nodiscard]] std::vector<Node> solve() const;

 private:
  std::vector<bool> is_source_;
  std::vector<std::pair<Node, Node>> flows_;
};

}  // namespace talc::optimise
