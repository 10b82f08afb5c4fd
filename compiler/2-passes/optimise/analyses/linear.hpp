// Intervals, and linear forms over a function's variables. Both are read in the integers, and never wrap.
#pragma once

#include <algorithm>
#include <limits>
#include <optional>

#include "compiler/2-passes/optimise/analyses/census.hpp"

namespace talc::optimise {

__extension__ using Wide = __int128;

struct Range {
  std::int64_t low = std::numeric_limits<std::int64_t>::min();
  std::int64_t high = std::numeric_limits<std::int64_t>::max();

  bool operator==(const Range&) const = default;
  // Nothing if an end does not fit a word.
  static std::optional<Range> between(Wide low, Wide high);
  static constexpr Range of_bits(unsigned bits) {
    return bits >= 64 ? Range() : Range{0, static_cast<std::int64_t>((std::uint64_t{1} << bits) - 1)};
  }
  static constexpr Range of_signed_bits(unsigned bits) { return {~of_bits(bits - 1).high, of_bits(bits - 1).high}; }
  [[nodiscard]] bool within(Range outer) const { return outer.low <= low && high <= outer.high; }
  [[nodiscard]] Range hull(Range other) const { return {std::min(low, other.low), std::max(high, other.high)}; }
  // Where they have nothing in common the code is never run, and any answer will do.
  [[nodiscard]] Range meet(Range other) const {
    const Range common{std::max(low, other.low), std::min(high, other.high)};
    return common.low <= common.high ? common : *this;
  }
};

// No array or string is longer; the checker takes the same.
constexpr Range length_range{0, std::int64_t{1} << 47U};

// What an operation on two integers gives, or the whole range if it may wrap.
Range range_of_arithmetic(Prim prim, Range left, Range right);

// constant + Σ coefficient × variable, where an array or a string stands for its length. A form that outgrows what the
// checker can hold is not valid, and nor is any made from it.
struct Linear {
  struct Term {
    VarId variable;
    std::int64_t coefficient;
    bool operator==(const Term&) const = default;
  };
  std::int64_t constant = 0;
  boost::container::small_vector<Term, 3> terms = {};  // in rising order of variable
  bool valid = true;

  bool operator==(const Linear&) const = default;
  static Linear of(VarId variable) { return {0, {{variable, 1}}}; }
  [[nodiscard]] bool is_constant() const { return valid && terms.empty(); }
  [[nodiscard]] std::int64_t coefficient(VarId variable) const;
  [[nodiscard]] Linear without(VarId variable) const;
};

Linear operator+(const Linear& left, const Linear& right);
Linear operator*(const Linear& form, std::int64_t factor);
inline Linear operator-(const Linear& left, const Linear& right) { return left + right * -1; }
inline Linear operator+(const Linear& form, std::int64_t offset) { return form + Linear{offset}; }
inline Linear operator-(const Linear& form, std::int64_t offset) { return form - Linear{offset}; }

// The sum, difference, or multiple by a constant that the primitive gives if it does not wrap; for others, nothing.
std::optional<Linear> linear_result(Prim prim, const Linear& left, const Linear& right);

// The form with `replacement(variable)` for each variable.
template <class Replace>
Linear substituted(const Linear& form, const Replace& replacement) {
  Linear result{form.constant, {}, form.valid};
  for (const Linear::Term& term : form.terms) result = result + replacement(term.variable) * term.coefficient;
  return result;
}

}  // namespace talc::optimise
