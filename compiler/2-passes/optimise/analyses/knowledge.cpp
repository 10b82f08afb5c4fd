#include "compiler/2-passes/optimise/analyses/knowledge.hpp"

#include <cstdlib>
#include <utility>

namespace talc::optimise {
namespace {

// These keep each question's cost constant. Past them less is known.
constexpr unsigned most_steps_consulted = 160;
constexpr unsigned most_eliminations = 6;
constexpr unsigned most_trials = 64;

Wide floor_quotient(Wide dividend, Wide divisor) { return (dividend - (dividend < 0 ? divisor - 1 : 0)) / divisor; }

std::int64_t clamped(Wide value) {
  return static_cast<std::int64_t>(std::clamp<Wide>(value, Range().low, Range().high));
}

}  // namespace

Knowledge::Point Knowledge::add(Step step) {
  steps_.push_back(std::move(step));
  return static_cast<Point>(steps_.size() - 1);
}

Range Knowledge::range(VarId atom, Point point) const {
  for (unsigned seen = 0; point != Point::Start && seen < most_steps_consulted; ++seen) {
    const Step& step = steps_[index(point)];
    if (step.atom == atom) return step.range;
    point = step.previous;
  }
  return atoms_.at(atom).range;
}

Wide Knowledge::least(const Linear& form, Point point) const {
  Wide total = form.constant;
  for (const auto& [atom, coefficient] : form.terms) {
    const Range ends = range(atom, point);
    total += Wide{coefficient} * (coefficient > 0 ? ends.low : ends.high);
  }
  return total;
}

std::optional<Range> Knowledge::range(const Linear& form, Point point) const {
  if (form.is_constant()) return Range{form.constant, form.constant};
  const Linear negated = form * -1;
  return negated.valid ? Range::between(least(form, point), -least(negated, point)) : std::nullopt;
}

Range Knowledge::stated_range(const Linear& form, Point point) const {
  Range ends;
  for (unsigned seen = 0; form.terms.size() > 1 && point != Point::Start && seen < most_steps_consulted; ++seen) {
    const Linear& fact = steps_[index(point)].fact;
    if (fact.terms.size() == form.terms.size()) {
      if (const Linear low = form - fact; low.is_constant()) ends.low = std::max(ends.low, low.constant);
      if (const Linear high = form + fact; high.is_constant()) ends.high = std::min(ends.high, high.constant);
    }
    point = steps_[index(point)].previous;
  }
  return ends;
}

Knowledge::Point Knowledge::learn(Point point, const Linear& fact) {
  const Linear negated = fact * -1;
  if (!negated.valid || fact.terms.empty() || least(fact, point) >= 0) return point;
  const Point before = point;
  const Wide most = -least(negated, before);
  for (const auto& [atom, coefficient] : fact.terms) {
    const Range old = range(atom, before);
    const Wide span = floor_quotient(most, std::abs(coefficient));
    const Range allowed =
        coefficient > 0 ? Range{clamped(old.high - span), old.high} : Range{old.low, clamped(old.low + span)};
    if (const Range narrower = old.meet(allowed); narrower != old) point = add({point, atom, narrower, {}});
  }
  return fact.terms.size() == 1 ? point : add({point, VarId::None, {}, fact});
}

bool Knowledge::proves(const Linear& goal, Point point) const {
  unsigned fuel = most_trials;
  return search(goal, point, most_eliminations, fuel);
}

// Takes the newest atom out of the goal, by a fact that bounds it on the right side or else by its interval.
bool Knowledge::search(const Linear& goal, Point point, unsigned depth, unsigned& fuel) const {
  if (!goal.valid) return false;
  if (least(goal, point) >= 0) return true;
  if (depth == 0 || fuel == 0 || goal.terms.empty()) return false;
  --fuel;
  const Linear::Term newest =
      std::ranges::max(goal.terms, {}, [&](const Linear::Term& term) { return atoms_.at(term.variable).birth; });
  const auto settles = [&](const Linear& fact) {
    const std::int64_t there = fact.coefficient(newest.variable);
    if (there == 0 || (there > 0) != (newest.coefficient > 0)) return false;
    const std::int64_t scale = std::abs(there);
    return search(goal * scale - fact * std::abs(newest.coefficient) + (scale - 1), point, depth - 1, fuel);
  };
  Point at = point;
  for (unsigned seen = 0; at != Point::Start && seen < most_steps_consulted; ++seen, at = steps_[index(at)].previous) {
    if (settles(steps_[index(at)].fact)) return true;
  }
  if (std::ranges::any_of(atoms_.at(newest.variable).facts, settles)) return true;
  const Range ends = range(newest.variable, point);
  const Linear worst = Linear{newest.coefficient > 0 ? ends.low : ends.high} * newest.coefficient;
  return search(goal.without(newest.variable) + worst, point, depth - 1, fuel);
}

}  // namespace talc::optimise
