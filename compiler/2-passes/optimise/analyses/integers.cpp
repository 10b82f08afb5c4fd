#include "compiler/2-passes/optimise/analyses/integers.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "compiler/2-passes/optimise/edit.hpp"

namespace talc::optimise {
namespace {

constexpr int most_sweeps = 6;
constexpr std::size_t most_guessed_parameters = 24;
constexpr std::int64_t longest_related_shift = 30;

}  // namespace

Integers::Integers(const Shapes& shapes, Use use)
    : shapes_(shapes), use_(use), starts_(shapes.function.blocks.size()), ends_(starts_), invariants_(ends_.size()) {
  sweep();
  guessing_ = false;
  for (int sweeps = 1; drop_wrong_guesses(); ++sweeps) {
    if (sweeps == most_sweeps) invariants_.assign(ends_.size(), {});
    sweep();
  }
  if (tighten()) sweep();
}

bool Integers::is_measured(VarId variable) const {
  const Kind kind = shapes_.program.types.kind(shapes_.program[variable].type);
  return kind == Kind::Int || kind == Kind::Array || kind == Kind::String || kind == Kind::Bytes;
}

Range Integers::whole_range(VarId variable) const {
  return shapes_.program[variable].type == TypeId::Int ? Range() : length_range;
}

Linear Integers::expanded(const Linear& form) const {
  return substituted(form, [&](VarId variable) {
    const auto found = values_.find(variable);
    return found != values_.end() ? found->second.form : Linear{0, {}, false};
  });
}

Range Integers::range(const Atom& atom) const {
  const Linear measure = shapes_.measure(atom);
  if (measure.is_constant()) return {measure.constant, measure.constant};
  const auto found = measure.valid ? values_.find(measure.terms[0].variable) : values_.end();
  return found != values_.end() ? found->second.range : Range();
}

Range Integers::range(const Atom& atom, Point point) const {
  const Linear sum = form(atom);
  const Range ends = range(atom).meet(known_.range(sum, point).value_or(Range()));
  return use_ == Use::Rewriting ? ends.meet(known_.stated_range(sum, point)) : ends;
}

Range Integers::range(const Atom& atom, BlockId at) const { return range(atom, ends_[index(at)]); }

Range Integers::range_throughout(const Atom& atom, BlockId at) const { return range(atom, starts_[index(at)]); }

std::optional<Range> Integers::range(const Linear& form, BlockId at) const {
  return known_.range(expanded(form), ends_[index(at)]);
}

bool Integers::proves(const Linear& goal, BlockId at) const { return known_.proves(expanded(goal), ends_[index(at)]); }

bool Integers::equal(const Linear& left, const Linear& right) const { return expanded(left - right) == Linear{}; }

void Integers::sweep() {
  known_ = {};
  before_loop_.clear();
  values_.clear();
  in_bounds_.clear();
  for (const BlockId at : shapes_.dominators.order()) {
    const Block& block = shapes_.function[at];
    for_each_atom(block, [&](const Atom& atom) {
      const bool is_outer = atom.is_var() && shapes_.home(atom.var()) == BlockId::None;
      if (is_outer && is_measured(atom.var()) && !values_.contains(atom.var()))
        define(atom.var(), whole_range(atom.var()));
    });
  }
  for (const BlockId at : shapes_.dominators.order()) {
    Point point = starts_[index(at)] = enter(at);
    for (const Declaration& declaration : shapes_.function[at].declarations) {
      if (const std::optional<Prim> prim = prim_of(&declaration); prim && access_width(*prim) != 0) {
        point = pass_access(declaration, point);
      }
      define(declaration, point);
    }
    ends_[index(at)] = point;
  }
}

Integers::Point Integers::enter(BlockId at) {
  const Vars& parameters = shapes_.function[at].parameters;
  const std::vector<Way>& ways = shapes_.ways_to(at);
  const BlockId parent = shapes_.dominators.parent(at);
  // An inner loop may yet be copied, or be given a vector loop, and then what it has learnt is lost where they meet.
  const LoopShape* left = parent == BlockId::None ? nullptr : shapes_.loop_of(parent);
  const bool follows_loop = left != nullptr && left->innermost && !shapes_.loops.holds(left->head, at);
  const Point above = parent == BlockId::None ? Point::Start
                      : follows_loop          ? before_loop_[left->head]
                                              : ends_[index(parent)];
  const LoopShape* loop = shapes_.loop_of(at);
  const bool is_head = loop != nullptr && loop->head == at;
  const bool is_open =
      at == BlockId::Entry || is_head || shapes_.is_handler(at) || (!shapes_.loops.are_nested() && ways.size() > 1);
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    if (!is_measured(parameters[i])) continue;
    is_open ? define(parameters[i], whole_range(parameters[i])) : join(at, i);
  }
  if (shapes_.is_handler(at)) return above;
  if (is_head) return enter_loop(*loop, loop->entries.size() == 1 && !follows_loop ? along(loop->entries[0]) : above);
  return ways.size() == 1 && !follows_loop ? along(ways[0]) : above;
}

Integers::Point Integers::enter_loop(const LoopShape& loop, Point point) {
  before_loop_[loop.head] = point;
  if (guessing_) guess(loop);
  for (const Linear& invariant : invariants(loop.head)) point = known_.learn(point, expanded(invariant));
  for (const VarId parameter : shapes_.function[loop.head].parameters) {
    if (is_measured(parameter)) define(parameter, range(Atom::of(parameter), point));
  }
  return point;
}

void Integers::join(BlockId at, std::size_t position) {
  const std::vector<Way>& ways = shapes_.ways_to(at);
  const VarId parameter = shapes_.function[at].parameters[position];
  const Atom first = shapes_.original(shapes_[ways[0]].arguments[position]);
  const Range hull = range_on(ways, position);
  const auto agrees = [&](Way way) { return shapes_.original(shapes_[way].arguments[position]) == first; };
  if (!std::ranges::all_of(ways, agrees) || !form(first).valid) return define(parameter, hull);
  values_[parameter] = {form(first), hull};
}

Range Integers::range_on(const std::vector<Way>& ways, std::size_t position) {
  Range hull{Range().high, Range().low};
  for (const Way way : ways) hull = hull.hull(range(shapes_[way].arguments[position], along(way)));
  return hull;
}

void Integers::define(VarId variable, Range range) {
  known_.add_atom(variable, range);
  values_[variable] = {Linear::of(variable), range};
}

void Integers::define(const Declaration& declaration, Point point) {
  const std::optional<Prim> prim = prim_of(&declaration);
  for (const VarId result : declaration.results) {
    if (is_measured(result)) define(result, whole_range(result));
  }
  const bool is_copy = is<Copy>(declaration) && !is_blank(declaration);
  if (!(prim || is_copy) || declaration.results.empty() || !is_measured(declaration.results[0])) return;
  const VarId result = declaration.results[0];
  const Atoms& arguments = declaration.arguments;
  if (is_copy || prim == Prim::Freeze || prim == Prim::ArrayLength || prim == Prim::StringLength) {
    values_[result] = {form(arguments[0]), range(arguments[0], point)};
  } else if (prim <= Prim::MulHigh) {
    define_arithmetic(*prim, declaration, point);
  } else if (prim == Prim::Select) {
    const auto when = [&](bool holds) { return learn(point, outcome_of(shapes_.definition(arguments[0]), holds)); };
    define(result, range(arguments[1], when(true)).hull(range(arguments[2], when(false))));
  } else if (prim == Prim::SignExtend32) {
    define(result, Range::of_signed_bits(32));
  } else if (prim == Prim::Ordinal && shapes_.program.type_of(arguments[0]) == TypeId::Bool) {
    define(result, {0, 1});
  } else if (prim != Prim::ArrayGet && access_width(*prim) != 0) {
    define(result, Range::of_bits(8 * access_width(*prim)));
  }
}

void Integers::define_arithmetic(Prim prim, const Declaration& declaration, Point point) {
  const VarId result = declaration.results[0];
  const std::array forms{form(declaration.arguments[0]), form(declaration.arguments[1])};
  const std::array ranges{range(declaration.arguments[0], point), range(declaration.arguments[1], point)};
  if (const std::optional<Linear> exact = linear_result(prim, forms[0], forms[1])) {
    if (const std::optional<Range> ends = known_.range(*exact, point)) {
      values_[result] = {*exact, *ends};
      return;
    }
  }
  // The checker knows nothing of a quotient. One by a constant is gone before bounds are proved.
  const bool is_opaque = prim != Prim::Mul && prim != Prim::And && prim != Prim::Or && prim != Prim::Xor &&
                         prim != Prim::RotateLeft32 && !forms[1].is_constant();
  define(result, is_opaque ? Range() : range_of_arithmetic(prim, ranges[0], ranges[1]));
  for (std::size_t i = 0; prim == Prim::And && i < forms.size(); ++i) {
    if (ranges[i].low >= 0 && !forms[i].is_constant()) known_.attach(result, forms[i] - Linear::of(result));
  }
  const bool halves = prim == Prim::Sar || (prim == Prim::Shr && ranges[0].low >= 0);
  if (halves && forms[1].is_constant() && ranges[1].within({0, longest_related_shift})) {
    const std::int64_t divisor = std::int64_t{1} << forms[1].constant;
    known_.attach(result, forms[0] - Linear::of(result) * divisor);
    known_.attach(result, Linear::of(result) * divisor + (divisor - 1) - forms[0]);
  }
}

Integers::Point Integers::pass_access(const Declaration& access, Point point) {
  const Linear position = form(access.arguments[1]);
  const Linear room = form(access.arguments[0]) - position - access_width(*prim_of(&access));
  if (!known_.proves(position, point) || !known_.proves(room, point)) {
    return known_.learn(known_.learn(point, position), room);
  }
  in_bounds_.insert(&access);
  return point;
}

Integers::Point Integers::learn(Point point, const std::optional<Outcome>& outcome) {
  if (!outcome) return point;
  const Linear gap = form(outcome->right) - form(outcome->left);
  if (outcome->relation == Prim::Equal) return known_.learn(known_.learn(point, gap), gap * -1);
  if (outcome->relation == Prim::NotEqual) {
    const Range ends = known_.range(gap, point).value_or(Range());
    return ends.low == 0 ? known_.learn(point, gap - 1) : ends.high == 0 ? known_.learn(point, gap * -1 - 1) : point;
  }
  if (outcome->relation == Prim::Below) {
    if (range(outcome->right, point).low < 0) return point;
    point = known_.learn(point, form(outcome->left));
  }
  return known_.learn(point, gap - (outcome->relation == Prim::LessEqual ? 0 : 1));
}

// A counter stays between its start and its limit. Anything else may stay above its start, or within 32 bits.
void Integers::guess(const LoopShape& loop) {
  const Vars& parameters = shapes_.function[loop.head].parameters;
  std::vector<Linear>& guesses = invariants_[index(loop.head)];
  for (std::size_t i = 0; i < parameters.size() && i < most_guessed_parameters; ++i) {
    if (shapes_.program[parameters[i]].type != TypeId::Int) continue;
    const Linear self = Linear::of(parameters[i]);
    const Range start = range_on(loop.entries, i);
    const Counter* counter = loop.counter(parameters[i]);
    const bool falls = counter != nullptr && counter->step < 0;
    if (!falls && start.low != Range().low)
      guesses.push_back(self - (counter != nullptr ? start.low : std::min<std::int64_t>(start.low, 0)));
    if (falls && start.high != Range().high) guesses.push_back(Linear{start.high} - self);
    if (counter == nullptr && start.within(Range::of_bits(32)))
      guesses.push_back(Linear{Range::of_bits(32).high} - self);
    const Linear first = shapes_.measure(shapes_.start_of(loop, i).value_or(Atom::integer(0)));
    if (counter != nullptr && !first.is_constant()) guesses.push_back((self - first) * (falls ? -1 : 1));
  }
  if (loop.limit) {
    const std::int64_t step = std::abs(loop.limit->counter.step);
    guesses.push_back(loop.limit->slack + step);
    const Linear self = Linear::of(loop.limit->counter.variable);
    const std::optional<Range> bound = known_.range(expanded(loop.limit->bound()), along(loop.entries[0]));
    const Range ends = range_on(loop.entries, loop.limit->counter.position).hull(bound.value_or(Range()));
    const Linear outermost = loop.limit->counter.step > 0 ? Linear{ends.high} - self : self - ends.low;
    const auto enters = [&](Way way) { return keeps(loop, way, guesses.back()); };
    if (!std::ranges::all_of(loop.entries, enters)) guesses.back() = outermost + step;
  }
  std::erase_if(guesses, [](const Linear& guess) { return !guess.valid; });
}

bool Integers::keeps(const LoopShape& loop, Way way, const Linear& invariant) {
  const Vars& parameters = shapes_.function[loop.head].parameters;
  const Linear goal = substituted(invariant, [&](VarId variable) {
    const auto found = std::ranges::find(parameters, variable);
    return form(found == parameters.end() ? Atom::of(variable)
                                          : shapes_[way].arguments[index(found - parameters.begin())]);
  });
  return known_.proves(goal, along(way));
}

bool Integers::drop_wrong_guesses() {
  std::size_t dropped = 0;
  for (const LoopShape& loop : shapes_.all()) {
    dropped += std::erase_if(invariants_[index(loop.head)], [&](const Linear& guess) {
      return !std::ranges::all_of(shapes_.ways_to(loop.head), [&](Way way) { return keeps(loop, way, guess); });
    });
  }
  return dropped != 0;
}

// What the edges into a loop are now known to bring, such as a masked value, holds at its head as well.
bool Integers::tighten() {
  bool changed = false;
  for (const LoopShape& loop : shapes_.all()) {
    const Vars& parameters = shapes_.function[loop.head].parameters;
    for (std::size_t i = 0; i < parameters.size() && !shapes_.is_handler(loop.head); ++i) {
      if (shapes_.program[parameters[i]].type != TypeId::Int || loop.counter(parameters[i]) != nullptr) continue;
      const Range brought = range_on(shapes_.ways_to(loop.head), i);
      const Linear self = Linear::of(parameters[i]);
      if (!brought.within(Range::of_bits(32)) || range(Atom::of(parameters[i])).within(brought)) continue;
      std::vector<Linear>& invariants = invariants_[index(loop.head)];
      std::erase_if(invariants, [&](const Linear& old) { return old.coefficient(parameters[i]) != 0; });
      invariants.insert(invariants.end(), {self - brought.low, Linear{brought.high} - self});
      changed = true;
    }
  }
  return changed;
}

}  // namespace talc::optimise
