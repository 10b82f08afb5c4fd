// Reads the inequalities after a label's `where`.
#include <fmt/core.h>

#include <map>

#include "verifier/text/reader.hpp"
#include "verifier/trusted/binary/format.hpp"

namespace tal {
namespace {

constexpr std::int64_t greatest_coefficient = 1 << 30;

// large - small - gap ≥ 0
Invariant at_most(const Invariant& small, const Invariant& large, std::int64_t gap, Span span) {
  std::map<Reg, std::int64_t> coefficients;
  for (const Invariant::Term term : large.terms) coefficients[term.reg] += term.coefficient;
  for (const Invariant::Term term : small.terms) coefficients[term.reg] -= term.coefficient;
  Invariant difference{large.constant - small.constant - gap};
  if (std::abs(difference.constant) > format::max_constant)
    reject(span, fmt::format("an invariant's constant is at most {} either way", format::max_constant));
  for (const auto& [reg, coefficient] : coefficients) {
    if (std::abs(coefficient) > greatest_coefficient)
      reject(span, fmt::format("a register's multiplier is at most {} either way", greatest_coefficient));
    if (coefficient != 0) difference.terms.push_back({reg, static_cast<std::int32_t>(coefficient)});
  }
  return difference;
}

}  // namespace

// Whether a term follows, and with what sign. A negative number is one token, which has its sign in it.
std::optional<std::int64_t> TextReader::read_sign() {
  if (in_.accept("+")) return 1;
  if (in_.accept("-")) return -1;
  const Token& next = in_.peek();
  const bool negative = next.form == Token::Form::Integer && (next.text[0] < '0' || next.text[0] > '9');
  return negative ? std::optional(1) : std::nullopt;
}

// Such as 4 * r2 - r3[0] + 1.
Invariant TextReader::read_side() {
  Invariant side;
  for (std::optional<std::int64_t> sign = in_.accept("-") ? -1 : 1; sign; sign = read_sign()) {
    if (in_.peek().form == Token::Form::Integer && !in_.peek(1).is("*")) {
      side.constant += *sign * in_.integer("a constant", -format::max_constant, format::max_constant);
      continue;
    }
    if (in_.peek().form == Token::Form::Integer) {
      *sign *= in_.integer("a multiplier", -greatest_coefficient, greatest_coefficient);
      in_.expect("*");
    }
    side.terms.push_back({read_register(), static_cast<std::int32_t>(*sign)});
    if (in_.accept("[")) {
      in_.expect("0");
      in_.expect("]");
    }
  }
  return side;
}

// A chain such as 0 <= r2 < r1[0], or several with commas between them.
std::vector<Invariant> TextReader::read_invariants() {
  const auto at_relation = [&] {
    const Token& next = in_.peek();
    return next.is("<") || next.is(">") || next.is("=") || next.is("≤") || next.is("≥");
  };
  std::vector<Invariant> invariants;
  do {
    const Token& first = in_.peek();
    Invariant left = read_side();
    if (!at_relation()) in_.expected("'<', '<=', '=', '>=' or '>'");
    while (at_relation()) {
      const Token& relation = in_.next();
      const std::int64_t gap = (relation.is("<") || relation.is(">")) && !in_.accept("=") ? 1 : 0;
      Invariant right = read_side();
      if (!relation.is(">") && !relation.is("≥")) invariants.push_back(at_most(left, right, gap, in_.since(first)));
      if (!relation.is("<") && !relation.is("≤")) invariants.push_back(at_most(right, left, gap, in_.since(first)));
      left = std::move(right);
    }
  } while (in_.accept(","));
  return invariants;
}

}  // namespace tal
