#include "verifier/trusted/check/linear.hpp"

#include <bit>

namespace tal {
namespace {

Interval bitwise(ArithOp op, Interval x, Interval y, Interval any) {
  if (op == ArithOp::And && (x.low >= 0 || y.low >= 0))
    return {0, std::min(x.low >= 0 ? x.high : any.high, y.low >= 0 ? y.high : any.high)};
  if (x.low < 0 || y.low < 0 || x.high < 0 || y.high < 0) return any;
  return Interval::of_unsigned(static_cast<unsigned>(std::bit_width(static_cast<std::uint64_t>(x.high | y.high))));
}

Interval shifted_right(ArithOp op, Interval x, unsigned count, unsigned bits) {
  if (op == ArithOp::Sar || x.low >= 0) return {x.low >> count, x.high >> count};
  return Interval::of_unsigned(bits - count);
}

Interval product(Interval x, Interval y) {
  const auto [low, high] = std::minmax({x.low * y.low, x.low * y.high, x.high * y.low, x.high * y.high});
  return {low, high};
}

}  // namespace

Interval interval_of(ArithOp op, Interval x, Interval y, bool narrow, unsigned bits) {
  using enum ArithOp;
  const Interval any = narrow ? Interval::of_unsigned(bits / 2) : Interval::of_signed(bits);
  if (!x.within(any)) x = any;
  if (!y.within(any)) y = any;
  const bool known_count = y.single() && y.low >= 0 && y.low < (narrow ? bits / 2 : bits);
  Interval result = any;
  if (op == Mul) result = product(x, y);
  if (op == And || op == Or || op == Xor) result = bitwise(op, x, y, any);
  if (known_count && (op == Shr || (op == Sar && !narrow)))
    result = shifted_right(op, x, static_cast<unsigned>(y.low), bits);
  return result.within(any) ? result : any;
}

Linear Linear::plus(const Linear& other, std::int64_t times) const {
  const Exact total = constant + Exact{times} * other.constant;
  Linear sum{static_cast<std::int64_t>(total)};
  sum.formed = formed && other.formed && total == sum.constant;
  for (std::size_t i = 0, j = 0; sum.formed && (i < size || j < other.size);) {
    const bool ours = i < size && (j == other.size || room[i].atom <= other.room[j].atom);
    const bool theirs = j < other.size && (i == size || other.room[j].atom <= room[i].atom);
    const ValueId atom = ours ? room[i].atom : other.room[j].atom;
    const Exact coefficient =
        (ours ? room[i++].coefficient : 0) + Exact{times} * (theirs ? other.room[j++].coefficient : 0);
    if (coefficient == 0) continue;
    sum.formed = sum.size < max_terms && Interval::of_signed(32).holds(coefficient);
    if (sum.formed) sum.room[sum.size++] = {atom, static_cast<std::int32_t>(coefficient)};
  }
  return sum;
}

}  // namespace tal
