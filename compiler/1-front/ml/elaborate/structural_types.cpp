// The data types of F that stand for polymorphic variants and objects.
//
// Such a type is a regular tree, and F's recursion is by name. So the cycle that a type lies on is made minimal and
// written out in a canonical order, with whatever hangs off it as parameters. Equal trees then get the same data type,
// and substituting for a variable mostly commutes with lowering.
#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "compiler/1-front/ml/elaborate/type_lowering.hpp"
#include "compiler/1-front/ml/syntax/errors.hpp"

namespace talc::ml {
namespace {

std::string label_of(const Ty& type) {
  std::string label = fmt::format("{}", index(type.form));
  if (type.declaration != nullptr) label += fmt::format(" {} {}", type.declaration->name, type.declaration->number);
  if (type.form == Ty::Form::Poly) {
    for (const Ty* variable : type.arguments().subspan(1)) label += fmt::format(" {}", variable->needs);
  }
  for (std::size_t i = 0; type.is_structural() && i < type.parts.size(); ++i) {
    const Member& member = type.row->members[i];
    if (member.present) label += fmt::format(" {}{}", member.name, member.constant ? "." : "");
  }
  return label;
}

// Merges the nodes that unfold into the same tree. Node 0 stays first.
template <class Graph>
Graph minimal(Graph graph) {
  using Edges = decltype(graph[0].edges);
  std::vector<std::uint32_t> classes(graph.size());
  const auto projected = [&](Edges edges) {
    for (auto& edge : edges) edge.id = edge.inner ? classes[edge.id] : edge.id;
    return edges;
  };
  for (std::size_t count = 0; graph.size() > 1;) {
    std::map<std::pair<std::string_view, Edges>, std::uint32_t> known;
    std::vector<std::uint32_t> next;
    for (const auto& node : graph)
      next.push_back(known.try_emplace({node.label, projected(node.edges)}, known.size()).first->second);
    classes = std::move(next);
    if (std::exchange(count, known.size()) == known.size()) break;
  }
  Graph result;
  for (std::size_t i = 0; i < graph.size(); ++i) {
    if (classes[i] == result.size()) result.push_back({graph[i].label, graph[i].sample, projected(graph[i].edges)});
  }
  return result;
}

}  // namespace

std::int64_t tag_hash(Name tag) {
  std::uint32_t hash = 0;
  for (const char c : tag) hash = 223 * hash + static_cast<unsigned char>(c);
  return static_cast<std::int32_t>(hash << 1U) >> 1;
}

// The nodes that lead back to the root, and those between a method's quantifier and its variables.
TypeLowering::Graph TypeLowering::component(Ty& root) {
  std::vector<Ty*> all{&root};
  std::unordered_map<const Ty*, std::size_t> numbers{{&root, 0}};
  std::vector<std::vector<std::size_t>> parents(1);
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (i > 0 && all[i]->form != Ty::Form::Bound && entry(*all[i]).meaning != TypeId::None) continue;
    for (Ty* child : children(*all[i])) {
      const auto [entry, added] = numbers.try_emplace(child = graph_.revealed(child), all.size());
      if (added) all.push_back(child);
      parents.resize(all.size());
      parents[entry->second].push_back(i);
    }
  }
  Graph graph;
  std::unordered_map<const Ty*, std::uint32_t> inner;
  const auto include = [&](std::size_t first, bool under_quantifier, std::string label) {
    for (std::vector pending{first}; !pending.empty();) {
      const std::size_t next = pending.back();
      pending.pop_back();
      if (under_quantifier && all[next]->form == Ty::Form::Poly) continue;
      if (under_quantifier && all[next]->is_structural())
        unsupported(
            place_,
            "recursive object types in which a polymorphic method's variable is inside another object or variant");
      if (all[next]->form == Ty::Form::Package)
        unsupported(place_, "types that are recursive through a first-class module's type");
      if (!inner.try_emplace(all[next], graph.size()).second && !under_quantifier) continue;
      if (inner.size() > graph.size()) graph.push_back({next == first ? label : label_of(*all[next]), all[next]});
      pending.insert(pending.end(), parents[next].begin(), parents[next].end());
    }
  };
  include(0, false, label_of(root));
  for (std::size_t i = 0, count = graph.size(); i < count; ++i) {
    const Ty& poly = *graph[i].sample;
    for (std::size_t j = 1; poly.form == Ty::Form::Poly && j < poly.parts.size(); ++j) {
      if (numbers.contains(poly.parts[j])) include(numbers[poly.parts[j]], true, std::to_string(j - 1));
    }
  }
  for (Node& node : graph) {
    for (Ty* child : children(*node.sample)) {
      const auto found = inner.find(graph_.revealed(child));
      node.edges.push_back(found != inner.end() ? Edge{true, found->second}
                                                : Edge{false, static_cast<std::uint32_t>((*this)(child))});
    }
  }
  return minimal(std::move(graph));
}

// The F type of a node of a cycle, at these arguments.
TypeId TypeLowering::member(const Graph& graph, std::size_t number, const std::vector<TypeId>& arguments,
                            std::span<const TypeVarId> bound) {
  const Node& node = graph[number];
  if (node.data) return types_.data(*node.data, arguments);
  if (node.sample->form == Ty::Form::Bound) {
    const std::size_t position = std::stoul(node.label);
    return position < bound.size() ? types_.var(bound[position]) : TypeId::Unit;
  }
  std::vector<TypeVarId> own;
  for (std::size_t i = 1; node.sample->form == Ty::Form::Poly && i < node.sample->parts.size(); ++i)
    own.push_back(types_.fresh("a"));
  std::vector<TypeId> parts;
  for (const Edge& edge : node.edges)
    parts.push_back(edge.inner ? member(graph, edge.id, arguments, own.empty() ? bound : own) : arguments[edge.id]);
  return own.empty() ? compose(*node.sample, std::move(parts))
                     : quantify(node.sample->arguments().subspan(1), own, parts[0]);
}

// A type may be an unrolling of a recursive one that it leads to, somewhere in `outer`.
std::optional<TypeId> TypeLowering::folded(const Graph& graph, TypeId outer) {
  const std::vector<TypeId>& arguments = types_[outer].parts;
  if (types_.kind(outer) == Kind::Data && source(outer).cycle) {
    const Graph& other = cycles_[*source(outer).cycle];
    std::set<std::pair<std::size_t, std::size_t>> assumed;
    const auto same = [&](const auto& self, std::size_t one, std::size_t two) -> bool {
      if (!assumed.emplace(one, two).second) return true;
      return graph[one].label == other[two].label &&
             std::ranges::equal(graph[one].edges, other[two].edges, [&](const Edge& left, const Edge& right) {
               if (left.inner) return right.inner && self(self, left.id, right.id);
               return static_cast<TypeId>(left.id) ==
                      (right.inner ? member(other, right.id, arguments) : arguments[right.id]);
             });
    };
    for (std::size_t i = 0; i < other.size(); ++i, assumed.clear()) {
      if (same(same, 0, i)) return member(other, i, arguments);
    }
    return std::nullopt;
  }
  if (is(outer, Source::Form::Variant) || is(outer, Source::Form::Object) || types_.depth(outer) > 12)
    return std::nullopt;
  for (const TypeId part : arguments) {
    if (const std::optional<TypeId> found = folded(graph, part)) return found;
  }
  return std::nullopt;
}

// An object is a record of its identity, a function for each method, and perhaps one that copies it.
std::size_t TypeLowering::cycle(const std::string& key, Graph given, std::size_t count) {
  const auto [entry, added] = cycle_numbers_.try_emplace(key, cycles_.size());
  const std::size_t number = entry->second;
  if (!added) return number;
  Graph& graph = cycles_.emplace_back(std::move(given));
  const bool recursive = graph.size() > 1 || std::ranges::any_of(graph[0].edges, &Edge::inner);
  has_cycles_ = has_cycles_ || recursive;
  for (Node& node : graph) {
    if (!node.sample->is_structural()) continue;
    node.data = static_cast<DataId>(types_.data_types.size());
    const bool object = node.sample->form == Ty::Form::Object;
    types_.data_types.push_back({object ? "object" : "variant", static_cast<std::uint32_t>(count), {}});
    sources_[*node.data] = {object ? Source::Form::Object : Source::Form::Variant};
    if (recursive) sources_[*node.data].cycle = number;
  }
  std::vector<TypeVarId> parameters;
  std::vector<TypeId> arguments;
  for (std::size_t i = 0; i < count; ++i) arguments.push_back(types_.var(parameters.emplace_back(types_.fresh("a"))));
  for (const Node& node : graph) {
    if (!node.data) continue;
    const bool object = node.sample->form == Ty::Form::Object;
    std::vector<std::pair<Name, std::vector<Field>>> members;
    auto edge = node.edges.begin();
    for (const Member& one : node.sample->row->members) {
      if (!one.present) continue;
      members.push_back({one.name, {}});
      if (one.constant) continue;
      const TypeId type = edge->inner ? member(graph, edge->id, arguments) : arguments[edge->id];
      members.back().second = {{types_.bind(object ? types_.arrow(TypeId::Unit, type) : type, parameters)}};
      ++edge;
    }
    if (!object) std::ranges::sort(members, {}, [](const auto& tag) { return tag_hash(tag.first); });
    std::vector<Constructor>& constructors = types_.data_types[index(*node.data)].constructors;
    if (object) constructors = {{"object", {{TypeId::Int}}}};
    for (const auto& [name, fields] : members) {
      sources_[*node.data].members.push_back(name);
      object ? constructors[0].fields.push_back(fields[0]) : constructors.push_back({"`" + std::string(name), fields});
    }
    if (object && inference_.copies_objects())
      constructors[0].fields.push_back(
          {types_.bind(types_.arrow(TypeId::Unit, types_.data(*node.data, arguments)), parameters)});
  }
  return number;
}

// A variant has only the tags that are present, and is unit if there are none.
TypeId TypeLowering::structural(Ty& root) {
  if (root.form == Ty::Form::Variant && std::ranges::none_of(root.row->members, &Member::present)) return TypeId::Unit;
  const Graph graph = component(root);
  for (const Node& node : graph) {
    for (const Edge& edge : node.edges) {
      const std::optional<TypeId> found = edge.inner ? std::nullopt : folded(graph, static_cast<TypeId>(edge.id));
      if (found) return *found;
    }
  }
  struct Writing {
    std::string key;
    std::vector<TypeId> arguments;
    Graph graph;
    std::map<std::size_t, std::uint32_t> numbers;
  };
  const auto write = [&](const auto& self, std::size_t node, Writing& out) -> std::uint32_t {
    const auto [entry, added] = out.numbers.try_emplace(node, out.graph.size());
    const std::uint32_t number = entry->second;
    out.key += added ? "(" + graph[node].label : fmt::format("#{}", number);
    if (!added) return number;
    out.graph.push_back(graph[node]);
    for (std::size_t i = 0; i < graph[node].edges.size(); ++i) {
      const Edge edge = graph[node].edges[i];
      const std::uint32_t id = edge.inner ? self(self, edge.id, out) : static_cast<std::uint32_t>(out.arguments.size());
      out.graph[number].edges[i].id = id;
      if (!edge.inner) out.arguments.push_back(static_cast<TypeId>(edge.id));
      out.key += edge.inner ? "," : "?";
    }
    out.key += ')';
    return number;
  };
  std::optional<Writing> least;
  for (std::size_t i = 0; i < graph.size(); ++i) {
    if (!graph[i].sample->is_structural()) continue;
    Writing writing;
    write(write, i, writing);
    if (!least || std::tie(writing.key, writing.arguments) < std::tie(least->key, least->arguments))
      least = std::move(writing);
  }
  const std::size_t number = cycle(least->key, std::move(least->graph), least->arguments.size());
  return member(cycles_[number], least->numbers[0], least->arguments);
}

}  // namespace talc::ml
