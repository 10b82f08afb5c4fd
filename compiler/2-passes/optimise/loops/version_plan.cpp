#include "compiler/2-passes/optimise/loops/version_plan.hpp"

#include <algorithm>
#include <cstdlib>
#include <set>

#include "compiler/2-passes/optimise/budgets.hpp"
#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/calculi/ir/effects.hpp"

namespace talc::optimise {
namespace {

constexpr Range moderate_range = Range::of_signed_bits(50);
constexpr Range usual_offsets = Range::of_signed_bits(24);
constexpr Range usual_scales = Range::of_signed_bits(12);
constexpr Range table_indices = Range::of_bits(16);

class Planner {
 public:
  Planner(const Shapes& shapes, const Integers& integers, const LoopShape& loop, const std::vector<bool>& doomed)
      : shapes_(shapes),
        integers_(integers),
        loop_(loop),
        doomed_(doomed),
        entry_(loop.entries[0]),
        plan_{loop, {}, {}} {}

  std::optional<VersionPlan> run() {
    if (loop_.limit) find_ends(*loop_.limit);
    for (const BlockId at : loop_.blocks) survey(at);
    const bool is_short = leaves_early_ || !loop_.limit;
    if (gain_ == 0 || !plan_.start.valid || !plan_.bound.valid) return std::nullopt;
    choose_tests();
    // A search tends to end within a few turns, which would not repay the tests.
    if (is_short && plan_.tests() >= gain_) return std::nullopt;
    return plan_;
  }

 private:
  [[nodiscard]] Linear start_of(const Counter& counter) const {
    return shapes_.measure(shapes_[entry_].arguments[counter.position]);
  }

  // `while i < n` with a long step looks further ahead than its test shows.
  void find_ends(const Limit& limit) {
    plan_.start = start_of(limit.counter);
    plan_.bound = limit.bound();
    const Outcome test = *shapes_.outcome(limit.stay);
    const Atom counter = Atom::of(limit.counter.variable);
    const auto is_plain = [](const Linear::Term& term) { return std::abs(term.coefficient) <= usual_scales.high; };
    const bool cannot_wrap = std::ranges::all_of(plan_.bound.terms, is_plain) &&
                             Range{plan_.bound.constant, plan_.bound.constant}.within(moderate_range);
    plan_.stops_short = cannot_wrap && std::abs(limit.counter.step) > 1 && limit.stay.source == loop_.head &&
                        (test.left == counter || test.right == counter) &&
                        std::ranges::none_of(shapes_.function[loop_.head].declarations, has_effect);
    if (plan_.stops_short) plan_.bound = plan_.bound - (limit.counter.step - limit.direction());
  }

  [[nodiscard]] bool mentions_counter(const Atom& atom) const {
    const Linear form = shapes_.form_in(loop_, atom);
    return std::ranges::any_of(loop_.counters,
                               [&](const Counter& each) { return form.coefficient(each.variable) != 0; });
  }

  // An access behind a test of a counter, as in `if i > 0 then a.(i - 1)`, is not made on every turn.
  [[nodiscard]] bool is_hedged(BlockId at) const {
    if (at == loop_.head) return false;
    if (hedged_.contains(shapes_.dominators.parent(at))) return true;
    const Way way = shapes_.ways_to(at)[0];
    const std::optional<Outcome> test = shapes_.ways_to(at).size() == 1 ? shapes_.outcome(way) : std::nullopt;
    if (!test || (loop_.limit && way.source == loop_.limit->stay.source)) return false;
    return !doomed_[index(shapes_[{way.source, 1 - way.edge}].target)] &&
           (mentions_counter(test->left) || mentions_counter(test->right));
  }

  void survey(BlockId at) {
    const Block& block = shapes_.function[at];
    for (const Edge& edge : block.terminator.edges) {
      const bool leaves = !shapes_.loops.holds(loop_.head, edge.target) && !doomed_[index(edge.target)];
      leaves_early_ = leaves_early_ || (leaves && !(loop_.limit && loop_.limit->stay.source == at));
    }
    if (is_hedged(at)) hedged_.insert(at);
    for (std::size_t i = 0; i < block.declarations.size(); ++i) {
      const Declaration& declaration = block.declarations[i];
      const std::optional<Prim> prim = prim_of(&declaration);
      if (!prim || access_width(*prim) == 0 || shapes_.varies(loop_, declaration.arguments[0])) continue;
      const bool is_covered = (!hedged_.contains(at) && add_stepping(declaration, at, i)) || add_table(declaration);
      gain_ += is_covered && !integers_.is_in_bounds(declaration) ? 1 : 0;
    }
  }

  // With the other counters in terms of the one that the limit tests, where their steps allow.
  [[nodiscard]] Linear position_of(const Atom& subscript) const {
    return substituted(shapes_.form_in(loop_, subscript), [&](VarId variable) {
      const Counter* other = loop_.counter(variable);
      if (other == nullptr || !loop_.limit) return Linear::of(variable);
      const Counter& main = loop_.limit->counter;
      if (other->step % main.step != 0) return Linear::of(variable);
      return start_of(*other) + (Linear::of(main.variable) - plan_.start) * (other->step / main.step);
    });
  }

  bool add_stepping(const Declaration& access, BlockId at, std::size_t position) {
    const Linear form = position_of(access.arguments[1]);
    const VarId counter = loop_.limit ? loop_.limit->counter.variable : VarId::None;
    const std::int64_t scale = form.coefficient(counter);
    const std::int64_t offset = form.constant;
    const Linear base = form.without(counter) - offset;
    if (!shapes_.is_steady(loop_, base) || !Range{offset, offset}.within(usual_offsets) ||
        !Range{scale, scale}.within(usual_scales)) {
      return false;
    }
    const Range span{offset, offset + access_width(*prim_of(&access)) - 1};
    const bool precedes_test = scale != 0 && !shapes_.lies_beyond(loop_.limit->stay, at);
    const std::int64_t overshoot = precedes_test ? scale * loop_.limit->counter.step : 0;
    plan_.test_start = plan_.test_start || precedes_test;
    const std::size_t stream =
        add({shapes_.measure(access.arguments[0]), base, scale, span, {span.low + overshoot, span.high + overshoot}});
    plan_.accesses.push_back({at, position, stream, offset});
    return true;
  }

  bool add_table(const Declaration& access) {
    Range span = integers_.range(access.arguments[1]);
    if (!span.within(table_indices) || integers_.is_in_bounds(access)) return false;
    span.high += access_width(*prim_of(&access)) - 1;
    const Linear length = shapes_.measure(access.arguments[0]);
    if (integers_.proves(Linear{span.high} - length, entry_.source)) return false;
    add({length, {}, 0, span, span});
    return true;
  }

  std::size_t add(const VersionPlan::Stream& fresh) {
    for (VersionPlan::Stream& stream : plan_.streams) {
      if (stream.length != fresh.length || stream.base != fresh.base || stream.scale != fresh.scale) continue;
      stream.at_start = stream.at_start.hull(fresh.at_start);
      stream.at_bound = stream.at_bound.hull(fresh.at_bound);
      return index(&stream - plan_.streams.data());
    }
    plan_.streams.push_back(fresh);
    return plan_.streams.size() - 1;
  }

  void require_moderate(const Linear& form) {
    for (const Linear::Term& term : form.terms) {
      const Declaration* definition = shapes_.definition(Atom::of(term.variable));
      const bool is_negation = prim_of(definition) == Prim::Sub && definition->arguments[0] == Atom::integer(0);
      const bool is_listed = std::ranges::count(plan_.moderates, term.variable, &VersionPlan::Moderate::variable) != 0;
      if (!is_listed && !integers_.range(Atom::of(term.variable), entry_.source).within(moderate_range)) {
        plan_.moderates.push_back({term.variable, is_negation});
      }
    }
  }

  void choose_tests() {
    const auto holds = [&](const Linear& goal) { return integers_.proves(goal, entry_.source); };
    // A test of one variable against a length bounds that variable, and needs no help.
    bool is_simple = plan_.bound.terms.size() <= 1 && !plan_.stops_short;
    bool steps = false;
    for (VersionPlan::Stream& stream : plan_.streams) {
      const bool fits = integers_.range(stream.base, entry_.source).has_value();
      stream.test_low = !fits || !holds(stream.base + plan_.lowest(stream));
      stream.test_high = !fits || !holds(stream.length - stream.base - plan_.highest(stream) - 1);
      is_simple = is_simple && (stream.scale == 0 || (stream.scale == 1 && stream.base.terms.empty()));
      steps = steps || stream.scale != 0;
    }
    if (!loop_.limit) return;
    const Limit& limit = *loop_.limit;
    const Linear room = (plan_.bound + limit.counter.step - plan_.start) * limit.direction();
    const bool is_exact = integers_.range(plan_.bound + limit.counter.step, entry_.source).has_value();
    // A loop that is tested anyway is also made sure of its first turn, which vectors and carried stores need.
    const bool wants_turn = steps && !leaves_early_ && plan_.tests() != 0;
    plan_.test_start = (plan_.test_start || limit.by_equality || wants_turn) && !(is_exact && holds(room));
    if (is_simple || (!steps && !plan_.stops_short)) return;
    require_moderate(plan_.bound);
    require_moderate(plan_.start);
  }

  const Shapes& shapes_;
  const Integers& integers_;
  const LoopShape& loop_;
  const std::vector<bool>& doomed_;
  Way entry_;
  VersionPlan plan_;
  std::set<BlockId> hedged_;
  std::size_t gain_ = 0;  // how many tests each turn is spared
  bool leaves_early_ = false;
};

}  // namespace

Linear VersionPlan::lowest(const Stream& stream) const {
  const bool falls = stream.scale != 0 && stream.scale * loop.limit->direction() < 0;
  return falls ? bound * stream.scale + stream.at_bound.low : start * stream.scale + stream.at_start.low;
}

Linear VersionPlan::highest(const Stream& stream) const {
  const bool rises = stream.scale != 0 && stream.scale * loop.limit->direction() > 0;
  return rises ? bound * stream.scale + stream.at_bound.high : start * stream.scale + stream.at_start.high;
}

std::size_t VersionPlan::tests() const {
  std::size_t count = moderates.size() + (test_start ? 1 : 0);
  for (const Stream& stream : streams) count += (stream.test_low ? 1 : 0) + (stream.test_high ? 1 : 0);
  return count;
}

std::optional<VersionPlan> plan_version(const Shapes& shapes, const Integers& integers, const LoopShape& loop,
                                        const std::vector<bool>& doomed) {
  if (!loop.innermost || !loop.plain || loop.calls || loop.size > budget::versioned_loop ||
      shapes.function[loop.head].rare)
    return std::nullopt;
  return Planner(shapes, integers, loop, doomed).run();
}

}  // namespace talc::optimise
