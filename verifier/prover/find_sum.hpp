// Searches for the facts that add up to a goal, which the checker itself never does.
#pragma once

#include <optional>

#include "verifier/trusted/check/facts.hpp"

namespace tal {

// A sum that shows goal ≥ 0, if a short search finds one.
std::optional<Sum> find_sum(const Facts& facts, FactId known, const Linear& goal);

inline bool provable(const Facts& facts, FactId known, const Linear& goal) {
  return facts.interval(known, goal).low >= 0 || find_sum(facts, known, goal);
}

}  // namespace tal
