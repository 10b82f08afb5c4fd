// Makes recursion cheaper: inlines a small function into itself, and tests for the base cases before each call.
#include <algorithm>
#include <utility>

#include "compiler/2-passes/optimise/budgets.hpp"
#include "compiler/2-passes/optimise/copier.hpp"
#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/passes.hpp"
#include "compiler/calculi/ir/effects.hpp"
#include "compiler/calculi/ir/flow.hpp"

namespace talc::optimise {
namespace {

constexpr int most_unrollings = 2;

// The last comes first, so that inlining one leaves the others where they are.
std::vector<Site> recursive_calls(const Function& function, FunctionId id) {
  std::vector<Site> sites;
  for (std::size_t i = 0; i < function.blocks.size(); ++i) {
    const std::vector<Declaration>& declarations = function.blocks[i].declarations;
    for (auto position = static_cast<std::uint32_t>(declarations.size()); position-- > 0;) {
      const Declaration& each = declarations[position];
      if (is<Call>(each) && each.arguments[0] == Atom::of(function.name)) sites.push_back({id, block_id(i), position});
    }
  }
  return sites;
}

// Whether one call of it may make several.
bool branches_out(const Function& function, FunctionId id) {
  const std::vector<bool> in_loop = blocks_in_loops(function);
  std::vector<std::size_t> calls(function.blocks.size());
  for (const Site site : recursive_calls(function, id)) calls[index(site.block)] += in_loop[index(site.block)] ? 2 : 1;
  std::vector<std::size_t> before(calls.size());
  for (std::size_t i = 0; i < calls.size(); ++i) {
    const std::size_t total = before[i] + calls[i];
    if (total > 1) return true;
    for_each_successor(function.blocks[i], [&](BlockId next) { before[index(next)] |= total; });
  }
  return false;
}

bool can_be_redone(const Block& block) {
  return block.handler == BlockId::None && !is<TailCall>(block.terminator) &&
         std::ranges::none_of(block.declarations,
                              [](const Declaration& each) { return has_effect(each) || is<Fix>(each); });
}

// By block: whether nothing that follows has an effect, failures aside. Only there may a base case loop, as work that
// ends in starting again is done twice.
std::vector<bool> effect_free_to_the_end(const Function& function) {
  const std::vector<bool> doomed = doomed_blocks(function);
  const std::vector<BlockList> sources = predecessors(function);
  std::vector<bool> is_free(doomed.size(), true);
  std::vector<BlockId> pending;
  for (std::size_t i = 0; i < doomed.size(); ++i) {
    if (!doomed[i] && !can_be_redone(function.blocks[i])) pending.push_back(block_id(i));
  }
  while (!pending.empty()) {
    const std::size_t at = index(pending.back());
    pending.pop_back();
    if (is_free[at]) pending.insert(pending.end(), sources[at].begin(), sources[at].end());
    is_free[at] = false;
  }
  return is_free;
}

// The blocks on short ways, free of effects, from the entry to a return.
class BaseCases {
 public:
  explicit BaseCases(const Function& function)
      : is_base_(function.blocks.size()), may_loop_(effect_free_to_the_end(function)) {
    std::vector<std::size_t> cost(function.blocks.size(), budget::peeled_path + 1);
    cost[0] = 0;
    for (std::size_t i = 0; i < cost.size(); ++i) {
      const Block& block = function.blocks[i];
      const std::size_t total = cost[i] + block.declarations.size() + (is<Switch>(block.terminator) ? 1 : 0);
      is_base_[i] = total <= budget::peeled_path && can_be_redone(block);
      for (const Edge& edge : block.terminator.edges) {
        if (is_base_[i]) cost[index(edge.target)] = std::min(cost[index(edge.target)], total);
      }
    }
    for (std::size_t i = cost.size(); i-- > 0;) {
      const Terminator& last = function.blocks[i].terminator;
      const auto leads_on = [&](const Edge& edge) { return keeps(i, edge); };
      is_base_[i] = is_base_[i] && (is<Return>(last) || std::ranges::any_of(last.edges, leads_on));
    }
  }

  [[nodiscard]] bool exist() const { return is_base_[0]; }
  [[nodiscard]] bool keeps(std::size_t source, const Edge& edge) const {
    return is_base_[index(edge.target)] && (index(edge.target) > source || may_loop_[index(edge.target)]);
  }

 private:
  std::vector<bool> is_base_;
  std::vector<bool> may_loop_;
};

// A function that deals with the base cases, and otherwise starts again by calling the original.
std::optional<Function> base_cases(const Function& original) {
  const BaseCases cases(original);
  if (!cases.exist()) return std::nullopt;
  Function function = original;
  Atoms arguments = atoms_of(function.blocks[0].parameters);
  arguments.insert(arguments.begin(), Atom::of(function.name));
  const BlockId otherwise = add_block(function, {{}, {}, {TailCall{}, std::move(arguments), {}, function.span}});
  for (std::size_t i = 0; i < original.blocks.size(); ++i) {
    for (Edge& edge : function.blocks[i].terminator.edges) {
      if (!cases.keeps(i, edge)) edge = {otherwise};
    }
  }
  sort_blocks(function);
  return function;
}

std::size_t total_size(const Function& function) {
  std::size_t size = 0;
  for (const Block& block : function.blocks) size += size_of(block);
  return size;
}

bool inline_into_itself(Workspace& work, Copier& copier, FunctionId id, const Function& body, std::size_t most) {
  const std::vector<Site> sites = recursive_calls(work.program[id], id);
  const std::size_t added = sites.size() * total_size(body);
  if (sites.empty() || total_size(work.program[id]) + added > most || !work.spend(id, added)) return false;
  for (const Site site : sites) inline_at(work.program, site, copier.copy(body).blocks);
  work.touch(id);
  return true;
}

}  // namespace

void unroll(Workspace& work) {
  const Census& census = work.census();
  Copier copier(work.program);
  for (const FunctionId id : work.changed_functions()) {
    const Census::OfFunction& known = census[id];
    if (!known.recursive || !work.program[id].type_parameters.empty()) continue;
    const Function original = work.program[id];
    const int unrollings = known.size == known.own_size ? most_unrollings : 0;
    for (int i = 0; i < unrollings && inline_into_itself(work, copier, id, original, budget::unrolled); ++i) {
    }
    // Where calls form a chain, the base case is met once, and the early test would be paid at every link.
    const std::optional<Function> test = branches_out(original, id) ? base_cases(original) : std::nullopt;
    if (test && total_size(*test) <= budget::peeled) inline_into_itself(work, copier, id, *test, budget::largest_host);
  }
}

}  // namespace talc::optimise
