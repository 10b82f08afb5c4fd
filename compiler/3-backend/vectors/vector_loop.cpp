#include "compiler/3-backend/vectors/vector_loop.hpp"

#include <algorithm>
#include <bit>

#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/calculi/ir/effects.hpp"

namespace talc::backend {
namespace {

constexpr std::size_t largest_vectorised = 120;
constexpr std::size_t most_hazards = 8;

class LoopSurvey {
 public:
  LoopSurvey(const Bounds& bounds, const optimise::LoopShape& loop)
      : shapes_(bounds.shapes), integers_(bounds.integers), loop_(loop), result_{loop} {}

  std::optional<VectorLoop> run() {
    const bool suits = has_simple_shape() &&
                       std::ranges::all_of(loop_.blocks, [&](ir::BlockId at) { return take_block(at); }) &&
                       !result_.accesses.empty() && find_sums() && find_hazards();
    const bool has_result = !result_.sums.empty() || std::ranges::any_of(result_.accesses, &VectorLoop::Access::writes);
    return suits && has_result ? std::optional(result_) : std::nullopt;
  }

 private:
  using Linear = optimise::Linear;

  [[nodiscard]] bool has_simple_shape() const {
    if (!loop_.innermost || !loop_.plain || loop_.calls || loop_.size > largest_vectorised || !loop_.limit)
      return false;
    return loop_.limit->counter.step == 1 && !loop_.limit->by_equality && loop_.latches.size() == 1 &&
           !shapes_.function[loop_.head].rare && integers_.range(loop_.limit->bound() - 16, loop_.head);
  }

  bool take_block(ir::BlockId at) {
    const ir::Block& block = shapes_.function[at];
    const auto stays = [&](const ir::Edge& edge) { return shapes_.loops.holds(loop_.head, edge.target); };
    if (at != loop_.limit->stay.source && !std::ranges::all_of(block.terminator.edges, stays)) return false;
    if (block.terminator.edges.size() > 1 && !shapes_.outcome({at, 0}) && !shapes_.outcome({at, 1})) return false;
    return std::ranges::all_of(block.declarations, [&](const ir::Declaration& each) {
      return ir::is_access(each) ? take_access(each, at) : !ir::has_effect(each);
    });
  }

  // Each lane is read or written whatever the conditions, so those must play no part in its being in bounds.
  bool take_access(const ir::Declaration& access, ir::BlockId at) {
    const ir::Primitive& primitive = *ir::as<ir::Primitive>(access);
    const bool on_bytes = primitive.prim == Prim::StringGet || primitive.prim == Prim::BytesSet;
    if (!on_bytes && primitive.subject != TypeId::Int && primitive.subject != TypeId::Float) return false;
    if (!result_.accesses.empty() && on_bytes != result_.on_bytes) return false;
    const ir::Atom sequence = shapes_.original(access.arguments[0]);
    const Linear position = shapes_.form_in(loop_, access.arguments[1]);
    const Linear offset = position - Linear::of(loop_.limit->counter.variable);
    if (shapes_.varies(loop_, sequence) || !shapes_.is_steady(loop_, offset) || !integers_.is_in_bounds(access))
      return false;
    const ir::BlockId latch = loop_.latches[0].source;
    ir::BlockId usual = at;
    while (!shapes_.dominators.dominates(usual, latch)) usual = shapes_.dominators.parent(usual);
    if (!integers_.proves(position, usual) || !integers_.proves(shapes_.measure(sequence) - position - 1, usual))
      return false;
    result_.on_bytes = on_bytes;
    result_.accesses.push_back({&access, at, sequence, offset, writes_at_index(primitive.prim), usual != at});
    return optimise::Range{offset.constant, offset.constant}.within(optimise::Range::of_signed_bits(26));
  }

  bool find_sums() {
    const ir::Vars& parameters = shapes_.function[loop_.head].parameters;
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      if (loop_.counter(parameters[i]) != nullptr) continue;
      VectorLoop::Sum sum{i, shapes_.original(shapes_[loop_.latches[0]].arguments[i]), {}};
      if (const ir::Declaration* last = shapes_.definition(sum.next); masks_low_bits(last)) {
        sum = {i, last->arguments[0], last->arguments[1].bits};
      }
      if (shapes_.program[parameters[i]].type != TypeId::Int || !adds_to(parameters[i], sum.next)) return false;
      result_.sums.push_back(sum);
    }
    return true;
  }

  static bool masks_low_bits(const ir::Declaration* declaration) {
    return optimise::prim_of(declaration) == Prim::And && optimise::is_constant(declaration->arguments[1]) &&
           std::has_single_bit(static_cast<std::uint64_t>(declaration->arguments[1].bits) + 1);
  }

  // Whether the atom is the parameter plus something, on every path. That the something does not itself depend on a
  // sum is seen to when its code is made.
  bool adds_to(ir::VarId parameter, const ir::Atom& copy, int depth = 8) {
    const ir::Atom atom = shapes_.original(copy);
    if (!shapes_.varies(loop_, atom) || depth == 0) return false;
    const auto adds = [&](const ir::Atom& inner) { return adds_to(parameter, inner, depth - 1); };
    bool found = atom.var() == parameter;
    const ir::BlockId home = shapes_.home(atom.var());
    if (const ir::Declaration* definition = shapes_.definition(atom)) {
      const std::optional<Prim> prim = optimise::prim_of(definition);
      const ir::Atoms& arguments = definition->arguments;
      found = prim == Prim::Add      ? adds(arguments[0]) != adds(arguments[1])
              : prim == Prim::Select ? adds(arguments[1]) && adds(arguments[2])
                                     : prim == Prim::Sub && adds(arguments[0]) && !adds(arguments[1]);
    } else if (home != loop_.head) {
      const ir::Vars& parameters = shapes_.function[home].parameters;
      const std::size_t position = index(std::ranges::find(parameters, atom.var()) - parameters.begin());
      found = std::ranges::all_of(shapes_.ways_to(home),
                                  [&](optimise::Way way) { return adds(shapes_[way].arguments[position]); });
    }
    if (found) result_.partial_sums.insert(atom.var());
    return found;
  }

  // All of a round's reads are made before its writes. That is wrong if a turn reads what one of the same round wrote.
  bool find_hazards() {
    const std::int64_t reach = result_.turns() - 1;
    for (const VectorLoop::Access& write : result_.accesses) {
      for (const VectorLoop::Access& other : result_.accesses) {
        if (!write.writes || (other.writes && (&other >= &write || other.same_place(write)))) continue;
        const optimise::Range range{other.writes ? -reach : &other > &write ? 0 : 1, reach};
        if (!add_hazard({write.sequence, other.sequence, write.offset - other.offset, range})) return false;
      }
    }
    return result_.hazards.size() <= most_hazards;
  }

  bool add_hazard(VectorLoop::Hazard hazard) {
    const bool may_be_one = hazard.second.is_var() && (result_.on_bytes || shapes_.program.type_of(hazard.first) ==
                                                                               shapes_.program.type_of(hazard.second));
    if (!may_be_one) return true;
    if (hazard.distance.is_constant()) {
      if (!optimise::Range{hazard.distance.constant, hazard.distance.constant}.within(hazard.range)) return true;
      if (hazard.first == hazard.second) return false;
      hazard = {hazard.first, hazard.second, {}, {0, 0}};
    }
    // Accesses that differ only by a constant share one test.
    hazard.range = {hazard.range.low - hazard.distance.constant, hazard.range.high - hazard.distance.constant};
    hazard.distance.constant = 0;
    for (VectorLoop::Hazard& known : result_.hazards) {
      const bool is_near = known.range.low <= hazard.range.high + 1 && hazard.range.low <= known.range.high + 1;
      if (known.first != hazard.first || known.second != hazard.second || known.distance != hazard.distance || !is_near)
        continue;
      known.range = known.range.hull(hazard.range);
      return true;
    }
    result_.hazards.push_back(hazard);
    return hazard.distance.valid;
  }

  const optimise::Shapes& shapes_;
  const optimise::Integers& integers_;
  const optimise::LoopShape& loop_;
  VectorLoop result_;
};

}  // namespace

std::optional<VectorLoop> vector_loop(const Bounds& bounds, const optimise::LoopShape& loop) {
  return LoopSurvey(bounds, loop).run();
}

}  // namespace talc::backend
