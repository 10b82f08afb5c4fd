// Turns a function that always returns to the same place into blocks of the function that holds that place. This
// inlines what is called once, and makes loops of tail recursion.
#include <algorithm>
#include <unordered_map>
#include <utility>

#include "compiler/2-passes/optimise/analyses/origins.hpp"
#include "compiler/2-passes/optimise/budgets.hpp"
#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/passes.hpp"

namespace talc::optimise {
namespace {

class Contifier {
 public:
  explicit Contifier(Workspace& work)
      : work_(work), program_(work.program), census_(work.census()), flows_(census_.functions.size()) {}

  void run() {
    for (const FunctionId id : census_.order) add_flows(id);
    origin_ = flows_.solve();
    if (std::ranges::none_of(census_.order, [&](FunctionId id) { return moves(id); })) return;
    if (refuse_some()) origin_ = flows_.solve();
    std::vector<bool> is_gone(census_.functions.size());
    for (const FunctionId id : census_.order) is_gone[index(id)] = moves(id);
    undefine(work_, is_gone);
    entry_.assign(census_.functions.size(), BlockId::None);
    continuations_.resize(origin_.size());
    for (const FunctionId id : census_.order) {
      const bool hosts = std::ranges::any_of(census_[id].callees, [&](FunctionId callee) { return moves(callee); });
      if (hosts && !moves(id)) take_in_callees(id);
    }
  }

 private:
  // The first nodes stand for returning from each function, and the rest for places after calls.
  static Origins::Node node(FunctionId id) { return static_cast<Origins::Node>(id); }
  [[nodiscard]] bool moves(FunctionId id) const { return id != no_function && origin_[index(id)] != node(id); }

  // The block that a call's continuation does no more than jump to, if any.
  [[nodiscard]] BlockId shared_target(Site site) const {
    const Block& block = program_[site.function][site.block];
    if (site.position + 1 != block.declarations.size() || !is<Jump>(block.terminator)) return BlockId::None;
    const Edge& edge = block.terminator.edges[0];
    const Vars& results = block.declarations.back().results;
    const bool unseen = std::ranges::all_of(results, [&](VarId result) {
      return census_[result].uses == index(std::ranges::count(edge.arguments, Atom::of(result)));
    });
    return unseen && (edge.arguments.empty() || passes_results(program_, results, edge.arguments)) ? edge.target
                                                                                                   : BlockId::None;
  }

  [[nodiscard]] bool return_alike(Site first, Site second) const {
    const Block& one = program_[first.function][first.block];
    const Block& other = program_[second.function][second.block];
    return one.handler == other.handler &&
           types_of(program_, one.declarations.back().results) == types_of(program_, other.declarations.back().results);
  }

  Origins::Node place_after(Site site) {
    if (site.position == program_[site.function][site.block].declarations.size()) return node(site.function);
    const BlockId target = shared_target(site);
    if (target == BlockId::None) return flows_.add_node(true);
    const auto [known, is_new] = places_.try_emplace(index(site.function) << 32U | index(target), site, 0);
    if (is_new) known->second.second = flows_.add_node(true);
    return return_alike(known->second.first, site) ? known->second.second : flows_.add_node(true);
  }

  void add_flows(FunctionId id) {
    const Function& function = program_[id];
    if (census_[id].escapes || !function.type_parameters.empty() || !returns(function))
      return flows_.make_source(node(id));
    for (const Site site : census_[id].callers) flows_.add_flow(place_after(site), node(id));
  }

  // A local function goes in whatever its size, as otherwise what it uses must live in a closure.
  [[nodiscard]] bool is_local(FunctionId callee, FunctionId caller) const {
    const FunctionId parent = census_[callee].parent;
    return parent != no_function && (parent != program_.main || caller == program_.main);
  }

  // Keeps functions from growing without bound, and small ones small enough to inline.
  bool refuse_some() {
    std::vector<std::size_t> weight(census_.functions.size());
    std::vector<bool> decided(weight.size());
    bool refused = false;
    for (const FunctionId caller : bottom_up(census_)) {
      const Census::OfFunction& host = census_[caller];
      const bool inlinable =
          host.size <= budget::inline_hot / 2 && host.callers.size() > 1 && !host.recursive && !moves(caller);
      std::size_t& total = weight[index(caller)] = host.own_size;
      for (const FunctionId callee : host.callees) {
        if (callee == caller || !moves(callee) || decided[index(callee)]) continue;
        decided[index(callee)] = true;
        const std::size_t added = weight[index(callee)];
        if (is_local(callee, caller) || added <= budget::inline_always ||
            total + added <= (inlinable ? budget::inline_hot : budget::largest_host)) {
          total += added;
        } else {
          flows_.make_source(node(callee));
          refused = true;
        }
      }
    }
    return refused;
  }

  void take_in(Function& host, BlockId block, std::size_t position, Atoms arguments, Span span) {
    const FunctionId callee = census_.named(arguments[0]);
    arguments.erase(arguments.begin());
    std::optional<Continuation>& continuation = continuations_[origin_[index(callee)]];
    if (continuation) {
      host[block].declarations.resize(position);
    } else {
      continuation = cut_at_call(host, block, position);
    }
    BlockId& entry = entry_[index(callee)];
    if (entry == BlockId::None) {
      const auto is_outside = [&](Site site) { return site.function != callee; };
      if (std::ranges::count_if(census_[callee].callers, is_outside) == 1)
        note_inlined(program_, program_[callee].blocks, span);
      entry = absorb(program_, host, std::exchange(program_[callee].blocks, {}), *continuation);
    }
    host[block].terminator = jump(entry, std::move(arguments), span);
  }

  // Each block is cut from its end, so that no declaration moves twice.
  void take_in_callees(FunctionId id) {
    Function& host = program_[id];
    const auto take_if_moving = [&](std::size_t block, std::size_t position, const auto& call) {
      if (moves(census_.named(call.arguments[0]))) take_in(host, block_id(block), position, call.arguments, call.span);
    };
    for (std::size_t i = 0; i < host.blocks.size(); ++i) {
      std::size_t position = host.blocks[i].declarations.size();
      if (is<TailCall>(host.blocks[i].terminator)) take_if_moving(i, position, host.blocks[i].terminator);
      while (position-- > 0) {
        const Declaration& declaration = host.blocks[i].declarations[position];
        if (is<Call>(declaration)) take_if_moving(i, position, declaration);
      }
    }
    work_.touch(id);
  }

  Workspace& work_;
  Program& program_;
  const Census& census_;
  Origins flows_;
  std::unordered_map<std::size_t, std::pair<Site, Origins::Node>> places_;  // by function and shared target
  std::vector<Origins::Node> origin_;
  std::vector<std::optional<Continuation>> continuations_;  // by origin
  std::vector<BlockId> entry_;
};

}  // namespace

void contify(Workspace& work) { Contifier(work).run(); }

void make_loops(Workspace& work) {
  Program& program = work.program;
  const Census& census = work.census();
  for (const FunctionId id : work.changed_functions()) {
    if (!census[id].recursive) continue;
    Function& function = program[id];
    const auto repeats = [&](const Block& block) {
      const TailCall* call = as<TailCall>(block.terminator);
      return call != nullptr && block.terminator.arguments[0] == Atom::of(function.name) &&
             call->types == as_types(program.types, function.type_parameters);
    };
    if (std::ranges::none_of(function.blocks, repeats)) continue;
    const BlockId head = open_entry(program, function);
    for (Block& block : function.blocks) {
      Terminator& last = block.terminator;
      if (repeats(block)) last = jump(head, {last.arguments.begin() + 1, last.arguments.end()}, last.span);
    }
    work.touch(id);
  }
}

}  // namespace talc::optimise
