// Arithmetic and conditions in lanes. Each value is made when it is first wanted, and both arms of a branch are run.
#include <algorithm>
#include <bit>
#include <limits>
#include <utility>

#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/3-backend/vectors/lanes.hpp"

namespace talc::backend {

using optimise::is_constant;
using optimise::prim_of;

bool LaneCoder::is_partial_sum(const ir::Atom& atom) const {
  const ir::Atom source = shapes_.original(atom);
  return source.is_var() && loop_.partial_sums.contains(source.var());
}

// Of a partial sum: the range of what this turn has added to it.
optimise::Range LaneCoder::range(const ir::Atom& copy, Range guess) {
  const ir::Atom atom = shapes_.original(copy);
  const Range known = integers_.range(atom, loop_.shape.head);
  if (!atom.is_var()) return known;
  if (!shapes_.varies(loop_.shape, atom)) {
    if (!assumes_ || known.within(Range::of_signed_bits(16))) return known;
    return assumed.try_emplace(atom.var(), known.meet(guess)).first->second;
  }
  if (const auto found = ranges_.find(atom.var()); found != ranges_.end()) return found->second;
  const bool is_small = !is_partial_sum(atom) && integers_.range(atom).within(Range::of_bits(8));
  const Range computed = is_small ? Range() : computed_range(atom);
  return ranges_[atom.var()] = is_partial_sum(atom) ? computed : computed.meet(integers_.range(atom));
}

optimise::Range LaneCoder::computed_range(const ir::Atom& atom) {
  const ir::BlockId home = shapes_.home(atom.var());
  const ir::Declaration* definition = shapes_.definition(atom);
  const std::optional<Prim> prim = prim_of(definition);
  if (prim == Prim::Select) return range(definition->arguments[1]).hull(range(definition->arguments[2]));
  if (prim && prim <= Prim::MulHigh) {
    const Range guess = prim == Prim::Mul ? Range::of_bits(15) : Range::of_signed_bits(11);
    return range_of_arithmetic(*prim, range(definition->arguments[0], guess), range(definition->arguments[1], guess));
  }
  if (definition != nullptr || home == loop_.shape.head) return is_partial_sum(atom) ? Range{0, 0} : Range();
  const ir::Vars& parameters = shapes_.function[home].parameters;
  const std::size_t position = index(std::ranges::find(parameters, atom.var()) - parameters.begin());
  Range hull{Range().high, Range().low};
  for (const optimise::Way way : shapes_.ways_to(home)) hull = hull.hull(range(shapes_[way].arguments[position]));
  return hull;
}

Value LaneCoder::lanes(const ir::Atom& copy) {
  if (is_partial_sum(copy)) throw NoLanes();
  return increase(copy);
}

// As `lanes`, but a partial sum stands for what this turn has added to it.
Value LaneCoder::increase(const ir::Atom& copy) {
  const ir::Atom atom = shapes_.original(copy);
  const TypeId type = shapes_.program.type_of(atom);
  if (type != TypeId::Int && (type != TypeId::Float || width_ != 64)) throw NoLanes();
  if (!shapes_.varies(loop_.shape, atom)) return spread(atom);
  if (const auto found = values_.find(atom.var()); found != values_.end()) return found->second;
  const Value value = compute(atom);
  return values_[atom.var()] = value;
}

Value LaneCoder::compute(const ir::Atom& atom) {
  const ir::Declaration* definition = shapes_.definition(atom);
  if (definition == nullptr && shapes_.home(atom.var()) != loop_.shape.head) return joined(atom);
  if (definition == nullptr && is_partial_sum(atom)) return constant(0);
  if (!prim_of(definition)) throw NoLanes();
  const auto access = std::ranges::find(loop_.accesses, definition, &Access::declaration);
  if (access != loop_.accesses.end()) return load(*access);
  return compute(*prim_of(definition), definition->arguments, is_partial_sum(atom));
}

Value LaneCoder::compute(Prim prim, const ir::Atoms& arguments, bool in_sum) {
  using enum tal::PackedOp;
  constexpr std::int64_t sign = std::numeric_limits<std::int64_t>::min();
  constexpr std::array<std::pair<Prim, tal::PackedOp>, 7> direct{{{Prim::And, And},
                                                                  {Prim::Or, Or},
                                                                  {Prim::Xor, Xor},
                                                                  {Prim::FloatAdd, FloatAdd},
                                                                  {Prim::FloatSub, FloatSub},
                                                                  {Prim::FloatMul, FloatMul},
                                                                  {Prim::FloatDiv, FloatDiv}}};
  if (const auto* found = std::ranges::find(direct, prim, &std::pair<Prim, tal::PackedOp>::first);
      found != direct.end()) {
    return body.packed(found->second, {lanes(arguments[0]), lanes(arguments[1])});
  }
  if (prim == Prim::Add || prim == Prim::Sub) {
    const Value left = in_sum ? increase(arguments[0]) : lanes(arguments[0]);
    const Value right = in_sum ? increase(arguments[1]) : lanes(arguments[1]);
    const auto zero = constants_.find(0);
    if (prim == Prim::Add && zero != constants_.end() && left == zero->second) return right;
    return sized(prim == Prim::Add ? Add8 : Sub8, left, right);
  }
  if (prim == Prim::Mul) return product(arguments[0], arguments[1]);
  if (prim == Prim::Select) return choice(arguments, in_sum);
  if (prim == Prim::Ordinal) return blended(mask_of(arguments[0]), constant(1), constant(0));
  if (prim == Prim::FloatNeg) return body.packed(Xor, {lanes(arguments[0]), constant(sign)});
  if (prim == Prim::FloatAbs) return body.packed(And, {lanes(arguments[0]), constant(~sign)});
  if (prim < Prim::Shl || prim > Prim::Sar || !is_constant(arguments[1])) throw NoLanes();
  const std::int64_t count = arguments[1].bits & 63;
  return prim == Prim::Shl ? shifted(prim, lanes(arguments[0]), count) : shifted_right(prim, arguments[0], count);
}

Value LaneCoder::product(const ir::Atom& left, const ir::Atom& right) {
  using enum tal::PackedOp;
  if (const auto factor = static_cast<std::uint64_t>(right.bits); is_constant(right) && std::has_single_bit(factor)) {
    return shifted(Prim::Shl, lanes(left), std::countr_zero(factor));
  }
  if (width_ == 16) return body.packed(Mul16, {lanes(left), lanes(right)});
  const Range first = range(left, Range::of_bits(15));
  const Range second = range(right, Range::of_bits(15));
  const Range both = first.hull(second);
  if (width_ == 64 && both.within(Range::of_bits(32))) return body.packed(MulWide32, {lanes(left), lanes(right)});
  // The upper halves' product is added in, and is 0 unless both are negative.
  if (width_ != 32 || !both.within(Range::of_signed_bits(16)) || (first.low < 0 && second.low < 0)) throw NoLanes();
  return body.packed(MulAdd16, {lanes(left), lanes(right)});
}

// Bytes are shifted in pairs, and then lose the bits that crossed over.
Value LaneCoder::shifted(Prim prim, Value value, std::int64_t count) {
  using enum tal::PackedOp;
  if (count == 0) return value;
  if (prim == Prim::Shl && count == 1) return sized(Add8, value, value);
  if (prim == Prim::Sar && (width_ == 8 || width_ == 64)) throw NoLanes();
  const std::array up{Shl16, Shl16, Shl32, Shl64};
  const std::array down{Shr16, Shr16, Shr32, Shr64};
  const tal::PackedOp op = prim == Prim::Sar ? (width_ == 16 ? Sar16 : Sar32)
                                             : (prim == Prim::Shl ? up : down).at(index(std::countr_zero(width_ / 8)));
  value = body.packed(op, {value, constant(count, 64)});
  if (width_ > 8) return value;
  const std::int64_t kept = count > 7 ? 0 : prim == Prim::Shl ? 0xFF << count : 0xFF >> count;
  return body.packed(And, {value, constant(kept)});
}

Value LaneCoder::shifted_right(Prim prim, const ir::Atom& value, std::int64_t count) {
  if (width_ == 64 && prim == Prim::Shr) return shifted(prim, lanes(value), count);
  const Range whole = range(value);
  if (whole.low >= 0 && whole.within(Range::of_bits(width_))) return shifted(Prim::Shr, lanes(value), count);
  if (prim == Prim::Sar && width_ < 64 && whole.within(Range::of_signed_bits(width_)))
    return shifted(prim, lanes(value), count);
  // The upper half of a product, which is what a division by a constant has become.
  const ir::Declaration* inner = shapes_.definition(value);
  if (width_ != 16 || prim_of(inner) != Prim::Mul || !is_constant(inner->arguments[1])) throw NoLanes();
  const Range factor =
      range_of_arithmetic(Prim::Shl, range(inner->arguments[1]),
                          {std::max<std::int64_t>(16 - count, 0), std::max<std::int64_t>(16 - count, 0)});
  if (!factor.hull(range(inner->arguments[0])).within(Range::of_bits(16))) throw NoLanes();
  const Value high = body.packed(tal::PackedOp::MulHigh16, {lanes(inner->arguments[0]), constant(factor.low)});
  return shifted(Prim::Shr, high, std::max<std::int64_t>(count - 16, 0));
}

Value LaneCoder::choice(const ir::Atoms& arguments, bool in_sum) {
  using enum tal::PackedOp;
  const std::optional<optimise::Outcome> test = optimise::outcome_of(shapes_.definition(arguments[0]), true);
  const bool orders = test && (test->relation == Prim::Less || test->relation == Prim::LessEqual);
  const bool least = orders && test->left == arguments[1] && test->right == arguments[2];
  const bool most = orders && test->left == arguments[2] && test->right == arguments[1];
  if ((least || most) && width_ <= 16) {
    const Range both = range(arguments[1], Range::of_bits(8)).hull(range(arguments[2], Range::of_bits(8)));
    if (both.within(width_ == 8 ? Range::of_bits(8) : Range::of_signed_bits(16))) {
      const tal::PackedOp op = width_ == 8 ? (least ? Min8 : Max8) : (least ? MinSigned16 : MaxSigned16);
      return body.packed(op, {lanes(arguments[1]), lanes(arguments[2])});
    }
  }
  const Mask mask = mask_of(arguments[0]);
  const Value chosen = in_sum ? increase(arguments[1]) : lanes(arguments[1]);
  return blended(mask, chosen, in_sum ? increase(arguments[2]) : lanes(arguments[2]));
}

Value LaneCoder::joined(const ir::Atom& parameter) {
  const ir::BlockId home = shapes_.home(parameter.var());
  const ir::Vars& parameters = shapes_.function[home].parameters;
  const std::size_t position = index(std::ranges::find(parameters, parameter.var()) - parameters.begin());
  std::optional<Value> value;
  for (const optimise::Way way : shapes_.ways_to(home)) {
    const ir::Atom& argument = shapes_[way].arguments[position];
    const Value brought = is_partial_sum(parameter) ? increase(argument) : lanes(argument);
    const Condition condition = value ? condition_of(way) : std::nullopt;
    value = condition ? blended(*condition, brought, *value) : brought;
  }
  return value.value_or(Value());
}

// The machine compares signed lanes. Unsigned ones are first moved down by half their range.
LaneCoder::Mask LaneCoder::compared(const optimise::Outcome& test) {
  if (width_ == 64) throw NoLanes();
  const Range left = range(test.left, Range::of_bits(8));
  const Range right = range(test.right, Range::of_bits(8));
  const Range all = Range::of_bits(width_);
  const bool is_signed = test.relation != Prim::Below && left.hull(right).within(Range::of_signed_bits(width_));
  // What is a little below 0 wraps to above the limit, in a lane as in a word.
  const bool wraps_above =
      test.relation == Prim::Below && right.within(all) && left.within({right.high - all.high - 1, all.high});
  if (!is_signed && !wraps_above && !left.hull(right).within(all)) throw NoLanes();
  if (test.relation == Prim::Equal || test.relation == Prim::NotEqual) {
    return {sized(tal::PackedOp::Equal8, lanes(test.left), lanes(test.right)), test.relation == Prim::NotEqual};
  }
  const auto ordered = [&](const ir::Atom& atom) {
    const std::int64_t half = is_signed ? 0 : Range::of_signed_bits(width_).low;
    if (is_constant(atom)) return constant(atom.bits ^ half);
    return is_signed ? lanes(atom) : body.packed(tal::PackedOp::Xor, {lanes(atom), constant(half)});
  };
  const Value first = ordered(test.left);
  const Value second = ordered(test.right);
  if (test.relation == Prim::LessEqual) return {sized(tal::PackedOp::Greater8, first, second), true};
  return {sized(tal::PackedOp::Greater8, second, first)};
}

LaneCoder::Mask LaneCoder::mask_of(const ir::Atom& flag) {
  const std::optional<optimise::Outcome> test = optimise::outcome_of(shapes_.definition(flag), true);
  if (!test) throw NoLanes();
  return compared(*test);
}

LaneCoder::Condition LaneCoder::condition_of(ir::BlockId block) {
  if (shapes_.dominators.dominates(block, loop_.shape.latches[0].source)) return std::nullopt;
  if (const auto found = conditions_.find(block); found != conditions_.end()) return found->second;
  Condition none_taken;
  for (const optimise::Way way : shapes_.ways_to(block)) {
    const Condition taken = condition_of(way);
    if (!taken) return std::nullopt;
    const Mask not_taken{taken->lanes, !taken->negated};
    none_taken = none_taken ? both(*none_taken, not_taken) : not_taken;
  }
  if (none_taken) none_taken->negated = !none_taken->negated;
  return conditions_[block] = none_taken;
}

LaneCoder::Condition LaneCoder::condition_of(optimise::Way way) {
  const Condition reached = condition_of(way.source);
  const bool is_limit = loop_.shape.limit && way.source == loop_.shape.limit->stay.source;
  if (is_limit || shapes_.function[way.source].terminator.edges.size() == 1) return reached;
  if (!branches_.contains(way.source)) {
    const std::optional<optimise::Outcome> first = shapes_.outcome({way.source, 0});
    const std::optional<optimise::Outcome> test = first ? first : shapes_.outcome({way.source, 1});
    if (!test) throw NoLanes();
    const Mask mask = compared(*test);
    branches_[way.source] = {mask.lanes, mask.negated == first.has_value()};
  }
  const Mask first_edge = branches_[way.source];
  const Mask taken{first_edge.lanes, first_edge.negated == (way.edge == 0)};
  return reached ? both(*reached, taken) : taken;
}

LaneCoder::Mask LaneCoder::both(Mask first, Mask second) {
  using enum tal::PackedOp;
  if (first.negated && second.negated) return {body.packed(Or, {first.lanes, second.lanes}), true};
  if (second.negated) std::swap(first, second);
  return {body.packed(first.negated ? AndNot : And, {first.lanes, second.lanes})};
}

Value LaneCoder::blended(Mask mask, Value chosen, Value otherwise) {
  using enum tal::PackedOp;
  if (chosen == otherwise) return chosen;
  if (mask.negated) std::swap(chosen, otherwise);
  const auto zero = constants_.find(0);
  if (zero != constants_.end() && otherwise == zero->second) return body.packed(And, {mask.lanes, chosen});
  if (zero != constants_.end() && chosen == zero->second) return body.packed(AndNot, {mask.lanes, otherwise});
  return body.packed(Or, {body.packed(And, {chosen, mask.lanes}), body.packed(AndNot, {mask.lanes, otherwise})});
}

}  // namespace talc::backend
