#include "verifier/trusted/check/facts.hpp"

namespace tal {
namespace {

// The steps that it takes to add two forms or to find one's interval, and to make a name or a fact.
constexpr std::size_t form_cost = 30;
constexpr std::size_t entry_cost = 100;

Exact floor_divide(Exact dividend, Exact positive) { return dividend / positive - (dividend % positive < 0 ? 1 : 0); }

Exact clamp(Exact bound) { return std::clamp(bound, any_word.low, any_word.high); }

}  // namespace

void Facts::clear() {
  names_.assign(1, {Linear::of(ValueId::None)});
  facts_.assign(1, {});
}

void Facts::charge() {
  types_.spend(entry_cost);
  types_.hold(held_, names_.size() * sizeof(Name) + facts_.size() * sizeof(Fact));
}

void Facts::add_name(Interval interval) {
  charge();
  names_.push_back({Linear::of(static_cast<ValueId>(names_.size())), interval, static_cast<FactId>(facts_.size() - 1)});
}

FactId Facts::older(FactId fact) const {
  types_.spend(8);
  return facts_[index(fact)].older;
}

Interval Facts::interval(FactId known, ValueId atom) const {
  for (; known > names_[index(atom)].before; known = older(known)) {
    const Fact& fact = facts_[index(known)];
    for (std::size_t i = 0; i < fact.form.size; ++i) {
      if (fact.form.room[i].atom == atom) return fact.intervals[i];
    }
  }
  return names_[index(atom)].interval;
}

Interval Facts::interval(FactId known, const Linear& form) const {
  types_.spend(form_cost);
  // No formed total comes near these ends.
  if (!form.formed) return Interval::of_signed(120);
  Interval total{form.constant, form.constant};
  for (const Linear::Term term : form.terms()) total = total.plus(interval(known, term.atom), term.coefficient);
  return total;
}

Linear Facts::form(const Invariant& invariant, const State& state) const {
  types_.spend(form_cost * invariant.terms.size());
  Linear total{invariant.constant};
  for (const Invariant::Term term : invariant.terms) total = total.plus(form(state[term.reg].value), term.coefficient);
  return total;
}

void Facts::combine(FactId known, ValueId name, const Linear& x, const Linear& y, std::int64_t times) {
  const Linear exact = x.plus(y, times);
  if (interval(known, exact).within(word_)) return define(name, exact);
  const Interval left = interval(known, x);
  const Interval right = interval(known, y);
  if (left.within(word_) && right.within(word_)) define(name, left.plus(right, times));
}

FactId Facts::compute(FactId known, ValueId name, ArithOp op, const Linear& x, const Linear& y, bool narrow) {
  using enum ArithOp;
  const Interval left = interval(known, x);
  const Interval right = interval(known, y);
  define(name, interval_of(op, left, right, narrow, bits_));
  if (narrow) return known;
  const auto small = [](Interval factor, Exact limit) { return factor.single() && factor.within({-limit, limit}); };
  const std::int64_t power =
      small(right, std::min(30U, bits_ - 1)) && right.low >= 0 ? std::int64_t{1} << right.low : 0;
  const Linear result = Linear::of(name);
  if (op == Add || op == Sub) {
    combine(known, name, x, y, op == Add ? 1 : -1);
  } else if (op == Mul && small(right, INT32_MAX)) {
    combine(known, name, {}, x, static_cast<std::int64_t>(right.low));
  } else if (op == Mul && small(left, INT32_MAX)) {
    combine(known, name, {}, y, static_cast<std::int64_t>(left.low));
  } else if (op == Shl && power != 0) {
    combine(known, name, {}, x, power);
  } else if (op == And) {
    if (left.low >= 0) known = learn(known, x.minus(result));
    if (right.low >= 0) known = learn(known, y.minus(result));
  } else if (power != 0 && (op == Sar || (op == Shr && left.low >= 0))) {
    const Linear rest = x.plus(result, -power);
    known = learn(learn(known, rest), Linear{power - 1}.minus(rest));
  }
  return known;
}

FactId Facts::learn(FactId known, const Linear& form) {
  const Interval total = interval(known, form);
  if (!form.formed || total.low >= 0) return known;
  charge();
  Fact fact{form, known};
  for (std::size_t i = 0; i < form.size; ++i) {
    // The total is at most total.high, so this term can fall short of its own greatest value by no more than that.
    const auto [atom, coefficient] = form.room[i];
    const auto [low, high] = interval(known, atom);
    const Exact slack = floor_divide(total.high, std::abs(std::int64_t{coefficient}));
    fact.intervals[i] = coefficient > 0 ? Interval{std::max(low, clamp(high - slack)), high}
                                        : Interval{low, std::min(high, clamp(low + slack))};
  }
  facts_.push_back(fact);
  return static_cast<FactId>(facts_.size() - 1);
}

bool Facts::knows(FactId known, const Linear& form) const {
  if (interval(known, form).low >= 0) return true;
  if (!form.formed || form.size == 0) return false;
  for (; known > names_[index(form.terms().back().atom)].before; known = older(known)) {
    if (facts_[index(known)].form == form) return true;
  }
  return false;
}

FactId Facts::learn(FactId known, Condition holds, const Linear& x, const Linear& y) {
  using enum Condition;
  const bool reversed = holds == Greater || holds == GreaterEqual || holds == Above || holds == AboveEqual;
  const bool strict = holds == Less || holds == Greater || holds == Below || holds == Above;
  const Linear& small = reversed ? y : x;
  const Linear& large = reversed ? x : y;
  const Linear gap = large.minus(small);
  if (holds == Equal) return learn(learn(known, gap), x.minus(y));
  if (holds == NotEqual) {
    if (knows(known, gap)) return learn(known, gap.minus({1}));
    return knows(known, x.minus(y)) ? learn(known, x.minus(y).minus({1})) : known;
  }
  if (holds > Above || (holds >= Below && interval(known, large).low < 0)) return known;
  if (holds >= Below) known = learn(known, small);
  return learn(known, gap.minus({strict ? 1 : 0}));
}

FactId Facts::shared(FactId a, FactId b) const {
  while (a != b) a > b ? a = older(a) : b = older(b);
  return a;
}

bool Facts::proves(FactId known, const Linear& goal, const Sum& sum) const {
  const Linear denial = Linear{-1}.minus(goal);
  Linear total = denial;
  for (const Addend addend : sum) {
    // Past the oldest fact lies 0 ≥ 0.
    FactId fact = known;
    for (std::uint32_t place = 1; place < addend.fact && fact != FactId::None; ++place) fact = older(fact);
    types_.spend(form_cost);
    total = total.plus(addend.fact == 0 ? denial : facts_[index(fact)].form, addend.times);
  }
  return interval(known, total).high < 0;
}

}  // namespace tal
