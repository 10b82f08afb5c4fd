// Tests before a loop that its accesses will be in bounds, and keeps a copy of the loop for when they may not be. Both
// still mean the same, bad indices included: it is the back end that sees the first to need no tests.
#include <algorithm>
#include <cstdlib>
#include <utility>

#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/emitter.hpp"
#include "compiler/2-passes/optimise/loops/isolate.hpp"
#include "compiler/2-passes/optimise/loops/version_plan.hpp"
#include "compiler/2-passes/optimise/passes.hpp"
#include "compiler/calculi/ir/effects.hpp"

namespace talc::optimise {
namespace {

constexpr std::int64_t moderate_size = Range::of_bits(31).high;

class Versioner {
 public:
  Versioner(Program& program, Function& function, Copier& copier, VersionPlan plan)
      : program_(program),
        function_(function),
        plan_(std::move(plan)),
        loop_(plan_.loop),
        at_(loop_.entries[0].source),
        entrance_(function[at_].terminator) {
    if (plan_.tests() == 0 && !plan_.stops_short) return;
    checked_ = copy_loop(function, copier, loop_.blocks, BlockId::None);
    for (std::size_t i = index(checked_); i < function.blocks.size(); ++i)
      function.blocks[i].rare |= !plan_.stops_short;
  }

  void run() {
    for (const VersionPlan::Moderate& moderate : plan_.moderates) test_moderate(moderate);
    for (VersionPlan::Stream& stream : plan_.streams) test_stream(stream);
    if (loop_.limit) settle_limit(*loop_.limit);
    function_[at_].terminator = entrance_;
    for (auto access = plan_.accesses.rbegin(); access != plan_.accesses.rend(); ++access) restate(*access);
  }

 private:
  Emitter here() { return {program_, function_[at_].declarations, entrance_.span}; }

  void require(Prim relation, const Atom& left, const Atom& right) {
    const Atom holds = here().emit(relation, left, right);
    const BlockId next = add_block(function_, {});
    function_[at_].terminator = {
        Switch{{1, 0}}, {holds}, {{next}, {checked_, entrance_.edges[0].arguments}}, entrance_.span};
    at_ = next;
  }

  // That the form is at least 0. Only `loose` may be too large to add to, so it stands alone.
  void require(const Linear& goal, const Linear& loose) {
    const VarId alone = loose.terms.empty() ? VarId::None : loose.terms[0].variable;
    const std::int64_t sign = goal.coefficient(alone);
    if (std::abs(sign) != 1)
      return require(Prim::GreaterEqual, here().value_of(goal - goal.constant),
                     here().value_of(Linear{goal.constant} * -1));
    const Atom rest = here().value_of(goal.without(alone) * -sign);
    require(sign > 0 ? Prim::GreaterEqual : Prim::LessEqual, here().value_of(Linear::of(alone)), rest);
  }

  void test_moderate(const VersionPlan::Moderate& moderate) {
    const Atom value = Atom::of(moderate.variable);
    if (!moderate.may_be_negative) return require(Prim::Below, value, Atom::integer(moderate_size));
    require(Prim::Less, value, Atom::integer(moderate_size));
    require(Prim::Greater, value, Atom::integer(-moderate_size));
  }

  // Counting up to an end until the two are equal is counting while below it, if the start is not beyond it.
  void settle_limit(const Limit& limit) {
    const bool rises = limit.counter.step > 0;
    if (plan_.test_start) {
      const Atom last = here().value_of(plan_.bound + limit.counter.step);
      require(rises ? Prim::LessEqual : Prim::GreaterEqual, entrance_.edges[0].arguments[limit.counter.position], last);
    }
    if (!limit.by_equality && !plan_.stops_short) return;
    const Atom end = here().value_of(plan_.bound + limit.direction());
    Block& block = function_[limit.stay.source];
    Emitter test(program_, block.declarations, block.terminator.span);
    block.terminator.arguments = {test.emit(rises ? Prim::Less : Prim::Greater, Atom::of(limit.counter.variable), end)};
    block.terminator.transfer = limit.stay.edge == 0 ? Switch{{1, 0}} : Switch{{0, 1}};
    if (plan_.stops_short) block.terminator.edges[1 - limit.stay.edge] = {checked_, atoms_of(block.parameters)};
  }

  void test_stream(VersionPlan::Stream& stream) {
    const auto known = std::ranges::find(bases_, stream.base, &std::pair<Linear, Linear>::first);
    if (known != bases_.end()) {
      stream.base = known->second;
    } else if (!stream.base.terms.empty()) {
      stream.base = bases_.emplace_back(stream.base, Linear::of(here().value_of(stream.base).var())).second;
    }
    const auto test = [&](const Linear& goal, const Linear& end) {
      if (!goal.valid || std::ranges::count(tested_, goal) != 0) return;
      require(tested_.emplace_back(goal), stream.base.terms.empty() ? end : stream.base);
    };
    if (stream.test_low) test(stream.base + plan_.lowest(stream), plan_.lowest(stream));
    if (stream.test_high) test(stream.length - stream.base - plan_.highest(stream) - 1, plan_.highest(stream));
  }

  // In the terms that were tested.
  void restate(const VersionPlan::Access& access) {
    const VersionPlan::Stream& stream = plan_.streams[access.stream];
    Linear position = stream.base + access.offset;
    if (stream.scale != 0) position = position + Linear::of(loop_.limit->counter.variable) * stream.scale;
    std::vector<Declaration>& declarations = function_[access.block].declarations;
    std::vector<Declaration> steps;
    Declaration& declaration = declarations[access.position];
    declaration.arguments[1] = Emitter(program_, steps, declaration.span).value_of(position);
    declarations.insert(declarations.begin() + static_cast<std::ptrdiff_t>(access.position), steps.begin(),
                        steps.end());
  }

  Program& program_;
  Function& function_;
  VersionPlan plan_;
  const LoopShape& loop_;
  BlockId at_;  // where the next test goes
  const Terminator entrance_;
  BlockId checked_ = BlockId::None;
  std::vector<std::pair<Linear, Linear>> bases_;  // each, and the variable that holds it
  std::vector<Linear> tested_;
};

// Blocks that have been added are not doomed, and the loops' exits lead where they did.
std::vector<VersionPlan> plans_for(const Shapes& shapes, std::vector<bool> doomed) {
  const Integers integers(shapes);
  doomed.resize(shapes.function.blocks.size());
  std::vector<VersionPlan> plans;
  for (const LoopShape& loop : shapes.all()) {
    if (doomed[index(loop.head)]) continue;
    if (std::optional<VersionPlan> plan = plan_version(shapes, integers, loop, doomed))
      plans.push_back(std::move(*plan));
  }
  return plans;
}

void version_in(Workspace& work, FunctionId id, Copier& copier) {
  Function& function = work.program[id];
  const std::vector<bool> doomed = doomed_blocks(function);
  const Shapes before(work.program, function);
  std::vector<BlockId> heads;
  for (const VersionPlan& plan : plans_for(before, doomed)) heads.push_back(plan.loop.head);
  if (heads.empty()) return;
  heads = isolate_loops(work, id, before, heads);
  for (VersionPlan& plan : plans_for(Shapes(work.program, function), doomed)) {
    if (std::ranges::count(heads, plan.loop.head) != 0)
      Versioner(work.program, function, copier, std::move(plan)).run();
  }
}

}  // namespace

void version_loops(Workspace& work) {
  Copier copier(work.program);
  for (const FunctionId id : work.changed_functions()) {
    if (has_loop(work.program[id]) && any_declaration(work.program[id], is_access)) version_in(work, id, copier);
  }
}

}  // namespace talc::optimise
