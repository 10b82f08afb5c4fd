#include "compiler/calculi/ir/graph.hpp"

#include <algorithm>
#include <boost/graph/depth_first_search.hpp>
#include <boost/graph/strong_components.hpp>
#include <boost/iterator/counting_iterator.hpp>
#include <boost/iterator/transform_iterator.hpp>
#include <numeric>
#include <utility>

namespace talc::ir {
namespace adapted {

// A node, and the number of one of its edges.
using Arc = std::pair<std::uint32_t, std::uint32_t>;
using Counter = boost::counting_iterator<std::uint32_t>;

struct ArcFrom {
  std::uint32_t node = 0;
  Arc operator()(std::uint32_t edge) const { return {node, edge}; }
};

// A Graph as Boost.Graph's concepts want it, under the names that they fix.
// NOLINTBEGIN(readability-identifier-naming)
struct View {
  using vertex_descriptor = std::uint32_t;
  using edge_descriptor = Arc;
  using directed_category = boost::directed_tag;
  using edge_parallel_category = boost::allow_parallel_edge_tag;
  struct traversal_category : boost::incidence_graph_tag, boost::vertex_list_graph_tag {};
  using vertex_iterator = Counter;
  using out_edge_iterator = boost::transform_iterator<ArcFrom, Counter>;
  using vertices_size_type = std::uint32_t;
  using degree_size_type = std::uint32_t;
  static vertex_descriptor null_vertex() { return no_node; }

  const Graph& graph;
};
// NOLINTEND(readability-identifier-naming)

std::uint32_t num_vertices(const View& view) { return static_cast<std::uint32_t>(view.graph.size); }
std::pair<Counter, Counter> vertices(const View& view) { return {Counter(0), Counter(num_vertices(view))}; }
std::uint32_t source(Arc arc, const View& /*view*/) { return arc.first; }
std::uint32_t target(Arc arc, const View& view) { return view.graph.successor(arc.first, arc.second); }
std::uint32_t out_degree(std::uint32_t node, const View& view) {
  return static_cast<std::uint32_t>(view.graph.degree(node));
}
std::pair<View::out_edge_iterator, View::out_edge_iterator> out_edges(std::uint32_t node, const View& view) {
  return {{Counter(0), ArcFrom{node}}, {Counter(out_degree(node, view)), ArcFrom{node}}};
}

class Recorder : public boost::default_dfs_visitor {
 public:
  explicit Recorder(Search& search) : search_(search) {}

  void discover_vertex(std::uint32_t node, const View& /*view*/) const {
    search_.preorder.push_back(node);
    search_.visits[node].begin = static_cast<std::uint32_t>(search_.preorder.size());
  }
  void examine_edge(Arc arc, const View& view) const { search_.visits[target(arc, view)].sources.push_back(arc.first); }
  void finish_vertex(std::uint32_t node, const View& /*view*/) const {
    search_.postorder.push_back(node);
    search_.visits[node].end = static_cast<std::uint32_t>(search_.preorder.size() + 1);
  }

 private:
  Search& search_;
};

}  // namespace adapted

std::vector<Nodes> strong_components(const Graph& graph) {
  if (graph.size == 0) return {};
  std::vector<std::uint32_t> component(graph.size);
  const boost::typed_identity_property_map<std::uint32_t> numbers;
  std::vector<Nodes> components(
      boost::strong_components(adapted::View{graph}, component.data(), boost::vertex_index_map(numbers)));
  for (std::uint32_t node = 0; node < graph.size; ++node) components[component[node]].push_back(node);
  return components;
}

std::vector<Nodes> strong_components(const std::vector<Nodes>& successors) {
  return strong_components(Graph{successors.size(), [&](std::uint32_t node) { return successors[node].size(); },
                                 [&](std::uint32_t node, std::uint32_t edge) { return successors[node][edge]; }});
}

Search search_depth_first(const Graph& graph) {
  Search search{std::vector<Search::Visit>(graph.size), {}, {}};
  search.preorder.reserve(graph.size);
  search.postorder.reserve(graph.size);
  std::vector<boost::default_color_type> colours(graph.size);
  boost::depth_first_visit(adapted::View{graph}, 0, adapted::Recorder(search), colours.data());
  return search;
}

// Inner loops come first, and each is then merged into its head, so that outer ones step over it.
LoopNest find_loops(const Search& search) {
  const std::size_t size = search.visits.size();
  LoopNest nest{{}, std::vector(size, no_node), std::vector(size, no_node)};
  std::vector<std::uint32_t> merged(size);
  std::iota(merged.begin(), merged.end(), 0);
  const auto representative = [&](std::uint32_t node) {
    while (merged[node] != node) node = merged[node] = merged[merged[node]];
    return node;
  };
  for (auto head = search.preorder.rbegin(); head != search.preorder.rend(); ++head) {
    const auto within = [&](std::uint32_t node) { return search.descends(node, *head); };
    if (std::ranges::none_of(search.visits[*head].sources, within)) continue;
    nest.heads.push_back(nest.innermost[*head] = *head);
    for (std::vector pending{*head}; !pending.empty();) {
      const std::uint32_t next = pending.back();
      pending.pop_back();
      for (const std::uint32_t source : search.visits[next].sources) {
        const std::uint32_t member = representative(source);
        nest.single_entries = nest.single_entries && (next == *head || within(member));
        if (member == *head || !within(member)) continue;
        merged[member] = *head;
        pending.push_back(member);
        (nest.innermost[member] == member ? nest.outer : nest.innermost)[member] = *head;
      }
    }
  }
  return nest;
}

}  // namespace talc::ir
