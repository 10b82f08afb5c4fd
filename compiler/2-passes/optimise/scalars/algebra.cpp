#include "compiler/2-passes/optimise/scalars/algebra.hpp"

#include <array>
#include <bit>
#include <cmath>
#include <utility>

#include "compiler/2-passes/optimise/edit.hpp"

namespace talc::optimise {
namespace {

std::int64_t folded(Prim prim, std::int64_t left, std::int64_t right) { return *fold(prim, std::array{left, right}); }

// An integer that depends only on how two others compare, as the result of `compare` does.
struct Verdict {
  Atom left;
  Atom right;
  std::array<std::int64_t, 3> values;  // for below, same and above
};

std::optional<Verdict> verdict_of(const Facts& facts, const Atom& atom, bool may_be_difference = true);

// What a primitive makes of a verdict and a constant, or of two verdicts on the same pair.
std::optional<Verdict> combined(const Facts& facts, Prim prim, const Atoms& arguments, bool may_be_difference) {
  std::optional<Verdict> first = verdict_of(facts, arguments[0], may_be_difference);
  if (!first) return std::nullopt;
  const std::int64_t bits = arguments[1].bits;
  const std::optional<Verdict> second = is_constant(arguments[1])
                                            ? Verdict{first->left, first->right, {bits, bits, bits}}
                                            : verdict_of(facts, arguments[1], may_be_difference);
  if (!second || second->left != first->left || second->right != first->right) return std::nullopt;
  for (std::size_t i = 0; i < 3; ++i) first->values[i] = folded(prim, first->values[i], second->values[i]);
  return first;
}

std::optional<Verdict> verdict_of(const Facts& facts, const Atom& atom, bool may_be_difference) {
  const Declaration* definition = facts.definition(atom);
  if (may_be_difference && prim_of(definition) == Prim::Sub)
    return combined(facts, Prim::Sub, definition->arguments, false);
  if (prim_of(definition) != Prim::Ordinal) return std::nullopt;
  const Declaration* test = facts.definition(definition->arguments[0]);
  const std::optional<Orderings> holds = orderings_of(prim_of(test).value_or(Prim::Same));
  if (!holds) return std::nullopt;
  return Verdict{test->arguments[0], test->arguments[1], {*holds & 1, *holds >> 1 & 1, *holds >> 2}};
}

class Algebra {
 public:
  Algebra(const Program& program, const Facts& facts, Declaration& declaration)
      : program_(program),
        facts_(facts),
        declaration_(declaration),
        arguments_(declaration.arguments),
        prim_(*prim_of(&declaration)) {}

  bool step() {
    if (prim_ <= Prim::BitsToFloat && fold_constants()) return true;
    if (prim_ <= Prim::MulHigh) return arithmetic();
    if (compares_integers(prim_)) return comparison();
    if (prim_ == Prim::SignExtend32)
      return facts_.range(arguments_[0]).within(Range::of_signed_bits(32)) && become(arguments_[0]);
    if (prim_ == Prim::FloatDiv) return float_division();
    if (prim_ == Prim::Ordinal) return ordinal();
    if (prim_ == Prim::Same) return identity();
    if (prim_ == Prim::Select) return selection();
    return (prim_ == Prim::StringLength || prim_ == Prim::StringGet) && literal_string();
  }

 private:
  bool become(Atom value) {
    declaration_ = copy_of(declaration_.results[0], value, declaration_.span);
    return true;
  }
  bool become(Prim prim, Atom left, Atom right) {
    declaration_.operation = Primitive{prim};
    arguments_ = {left, right};
    return true;
  }
  bool become_constant(std::int64_t bits) {
    return become(Atom::constant(program_[declaration_.results[0]].type, bits));
  }
  bool become_truth(bool truth) { return become_constant(truth ? 1 : 0); }

  // The definition of an atom, if it is `prim` with a constant on the right.
  [[nodiscard]] const Declaration* with_constant(const Atom& atom, Prim prim) const {
    const Declaration* inner = facts_.definition(atom);
    return prim_of(inner) == prim && is_constant(inner->arguments[1]) ? inner : nullptr;
  }

  bool fold_constants() {
    std::array<std::int64_t, 2> bits{};
    for (std::size_t i = 0; i < arguments_.size(); ++i) {
      const Atom value = facts_.value(program_, arguments_[i]);
      if (!is_constant(value)) return false;
      bits[i] = value.bits;
    }
    const std::optional<std::int64_t> result = fold(prim_, std::span(bits).first(arguments_.size()));
    return result && become_constant(*result);
  }

  bool arithmetic() {
    const Atom left = arguments_[0];
    const Atom right = arguments_[1];
    if (is_constant(right)) return by_constant(left, right.bits);
    if (is_constant(left) && commutes(prim_)) return become(prim_, right, left);
    if (left != right) return false;
    if (prim_ == Prim::Sub || prim_ == Prim::Xor) return become_constant(0);
    return (prim_ == Prim::And || prim_ == Prim::Or) && become(left);
  }

  bool by_constant(const Atom& left, std::int64_t right) {
    if (prim_ == Prim::Sub) return become(Prim::Add, left, Atom::integer(folded(Prim::Sub, 0, right)));
    if (is_neutral(left, right)) return become(left);
    if (right == 0 && (prim_ == Prim::Mul || prim_ == Prim::And)) return become_constant(0);
    if (prim_ == Prim::Rem && (right == 1 || right == -1)) return become_constant(0);
    if (right == -1 && (prim_ == Prim::Mul || prim_ == Prim::Div)) return become(Prim::Sub, Atom::integer(0), left);
    if (facts_.range(left).low >= 0 && right > 0 && std::has_single_bit(static_cast<std::uint64_t>(right))) {
      if (prim_ == Prim::Rem) return become(Prim::And, left, Atom::integer(right - 1));
      if (prim_ == Prim::Div)
        return become(Prim::Shr, left, Atom::integer(std::countr_zero(static_cast<std::uint64_t>(right))));
    }
    if (const Declaration* up = with_constant(left, Prim::Shl);
        prim_ == Prim::Sar && right == 32 && up != nullptr && up->arguments[1].bits == 32) {
      declaration_ = {Primitive{Prim::SignExtend32}, declaration_.results, {up->arguments[0]}, declaration_.span};
      return true;
    }
    const Declaration* inner = commutes(prim_) && prim_ != Prim::MulHigh ? with_constant(left, prim_) : nullptr;
    return inner != nullptr &&
           become(prim_, inner->arguments[0], Atom::integer(folded(prim_, inner->arguments[1].bits, right)));
  }

  [[nodiscard]] bool is_neutral(const Atom& left, std::int64_t right) const {
    if (prim_ == Prim::Mul || prim_ == Prim::Div) return right == 1;
    if (prim_ == Prim::Shl || prim_ == Prim::Shr || prim_ == Prim::Sar) return right % 64 == 0;
    if (prim_ == Prim::Add || prim_ == Prim::Or || prim_ == Prim::Xor) return right == 0;
    const Range range = facts_.range(left);
    if (prim_ == Prim::Rem) return range.low >= 0 && range.high < right;
    const bool is_low_mask = right > 0 && std::has_single_bit(static_cast<std::uint64_t>(right) + 1);
    return prim_ == Prim::And && (right == -1 || (is_low_mask && range.low >= 0 && range.high <= right));
  }

  bool comparison() {
    const Atom left = arguments_[0];
    const Atom right = arguments_[1];
    const Orderings possible = facts_.compare(left, right);
    if (prim_ == Prim::Below) {
      const bool settled = possible == below || (possible & below) == 0;
      return settled && facts_.range(left).low >= 0 && facts_.range(right).low >= 0 && become_truth(possible == below);
    }
    const Orderings wanted = *orderings_of(prim_);
    if ((possible & wanted) == 0 || (possible & wanted) == possible) return become_truth((possible & wanted) != 0);
    if (is_constant(left)) return become(comparison_for(mirrored(wanted)), right, left);
    if (const std::optional<Verdict> truth = combined(facts_, prim_, arguments_, true)) {
      const auto holds = static_cast<Orderings>(truth->values[0] | truth->values[1] << 1 | truth->values[2] << 2);
      if (holds == 0 || holds == any_ordering) return become_truth(holds != 0);
      return become(comparison_for(holds), truth->left, truth->right);
    }
    return is_constant(right) && (prim_ == Prim::Equal || prim_ == Prim::NotEqual) && equality(left, right.bits);
  }

  bool equality(const Atom& left, std::int64_t right) {
    const Declaration* inner = facts_.definition(left);
    if (prim_of(inner) == Prim::Ordinal && program_.type_of(inner->arguments[0]) == TypeId::Bool) {
      return right == (prim_ == Prim::Equal ? 1 : 0) && become(inner->arguments[0]);
    }
    return right == 0 && prim_of(inner) == Prim::Sub && become(prim_, inner->arguments[0], inner->arguments[1]);
  }

  // Dividing by a power of two is exactly multiplying by its inverse.
  bool float_division() {
    if (!is_constant(arguments_[1])) return false;
    const auto divisor = std::bit_cast<double>(arguments_[1].bits);
    int exponent = 0;
    if (std::abs(std::frexp(divisor, &exponent)) != 0.5 || !std::isnormal(1 / divisor)) return false;
    return become(Prim::FloatMul, arguments_[0],
                  Atom::constant(TypeId::Float, std::bit_cast<std::int64_t>(1 / divisor)));
  }

  bool ordinal() {
    const Atom value = facts_.value(program_, arguments_[0]);
    return is_constant(value) && become_constant(value.bits);
  }

  bool identity() {
    if (arguments_[0] == arguments_[1]) return become_truth(true);
    if (is_constant(arguments_[0]) && is_constant(arguments_[1]))
      return become_truth(arguments_[0].bits == arguments_[1].bits);
    return program_.type_of(arguments_[0]) == TypeId::Int && become(Prim::Equal, arguments_[0], arguments_[1]);
  }

  bool selection() {
    const Atom condition = facts_.value(program_, arguments_[0]);
    if (is_constant(condition)) return become(arguments_[condition.bits != 0 ? 1 : 2]);
    return arguments_[1] == arguments_[2] && become(arguments_[1]);
  }

  bool literal_string() {
    if (arguments_[0].form != Atom::Form::String) return false;
    const std::string& text = program_.strings[index(arguments_[0].bits)];
    if (prim_ == Prim::StringLength) return become_constant(static_cast<std::int64_t>(text.size()));
    const std::size_t position = index(arguments_[1].bits);
    return is_constant(arguments_[1]) && position < text.size() &&
           become_constant(static_cast<unsigned char>(text[position]));
  }

  const Program& program_;
  const Facts& facts_;
  Declaration& declaration_;
  Atoms& arguments_;
  Prim prim_;
};

}  // namespace

bool simplify_primitive(const Program& program, const Facts& facts, Declaration& declaration) {
  bool changed = false;
  while (is<Primitive>(declaration) && Algebra(program, facts, declaration).step()) changed = true;
  return changed;
}

bool commutes(Prim prim) {
  return prim == Prim::Add || prim == Prim::Mul || prim == Prim::And || prim == Prim::Or || prim == Prim::Xor ||
         prim == Prim::MulHigh;
}

}  // namespace talc::optimise
