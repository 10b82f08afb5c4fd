#include "compiler/2-passes/optimise/analyses/linear.hpp"

#include <array>
#include <bit>
#include <utility>

namespace talc::optimise {
namespace {

constexpr std::size_t most_terms = 6;

std::optional<Range> product_of(Range left, Range right) {
  const std::array ends{Wide{left.low} * right.low, Wide{left.low} * right.high, Wide{left.high} * right.low,
                        Wide{left.high} * right.high};
  return Range::between(std::ranges::min(ends), std::ranges::max(ends));
}

Range shifted_range(Prim prim, Range value, unsigned count) {
  if (prim == Prim::Shl)
    return Range::between(value.low * (Wide{1} << count), value.high * (Wide{1} << count)).value_or(Range());
  if (prim == Prim::Sar || value.low >= 0) return {value.low >> count, value.high >> count};
  return Range::of_bits(64 - count);
}

}  // namespace

std::optional<Range> Range::between(Wide low, Wide high) {
  if (low < Range().low || high > Range().high) return std::nullopt;
  return Range{static_cast<std::int64_t>(low), static_cast<std::int64_t>(high)};
}

Range range_of_arithmetic(Prim prim, Range left, Range right) {
  const bool is_shift = prim == Prim::Shl || prim == Prim::Shr || prim == Prim::Sar;
  if (is_shift && right.low == right.high) return shifted_range(prim, left, static_cast<unsigned>(right.low & 63));
  if (prim == Prim::Add)
    return Range::between(Wide{left.low} + right.low, Wide{left.high} + right.high).value_or(Range());
  if (prim == Prim::Sub)
    return Range::between(Wide{left.low} - right.high, Wide{left.high} - right.low).value_or(Range());
  if (prim == Prim::Mul) return product_of(left, right).value_or(Range());
  if (prim == Prim::RotateLeft32) return Range::of_bits(32);
  if (prim == Prim::And && (left.low >= 0 || right.low >= 0)) {
    return {0, std::min(left.low >= 0 ? left.high : Range().high, right.low >= 0 ? right.high : Range().high)};
  }
  if ((prim == Prim::Or || prim == Prim::Xor) && left.low >= 0 && right.low >= 0) {
    return Range::of_bits(static_cast<unsigned>(std::bit_width(static_cast<std::uint64_t>(left.high | right.high))));
  }
  if (prim == Prim::Rem && right.low > 0) return {left.low >= 0 ? 0 : 1 - right.high, right.high - 1};
  if (prim == Prim::Div && right.low > 0) {
    return {std::min<std::int64_t>(left.low / right.low, 0), std::max<std::int64_t>(left.high / right.low, 0)};
  }
  return is_shift && prim != Prim::Shl && left.low >= 0 ? Range{0, left.high} : Range();
}

std::int64_t Linear::coefficient(VarId variable) const {
  const auto found = std::ranges::find(terms, variable, &Term::variable);
  return found == terms.end() ? 0 : found->coefficient;
}

Linear Linear::without(VarId variable) const { return *this - of(variable) * coefficient(variable); }

Linear operator+(const Linear& left, const Linear& right) {
  Linear sum = left;
  sum.valid = left.valid && right.valid && !__builtin_add_overflow(left.constant, right.constant, &sum.constant);
  for (const Linear::Term& term : right.terms) {
    const auto at = std::ranges::lower_bound(sum.terms, term.variable, {}, &Linear::Term::variable);
    if (at == sum.terms.end() || at->variable != term.variable) {
      sum.terms.insert(at, term);
      continue;
    }
    at->coefficient += term.coefficient;
    sum.valid = sum.valid && std::in_range<std::int32_t>(at->coefficient);
    if (at->coefficient == 0) sum.terms.erase(at);
  }
  return sum.valid && sum.terms.size() <= most_terms ? sum : Linear{0, {}, false};
}

Linear operator*(const Linear& form, std::int64_t factor) {
  if (factor == 0) return {0, {}, form.valid};
  Linear product = form;
  product.valid = form.valid && !__builtin_mul_overflow(form.constant, factor, &product.constant);
  for (Linear::Term& term : product.terms) {
    const bool overflows = __builtin_mul_overflow(term.coefficient, factor, &term.coefficient);
    product.valid = product.valid && !overflows && std::in_range<std::int32_t>(term.coefficient);
  }
  return product.valid ? product : Linear{0, {}, false};
}

std::optional<Linear> linear_result(Prim prim, const Linear& left, const Linear& right) {
  Linear result{0, {}, false};
  if (prim == Prim::Add) result = left + right;
  if (prim == Prim::Sub) result = left - right;
  if (prim == Prim::Mul && right.is_constant()) result = left * right.constant;
  if (prim == Prim::Mul && left.is_constant()) result = right * left.constant;
  if (prim == Prim::Shl && right.is_constant() && (right.constant & 63) < 31) {
    result = left * (std::int64_t{1} << (right.constant & 63));
  }
  return result.valid ? std::optional(result) : std::nullopt;
}

}  // namespace talc::optimise
