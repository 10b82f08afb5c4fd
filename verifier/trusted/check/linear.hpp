// Intervals and linear forms, in the integers: nothing here wraps.
#pragma once

#include "verifier/trusted/check/state.hpp"
#include "verifier/trusted/syntax/instructions.hpp"

namespace tal {

// Holds the product of any two words, and the sum of many products of a word and a coefficient.
using Exact = __int128;

// On a path that is never taken, `low` may be above `high`.
struct Interval {
  Exact low;
  Exact high;
  bool operator==(const Interval&) const = default;

  static constexpr Interval of_signed(unsigned bits) {
    return {-(Exact{1} << (bits - 1)), (Exact{1} << (bits - 1)) - 1};
  }
  static constexpr Interval of_unsigned(unsigned bits) { return {0, (Exact{1} << bits) - 1}; }
  [[nodiscard]] bool within(Interval outer) const { return outer.holds(low) && outer.holds(high); }
  [[nodiscard]] bool holds(Exact number) const { return low <= number && number <= high; }
  [[nodiscard]] bool single() const { return low == high; }
  [[nodiscard]] Interval hull(Interval other) const { return {std::min(low, other.low), std::max(high, other.high)}; }
  // Of x + times × y, for x in this and y in `other`.
  [[nodiscard]] Interval plus(Interval other, std::int64_t times) const {
    return {low + times * (times < 0 ? other.high : other.low), high + times * (times < 0 ? other.low : other.high)};
  }
};
constexpr Interval any_word = Interval::of_signed(64);

// Where x op y lies, for signed words of so many bits. With `narrow`, the operation is on their low halves.
Interval interval_of(ArithOp op, Interval x, Interval y, bool narrow, unsigned bits = 64);

// constant + Σ coefficient × atom. One that has outgrown its fields is not `formed`, and says nothing.
struct Linear {
  struct Term {
    ValueId atom = ValueId::None;
    std::int32_t coefficient = 0;
    bool operator==(const Term&) const = default;
  };
  static constexpr std::size_t max_terms = 6;

  std::int64_t constant = 0;
  std::array<Term, max_terms> room{};  // by rising atom; no coefficient in use is 0
  std::uint8_t size = 0;
  bool formed = true;
  bool operator==(const Linear&) const = default;

  static Linear of(ValueId atom) { return {0, {{{atom, 1}}}, 1}; }
  [[nodiscard]] std::span<const Term> terms() const { return {room.data(), size}; }
  [[nodiscard]] Linear plus(const Linear& other, std::int64_t times = 1) const;
  [[nodiscard]] Linear minus(const Linear& other) const { return plus(other, -1); }
};

}  // namespace tal
