// Heat flows from main and the exports to the functions that they mention, and on from those. Each function divides
// what it gets, with most for what is in a loop or has one. So no amount of code behind one call outweighs another
// call.
#include "compiler/2-passes/optimise/analyses/heat.hpp"

#include <algorithm>
#include <cmath>

#include "compiler/2-passes/optimise/analyses/loops.hpp"
#include "compiler/2-passes/optimise/edit.hpp"

namespace talc::optimise {
namespace {

constexpr double turns_of_a_loop = 8;
constexpr double share_passed_on = 0.8;
constexpr double weight_when_doomed = 0.01;
constexpr int deepest_counted = 4;

class HeatFlow {
 public:
  HeatFlow(const Program& program, const Census& census)
      : program_(program),
        census_(census),
        mentioned_(census.functions.size()),
        weights_(mentioned_.size()),
        depth_(mentioned_.size()) {
    for (const FunctionId id : census.order) survey(id);
  }

  [[nodiscard]] std::vector<double> solve() {
    const std::vector<Nodes> components = strong_components(mentioned_);
    for (const Nodes& component : components) deepen(component);
    std::vector<double> heat(mentioned_.size());
    heat[index(program_.main)] = 1;
    for (const Export& offered : program_.exports) heat[index(offered.function)] = 1;
    for (auto component = components.rbegin(); component != components.rend(); ++component) {
      double total = 0;
      for (const std::uint32_t member : *component) total += heat[member];
      for (const std::uint32_t member : *component)
        pass_on(member, share_passed_on * total / static_cast<double>(component->size()), heat);
      for (const std::uint32_t member : *component) heat[member] = total;
    }
    return heat;
  }

 private:
  void survey(FunctionId id) {
    const Function& function = program_[id];
    const Loops loops(function);
    const std::vector<bool> doomed = doomed_blocks(function);
    for (std::size_t i = 0; i < function.blocks.size(); ++i) {
      int depth = census_[id].recursive ? 1 : 0;
      for (BlockId at = loops.head(block_id(i)); at != BlockId::None && depth < deepest_counted; at = loops.outer(at))
        ++depth;
      depth_[index(id)] = std::max(depth_[index(id)], depth);
      for_each_atom(function.blocks[i], [&](const Atom& atom) {
        const FunctionId other = census_.named(atom);
        if (other == no_function || other == id) return;
        mentioned_[index(id)].push_back(static_cast<std::uint32_t>(other));
        weights_[index(id)].push_back({depth, doomed[i] && id != program_.main});
      });
    }
  }

  // Counts the loops of callees as a function's own.
  void deepen(const Nodes& component) {
    for (const std::uint32_t member : component) {
      for (std::size_t i = 0; i < mentioned_[member].size(); ++i) {
        const int depth = weights_[member][i].depth + depth_[mentioned_[member][i]] + (component.size() > 1 ? 1 : 0);
        if (!weights_[member][i].doomed) depth_[member] = std::clamp(depth, depth_[member], deepest_counted);
      }
    }
  }

  void pass_on(std::uint32_t source, double amount, std::vector<double>& heat) const {
    const auto weight = [&](std::size_t i) {
      const Mention& mention = weights_[source][i];
      return mention.doomed ? weight_when_doomed
                            : std::pow(turns_of_a_loop, mention.depth + std::min(depth_[mentioned_[source][i]], 1));
    };
    double total = 1;
    for (std::size_t i = 0; i < mentioned_[source].size(); ++i) total += weight(i);
    for (std::size_t i = 0; i < mentioned_[source].size(); ++i)
      heat[mentioned_[source][i]] += amount * weight(i) / total;
  }

  struct Mention {
    int depth;  // of the loops around it
    bool doomed;
  };

  const Program& program_;
  const Census& census_;
  std::vector<Nodes> mentioned_;                                     // by function
  std::vector<boost::container::small_vector<Mention, 2>> weights_;  // likewise
  std::vector<int> depth_;                                           // by function: of its deepest loop
};

}  // namespace

std::vector<bool> hottest_functions(const Program& program, const Census& census, std::size_t size) {
  std::vector<bool> is_hot(census.functions.size(), census.size <= size);
  if (census.size <= size) return is_hot;
  const std::vector<double> heat = HeatFlow(program, census).solve();
  std::vector<FunctionId> order = census.order;
  std::ranges::stable_sort(order, std::greater(), [&](FunctionId id) { return heat[index(id)]; });
  // One huge function, as main may be, must not use up the room of all the others.
  std::size_t total = 0;
  for (auto id = order.begin(); id != order.end() && total < size; ++id) {
    is_hot[index(*id)] = true;
    total += std::min<std::size_t>(census[*id].own_size, size / 8);
  }
  return is_hot;
}

}  // namespace talc::optimise
