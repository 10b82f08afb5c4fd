// Divides by constants with multiplications and shifts, after Granlund and Montgomery.
#include <algorithm>
#include <bit>
#include <cstdlib>
#include <limits>
#include <utility>

#include "compiler/2-passes/optimise/analyses/facts.hpp"
#include "compiler/2-passes/optimise/analyses/integers.hpp"
#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/emitter.hpp"
#include "compiler/2-passes/optimise/passes.hpp"

namespace talc::optimise {
namespace {

__extension__ using DoubleWord = unsigned __int128;

bool divides_by_constant(const Declaration& declaration) {
  const std::optional<Prim> prim = prim_of(&declaration);
  if ((prim != Prim::Div && prim != Prim::Rem) || !is_constant(declaration.arguments[1])) return false;
  const std::int64_t divisor = declaration.arguments[1].bits;
  return divisor > 1 || (divisor < -1 && divisor != std::numeric_limits<std::int64_t>::min());
}

// floor(x * multiplier / 2^shift) is x / divisor for 0 <= x < 2^bits, and one less than that for -2^bits <= x < 0.
struct Reciprocal {
  DoubleWord multiplier;
  int shift;
};

Reciprocal reciprocal(std::uint64_t divisor, int bits, int least_shift) {
  for (int shift = least_shift;; ++shift) {
    const DoubleWord multiplier = (DoubleWord{1} << shift) / divisor + 1;
    const DoubleWord excess = multiplier * divisor - (DoubleWord{1} << shift);
    if (excess <= DoubleWord{1} << (shift - bits)) return {multiplier, shift};
  }
}

// Writes the code for one division by a constant greater than 1.
class Divider {
 public:
  Divider(Program& program, std::vector<Declaration>& out, const Declaration& division, Range range)
      : emitter_(program, out, division.span),
        dividend_(division.arguments[0]),
        divisor_(std::abs(division.arguments[1].bits)),
        range_(range) {}

  Atom quotient() {
    if (is_power_of_two()) return emit(Prim::Sar, rounded_up_if_negative(), log());
    // The smallest multiplier that serves, so that the product may fit a vector's lanes.
    if (range_.within(Range::of_bits(31)) && log() < 31) {
      const int bits = std::max(1, static_cast<int>(std::bit_width(index(range_.high))));
      const Reciprocal inverse = reciprocal(index(divisor_), bits, bits);
      return emit(Prim::Shr, emit(Prim::Mul, dividend_, static_cast<std::int64_t>(inverse.multiplier)), inverse.shift);
    }
    const Reciprocal inverse = reciprocal(index(divisor_), 63, 64);
    const auto multiplier = static_cast<std::int64_t>(inverse.multiplier);
    Atom high = emit(Prim::MulHigh, dividend_, multiplier);
    if (multiplier < 0) high = emit(Prim::Add, high, dividend_);
    if (inverse.shift > 64) high = emit(Prim::Sar, high, inverse.shift - 64);
    return range_.low >= 0 ? high : emit(Prim::Sub, high, emit(Prim::Sar, dividend_, 63));
  }

  Atom remainder(bool only_tested_for_zero) {
    if (!is_power_of_two()) return emit(Prim::Sub, dividend_, emit(Prim::Mul, quotient(), divisor_));
    if (only_tested_for_zero) return emit(Prim::And, dividend_, divisor_ - 1);
    return emit(Prim::Sub, dividend_, emit(Prim::And, rounded_up_if_negative(), -divisor_));
  }

  Atom negated(const Atom& value) { return emit(Prim::Sub, Atom::integer(0), value); }

 private:
  [[nodiscard]] bool is_power_of_two() const { return std::has_single_bit(index(divisor_)); }
  [[nodiscard]] int log() const { return static_cast<int>(std::bit_width(index(divisor_))) - 1; }

  Atom rounded_up_if_negative() {
    const Atom sign = log() == 1 ? dividend_ : emit(Prim::Sar, dividend_, 63);
    return emit(Prim::Add, dividend_, emit(Prim::Shr, sign, 64 - log()));
  }

  template <class Right>
  Atom emit(Prim prim, const Atom& left, const Right& right) {
    return emitter_.emit(prim, left, right);
  }

  Emitter emitter_;
  Atom dividend_;
  std::int64_t divisor_;
  Range range_;
};

bool has_division(const Block& block) { return std::ranges::any_of(block.declarations, divides_by_constant); }

// How often the block does no more with a variable than test it for zero.
std::uint32_t zero_tests(const Block& block, VarId variable) {
  const Declaration* last = &block.declarations.back();
  const bool compares = (prim_of(last) == Prim::Equal || prim_of(last) == Prim::NotEqual) &&
                        last->arguments == Atoms{Atom::of(variable), Atom::integer(0)};
  const Switch* branch = as<Switch>(block.terminator);
  const bool switches = branch != nullptr && branch->cases == std::vector<std::int64_t>{0} &&
                        block.terminator.arguments[0] == Atom::of(variable);
  return (compares ? 1 : 0) + (switches ? 1 : 0);
}

std::vector<Declaration> without_divisions(Program& program, const Census& census, const Block& block,
                                           const std::function<Range(const Atom&)>& range_of) {
  std::vector<Declaration> out;
  for (const Declaration& declaration : block.declarations) {
    if (!divides_by_constant(declaration)) {
      out.push_back(declaration);
      continue;
    }
    const VarId result = declaration.results[0];
    Divider divider(program, out, declaration, range_of(declaration.arguments[0]));
    const bool is_remainder = prim_of(&declaration) == Prim::Rem;
    Atom value =
        is_remainder ? divider.remainder(zero_tests(block, result) == census[result].uses) : divider.quotient();
    if (!is_remainder && declaration.arguments[1].bits < 0) value = divider.negated(value);
    out.push_back(copy_of(result, value, declaration.span));
  }
  return out;
}

}  // namespace

// The facts point into the old declarations, so those stay until all functions are done.
void divide(Workspace& work) {
  Program& program = work.program;
  const Census& census = work.census();
  Facts facts(program);
  std::vector<std::pair<Block*, std::vector<Declaration>>> rewritten;
  for (const FunctionId id : work.changed_functions()) {
    Function& function = program[id];
    if (std::ranges::none_of(function.blocks, has_division)) continue;
    const Shapes shapes(program, function);
    const std::optional<Integers> integers = has_loop(function) ? std::optional<Integers>(shapes) : std::nullopt;
    const auto range_of = [&](const Atom& atom) {
      return facts.range(atom).meet(integers ? integers->range(atom) : Range());
    };
    walk_with_facts(program, function, shapes.dominators, facts, [&](BlockId at) {
      if (has_division(function[at]))
        rewritten.emplace_back(&function[at], without_divisions(program, census, function[at], range_of));
    });
    work.touch(id);
  }
  for (auto& [block, declarations] : rewritten) block->declarations = std::move(declarations);
}

}  // namespace talc::optimise
