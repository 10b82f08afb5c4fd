// Fourier-Motzkin elimination from the goal's denial, breadth first, so that the shortest sum is found.
#include "verifier/prover/find_sum.hpp"

#include <numeric>

namespace tal {
namespace {

constexpr std::uint32_t most_facts = 1000;
constexpr std::size_t most_attempts = 400;
constexpr std::int64_t greatest_multiplier = 1 << 24;

struct Usable {
  std::uint32_t place;
  const Linear* form;
};

// The denial's own multiplier is kept as the first addend.
struct Attempt {
  Linear total;
  Sum sum;
};

// A fact about one atom is in that atom's interval already.
std::vector<Usable> usable_facts(const Facts& facts, FactId known) {
  std::vector<Usable> usable;
  for (std::uint32_t place = 1; known != FactId::None && place <= most_facts; known = facts[known].older, ++place) {
    if (facts[known].form.size > 1) usable.push_back({place, &facts[known].form});
  }
  return usable;
}

std::int64_t coefficient_in(const Linear& form, ValueId atom) {
  const auto found = std::ranges::find(form.terms(), atom, &Linear::Term::atom);
  return found == form.terms().end() ? 0 : found->coefficient;
}

// Adds as much of the fact as makes the term vanish, if the two have it with opposite signs.
std::optional<Attempt> eliminate(const Attempt& attempt, Linear::Term term, Usable fact) {
  const std::int64_t ours = term.coefficient;
  const std::int64_t theirs = coefficient_in(*fact.form, term.atom);
  if (ours * theirs >= 0) return std::nullopt;
  const std::int64_t scale = std::abs(theirs) / std::gcd(ours, theirs);
  const std::int64_t times = std::abs(ours) / std::gcd(ours, theirs);
  Attempt next{Linear{}.plus(attempt.total, scale).plus(*fact.form, times), attempt.sum};
  if (!next.total.formed || times > greatest_multiplier) return std::nullopt;
  for (Addend& addend : next.sum) {
    if (addend.times * scale > greatest_multiplier) return std::nullopt;
    addend.times *= static_cast<std::uint32_t>(scale);
  }
  next.sum.push_back({fact.place, static_cast<std::uint32_t>(times)});
  return next;
}

// The checker starts with the denial once.
Sum as_written(Sum sum) {
  if (--sum[0].times == 0) sum.erase(sum.begin());
  return sum;
}

// On a path that is never taken, a fact may be impossible by itself.
std::optional<Sum> absurdity(const Facts& facts, FactId known, const Linear& goal) {
  FactId fact = known;
  for (std::uint32_t place = 1; fact != FactId::None && place <= most_facts; fact = facts[fact].older, ++place) {
    if (facts[fact].form.size > 0) continue;
    if (const Sum sum{{place, greatest_multiplier}}; facts.proves(known, goal, sum)) return sum;
  }
  return std::nullopt;
}

}  // namespace

std::optional<Sum> find_sum(const Facts& facts, FactId known, const Linear& goal) {
  const std::vector<Usable> usable = usable_facts(facts, known);
  std::vector<Attempt> attempts{{Linear{-1}.minus(goal), {{0, 1}}}};
  const auto tried = [&](const Linear& total) {
    return std::ranges::any_of(attempts, [&](const Attempt& earlier) {
      return earlier.total.room == total.room && earlier.total.constant <= total.constant;
    });
  };
  for (std::size_t i = 0; i < attempts.size() && attempts.size() < most_attempts; ++i) {
    const Attempt attempt = attempts[i];
    for (const Linear::Term term : attempt.total.terms()) {
      for (const Usable fact : usable) {
        std::optional<Attempt> next = eliminate(attempt, term, fact);
        if (!next || tried(next->total)) continue;
        if (facts.interval(known, next->total).high < 0 && facts.proves(known, goal, as_written(next->sum)))
          return as_written(next->sum);
        attempts.push_back(std::move(*next));
      }
    }
  }
  return absurdity(facts, known, goal);
}

}  // namespace tal
