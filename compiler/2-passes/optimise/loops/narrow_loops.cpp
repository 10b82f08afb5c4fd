// A hash keeps its state within 32 bits by masking it on each turn, but starts from values of which nothing is known.
// This tests those before the loop, so that `make_rotations` knows the state to fit, and keeps a copy of the loop for
// when they don't.
#include <algorithm>
#include <utility>

#include "compiler/2-passes/optimise/analyses/integers.hpp"
#include "compiler/2-passes/optimise/budgets.hpp"
#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/emitter.hpp"
#include "compiler/2-passes/optimise/loops/isolate.hpp"
#include "compiler/2-passes/optimise/passes.hpp"

namespace talc::optimise {
namespace {

constexpr Range half_word = Range::of_bits(32);

class StateFinder {
 public:
  StateFinder(const Shapes& shapes, const Integers& integers, const LoopShape& loop)
      : shapes_(shapes), integers_(integers), loop_(loop), state_(shapes.function[loop.head].parameters) {}

  // The positions of the parameters to test; none unless that shows some rotated value to fit.
  std::vector<std::size_t> run() {
    const Vars& parameters = shapes_.function[loop_.head].parameters;
    const auto position_of = [&](VarId parameter) {
      return index(std::ranges::find(parameters, parameter) - parameters.begin());
    };
    const auto may_grow = [&](VarId parameter) {
      const auto brings_fit = [&](Way way) { return fits(shapes_[way].arguments[position_of(parameter)]); };
      return is_known(Atom::of(parameter)) || !std::ranges::all_of(loop_.latches, brings_fit);
    };
    for (auto grows = std::ranges::find_if(state_, may_grow); grows != state_.end();
         grows = std::ranges::find_if(state_, may_grow)) {
      state_.erase(grows);
    }
    const auto gains = [&](const Declaration& each) {
      return prim_of(&each) == Prim::Shr && !is_known(each.arguments[0]) && fits(each.arguments[0]);
    };
    const auto block_gains = [&](BlockId at) { return std::ranges::any_of(shapes_.function[at].declarations, gains); };
    std::vector<std::size_t> positions;
    if (std::ranges::any_of(loop_.blocks, block_gains))
      std::ranges::transform(state_, std::back_inserter(positions), position_of);
    return positions;
  }

 private:
  [[nodiscard]] bool is_known(const Atom& atom) const { return integers_.range(atom).within(half_word); }

  // If the state does.
  [[nodiscard]] bool fits(const Atom& atom, int depth = 3) const {
    if (shapes_.program.type_of(atom) != TypeId::Int) return false;
    if (is_known(atom) || (atom.is_var() && std::ranges::count(state_, atom.var()) != 0)) return true;
    const Declaration* definition = shapes_.definition(atom);
    const bool is_bitwise = prim_of(definition) >= Prim::And && prim_of(definition) <= Prim::Xor;
    return is_bitwise && depth > 0 && fits(definition->arguments[0], depth - 1) &&
           fits(definition->arguments[1], depth - 1);
  }

  const Shapes& shapes_;
  const Integers& integers_;
  const LoopShape& loop_;
  Vars state_;
};

// Whether it shifts some value both ways, by counts that add up to 32.
bool may_rotate(const Shapes& shapes, const LoopShape& loop) {
  std::uint64_t up = 0;
  std::uint64_t down = 0;
  for (const BlockId at : loop.blocks) {
    for (const Declaration& each : shapes.function[at].declarations) {
      if ((prim_of(&each) != Prim::Shl && prim_of(&each) != Prim::Shr) || !is_constant(each.arguments[1])) continue;
      const std::int64_t count = each.arguments[1].bits & 63;
      (prim_of(&each) == Prim::Shl ? up : down) |= std::uint64_t{1}
                                                   << ((prim_of(&each) == Prim::Shl ? count : 32 - count) & 63);
    }
  }
  return (up & down) != 0 && loop.innermost && loop.plain && !loop.calls && loop.size <= budget::versioned_loop;
}

void test_state(Program& program, Function& function, Copier& copier, const LoopShape& loop,
                const std::vector<std::size_t>& positions) {
  const BlockId wide = copy_loop(function, copier, loop.blocks, BlockId::None);
  for (std::size_t i = index(wide); i < function.blocks.size(); ++i) function.blocks[i].rare = true;
  BlockId at = loop.entries[0].source;
  const Terminator entrance = function[at].terminator;
  const Atoms& arguments = entrance.edges[0].arguments;
  for (const std::size_t position : positions) {
    const BlockId next = add_block(function, {{}, {}, entrance});
    const Atom fits = Emitter(program, function[at].declarations, entrance.span)
                          .emit(Prim::Below, arguments[position], half_word.high + 1);
    function[std::exchange(at, next)].terminator = {Switch{{1, 0}}, {fits}, {{next}, {wide, arguments}}, entrance.span};
  }
}

void narrow_in(Workspace& work, FunctionId id, Copier& copier) {
  Function& function = work.program[id];
  const Shapes before(work.program, function);
  std::optional<Integers> integers;
  std::vector<BlockId> heads;
  std::vector<std::vector<std::size_t>> tested(function.blocks.size());
  for (const LoopShape& loop : before.all()) {
    if (!may_rotate(before, loop)) continue;
    if (!integers) integers.emplace(before);
    tested[index(loop.head)] = StateFinder(before, *integers, loop).run();
    if (!tested[index(loop.head)].empty()) heads.push_back(loop.head);
  }
  if (heads.empty()) return;
  heads = isolate_loops(work, id, before, heads);
  const Shapes shapes(work.program, function);
  for (const BlockId head : heads)
    test_state(work.program, function, copier, *shapes.loop_of(head), tested[index(head)]);
}

}  // namespace

void narrow_loops(Workspace& work) {
  Copier copier(work.program);
  const auto shifts_down = [](const Declaration& each) { return prim_of(&each) == Prim::Shr; };
  for (const FunctionId id : work.changed_functions()) {
    if (has_loop(work.program[id]) && any_declaration(work.program[id], shifts_down)) narrow_in(work, id, copier);
  }
}

}  // namespace talc::optimise
