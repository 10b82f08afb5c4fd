// Questions about any directed graph whose nodes are numbered from 0: components, orders and loops.
#pragma once

#include <boost/container/small_vector.hpp>
#include <cstdint>
#include <functional>
#include <vector>

namespace talc::ir {

using Nodes = boost::container::small_vector<std::uint32_t, 2>;
constexpr std::uint32_t no_node = 0xFFFFFFFF;

// A view of a graph that is stored elsewhere.
struct Graph {
  std::size_t size;
  std::function<std::size_t(std::uint32_t node)> degree;
  std::function<std::uint32_t(std::uint32_t node, std::uint32_t edge)> successor;
};

// Each component comes after all that it leads to, and lists its nodes in rising order.
std::vector<Nodes> strong_components(const Graph& graph);
std::vector<Nodes> strong_components(const std::vector<Nodes>& successors);

// A depth-first search from node 0, which takes each node's edges in order.
struct Search {
  // A node's descendants, itself included, are those numbered from `begin` up to `end`. Numbers start at 1.
  struct Visit {
    std::uint32_t begin = 0;
    std::uint32_t end = 0;
    Nodes sources;  // once for each edge
  };
  std::vector<Visit> visits;  // by node
  std::vector<std::uint32_t> preorder;
  std::vector<std::uint32_t> postorder;

  [[nodiscard]] bool descends(std::uint32_t node, std::uint32_t ancestor) const {
    return visits[ancestor].begin <= visits[node].begin && visits[node].begin < visits[ancestor].end;
  }
};
Search search_depth_first(const Graph& graph);

// Each loop is named by its head. One with several entries gets the part that its first entry leads to.
struct LoopNest {
  std::vector<std::uint32_t> heads;      // inner loops before those around them
  std::vector<std::uint32_t> innermost;  // by node: the loop that holds it, or no_node
  std::vector<std::uint32_t> outer;      // by head: the loop around it, or no_node
  bool single_entries = true;            // whether every loop is entered only at its head
};
LoopNest find_loops(const Search& search);

}  // namespace talc::ir
