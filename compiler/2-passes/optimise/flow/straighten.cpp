// Tidies flow graphs: drops needless handlers, bypasses empty blocks, merges chains, and finds tail calls.
#include <algorithm>
#include <iterator>
#include <utility>

#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/passes.hpp"
#include "compiler/calculi/ir/effects.hpp"
#include "compiler/calculi/ir/flow.hpp"

namespace talc::optimise {
namespace {

class Straightener {
 public:
  Straightener(Program& program, const Census& census, Function& function)
      : program_(program), census_(census), function_(function) {}

  bool run() {
    for (Block& block : function_.blocks) settle_handler(block);
    if (function_.blocks.size() > 1) {
      bypass_empty_blocks();
      if (changed_) sort_blocks(function_);
      merge_chains();
    }
    for (Block& block : function_.blocks) find_tail_call(block);
    return changed_;
  }

 private:
  // Whether the handler just raises again, out of the function, whatever a primitive may raise.
  [[nodiscard]] bool passes_on_primitives(const Block& handler) const {
    const Atom exception = Atom::of(handler.parameters[0]);
    const Switch* dispatch = as<Switch>(handler.terminator);
    if (dispatch == nullptr || !handler.declarations.empty() || handler.terminator.arguments[0] != exception)
      return false;
    if (std::ranges::any_of(dispatch->cases, [](std::int64_t each) { return each <= invalid_argument; })) return false;
    const Block& rest = function_[handler.terminator.edges.back().target];
    const bool raises =
        rest.declarations.empty() && is<Raise>(rest.terminator) && rest.terminator.arguments[0] == exception;
    return raises && rest.handler == BlockId::None;
  }

  void settle_handler(Block& block) {
    if (block.handler == BlockId::None) return;
    if (is<Raise>(block.terminator)) {
      block.terminator = jump(block.handler, std::move(block.terminator.arguments), block.terminator.span);
      changed_ = true;
    }
    if (std::ranges::any_of(block.declarations, is<Call, Declaration>)) return;
    if (may_raise(block) && !passes_on_primitives(function_[block.handler])) return;
    block.handler = BlockId::None;
    changed_ = true;
  }

  // Whether a block only passes its parameters on, and nothing below it sees them.
  [[nodiscard]] bool only_forwards(const Block& block) const {
    if (!block.declarations.empty() || !(is<Jump>(block.terminator) || is<Return>(block.terminator))) return false;
    const Atoms& passed = is<Jump>(block.terminator) ? block.terminator.edges[0].arguments : block.terminator.arguments;
    return std::ranges::all_of(block.parameters, [&](VarId parameter) {
      return index(std::ranges::count(passed, Atom::of(parameter))) == census_[parameter].uses;
    });
  }

  static Atoms forwarded(Atoms atoms, const Vars& parameters, const Atoms& arguments) {
    for (Atom& atom : atoms) {
      const auto found = atom.is_var() ? std::ranges::find(parameters, atom.var()) : parameters.end();
      if (found != parameters.end()) atom = arguments[index(found - parameters.begin())];
    }
    return atoms;
  }

  // Backwards, so that a chain of empty blocks has been shortened by the time that an edge into it is met.
  void bypass_empty_blocks() {
    std::vector<bool> forwards(function_.blocks.size());
    for (std::size_t i = 0; i < forwards.size(); ++i) forwards[i] = only_forwards(function_.blocks[i]);
    for (std::size_t i = forwards.size(); i-- > 0;) {
      Terminator& last = function_.blocks[i].terminator;
      for (Edge& edge : last.edges) {
        const Block& next = function_[edge.target];
        if (!forwards[index(edge.target)] || index(edge.target) <= i || !is<Jump>(next.terminator)) continue;
        const Edge& onward = next.terminator.edges[0];
        edge = {onward.target, forwarded(onward.arguments, next.parameters, edge.arguments)};
        changed_ = true;
      }
      if (!is<Jump>(last) || !forwards[index(last.edges[0].target)]) continue;
      if (const Block& next = function_[last.edges[0].target]; is<Return>(next.terminator)) {
        last = {
            Return{}, forwarded(next.terminator.arguments, next.parameters, last.edges[0].arguments), {}, last.span};
        changed_ = true;
      }
    }
  }

  static bool can_follow(const Block& first, const Block& second) {
    if (first.handler == second.handler) return true;
    return second.handler == BlockId::None && !may_raise(second) && !is<TailCall>(second.terminator);
  }

  void merge_chains() {
    const std::vector<std::uint32_t> entries = count_entries(function_);
    for (Block& block : function_.blocks) {
      while (is<Jump>(block.terminator)) {
        const Edge& edge = block.terminator.edges[0];
        Block& next = function_[edge.target];
        if (entries[index(edge.target)] != 1 || !can_follow(block, next)) break;
        for (std::size_t i = 0; i < edge.arguments.size(); ++i) {
          block.declarations.push_back(copy_of(next.parameters[i], edge.arguments[i]));
        }
        std::ranges::move(next.declarations, std::back_inserter(block.declarations));
        block.terminator = std::move(next.terminator);
        next = {{}, {}, {Return{}}};
        changed_ = true;
      }
    }
  }

  void find_tail_call(Block& block) {
    if (!is<Return>(block.terminator) || block.handler != BlockId::None || block.declarations.empty()) return;
    Declaration& last = block.declarations.back();
    Call* call = as<Call>(last);
    if (call == nullptr || !passes_results(program_, last.results, block.terminator.arguments)) return;
    const TypeId callee = program_.types.instantiate(program_.type_of(last.arguments[0]), call->types);
    if (!std::ranges::equal(program_.types[callee].results(), function_.results)) return;
    block.terminator = {TailCall{std::move(call->types)}, std::move(last.arguments), {}, last.span};
    block.declarations.pop_back();
    changed_ = true;
  }

  Program& program_;
  const Census& census_;
  Function& function_;
  bool changed_ = false;
};

}  // namespace

void straighten(Workspace& work) {
  const Census& census = work.census();
  for (const FunctionId function : work.changed_functions()) {
    if (Straightener(work.program, census, work.program[function]).run()) work.touch(function);
  }
}

}  // namespace talc::optimise
