// Makes a loop of a recursive call whose result is only added to, or only multiplied, before it is returned.
#include <algorithm>
#include <utility>

#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/passes.hpp"
#include "compiler/calculi/ir/effects.hpp"

namespace talc::optimise {
namespace {

class Accumulator {
 public:
  Accumulator(Program& program, const Census& census, FunctionId id)
      : program_(program), census_(census), id_(id), function_(program[id]) {}

  bool run() {
    if (!is_eligible()) return false;
    for (const Prim prim : {Prim::Add, Prim::Mul}) {
      if (std::ranges::none_of(function_.blocks,
                               [&](const Block& block) { return accumulating_call(block, prim).has_value(); }))
        continue;
      rewrite(prim);
      return true;
    }
    return false;
  }

 private:
  [[nodiscard]] bool calls_self(const Declaration& declaration) const {
    return is<Call>(declaration) && declaration.arguments[0] == Atom::of(function_.name);
  }

  // A lone recursive call that just counts is left as it is, so that a runaway recursion still ends by filling the
  // stack.
  [[nodiscard]] bool is_eligible() const {
    if (function_.results != std::vector{TypeId::Int} || !function_.type_parameters.empty()) return false;
    std::size_t calls = 0;
    bool descends = false;
    for (const Block& block : function_.blocks) {
      if (is<TailCall>(block.terminator)) return false;
      for (const Declaration& declaration : block.declarations) {
        if (!calls_self(declaration)) continue;
        ++calls;
        descends =
            descends || std::ranges::any_of(declaration.arguments, [&](const Atom& atom) { return is_part(atom); });
      }
    }
    return calls > 1 || descends;
  }

  [[nodiscard]] bool is_part(const Atom& atom) const {
    const Declaration* definition = census_.definition(atom);
    if (definition == nullptr || census_[atom.var()].owner != id_) return false;
    const std::optional<Prim> prim = prim_of(definition);
    return is<Project>(*definition) || prim == Prim::Div || prim == Prim::And || prim == Prim::Shr || prim == Prim::Sar;
  }

  // The position of a call from which one chain of `prim` leads to what the block returns.
  [[nodiscard]] std::optional<std::size_t> accumulating_call(const Block& block, Prim prim) const {
    if (!is<Return>(block.terminator) || block.handler != BlockId::None) return std::nullopt;
    std::size_t after = block.declarations.size();
    while (after > 0 && !has_effect(block.declarations[after - 1]) &&
           !reads_memory(program_, block.declarations[after - 1]))
      --after;
    if (after == 0 || !calls_self(block.declarations[after - 1])) return std::nullopt;
    VarId chain = block.declarations[after - 1].results[0];
    for (std::size_t i = after; i < block.declarations.size() && census_[chain].uses == 1; ++i) {
      const Declaration& next = block.declarations[i];
      const bool adds = prim_of(&next) == prim && std::ranges::count(next.arguments, Atom::of(chain)) == 1;
      const bool subtracts = prim == Prim::Add && prim_of(&next) == Prim::Sub && next.arguments[0] == Atom::of(chain);
      if (adds || subtracts) chain = next.results[0];
    }
    if (census_[chain].uses != 1 || block.terminator.arguments[0] != Atom::of(chain)) return std::nullopt;
    return after - 1;
  }

  // The total so far stands in for the call's result, and what would have been returned is the new total.
  void rewrite(Prim prim) {
    const BlockId head = open_entry(program_, function_);
    const Atom total = Atom::of(program_.variable("total", TypeId::Int));
    function_[head].parameters.push_back(total.var());
    function_.blocks[0].terminator.edges[0].arguments.push_back(Atom::integer(prim == Prim::Add ? 0 : 1));
    for (Block& block : function_.blocks) {
      Terminator& last = block.terminator;
      if (const std::optional<std::size_t> position = accumulating_call(block, prim)) {
        Declaration& call = block.declarations[*position];
        Atoms arguments(call.arguments.begin() + 1, call.arguments.end());
        arguments.push_back(last.arguments[0]);
        call = copy_of(call.results[0], total, call.span);
        last = jump(head, std::move(arguments), last.span);
      } else if (is<Return>(last)) {
        const VarId result = program_.variable("", TypeId::Int);
        block.declarations.push_back({Primitive{prim}, {result}, {total, last.arguments[0]}, last.span});
        last.arguments[0] = Atom::of(result);
      }
    }
  }

  Program& program_;
  const Census& census_;
  FunctionId id_;
  Function& function_;
};

}  // namespace

void accumulate(Workspace& work) {
  const Census& census = work.census();
  for (const FunctionId id : work.changed_functions()) {
    if (census[id].recursive && Accumulator(work.program, census, id).run()) work.touch(id);
  }
}

}  // namespace talc::optimise
