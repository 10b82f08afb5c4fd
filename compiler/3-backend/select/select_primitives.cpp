// Selection of primitives. An instruction whose one use is nearby is folded into that use, where TAL has a form for
// both.
#include <algorithm>
#include <bit>
#include <limits>
#include <utility>

#include "compiler/3-backend/select/selector.hpp"

namespace talc::backend {
namespace {

using tal::ArithOp;
using tal::Condition;

constexpr std::int64_t sign_bit = std::numeric_limits<std::int64_t>::min();

bool is_small(Value value) { return value.form == Form::Integer && std::in_range<std::int32_t>(value.bits); }

// The condition that holds of the operands swapped.
Condition mirrored(Condition condition) {
  using enum Condition;
  constexpr std::array<std::pair<Condition, Condition>, 4> pairs{
      {{Less, Greater}, {LessEqual, GreaterEqual}, {Below, Above}, {BelowEqual, AboveEqual}}};
  for (const auto& [one, other] : pairs) {
    if (condition == one) return other;
    if (condition == other) return one;
  }
  return condition;
}

}  // namespace

void Selector::lower(const ir::Primitive& primitive, const ir::Declaration& declaration) {
  const ir::Atoms& atoms = declaration.arguments;
  const auto at = [&](std::size_t i) { return value(atoms[i]); };
  const auto all = [&] { return values({atoms.data(), atoms.size()}); };
  const auto result = [&] { return define(declaration.results[0]); };
  const auto binary = [&](ArithOp op) { arithmetic(op, at(0), at(1), result()); };
  const auto masked = [&](ArithOp op, std::int64_t mask) {
    arithmetic(op, at(0), Value::of(Form::Real, mask), result());
  };
  const auto of_one = [&](tal::UnaryOp op) { unary(op, at(0), result()); };
  const auto convert = [&](Op op) { emit(op, {at(0)}, result()); };
  const auto set = [&](const Test& test) {
    emit(Op::Set, {test.left, test.right}, result()).condition = test.condition;
  };
  const auto test = [&](Condition condition) { set(compare(condition, at(0), at(1))); };
  const auto load = [&] { emit(Op::Move, {element(declaration)}, result()); };
  const auto write = [&] {
    const Value place = element(declaration);
    store(place, at(2));
  };
  const auto rotate_low_half = [&] {
    emit(Op::Arith, {in_register(atoms[0]), atoms[1].is_var() ? at(1) : Value::integer(atoms[1].bits & 31)}, result())
        .arith = ArithOp::Rol;
    function_[current_].code.back().narrow = true;
  };
  // clang-format off
  switch (primitive.prim) {
    case Prim::Add: return binary(ArithOp::Add);
    case Prim::Sub: return binary(ArithOp::Sub);
    case Prim::Mul: return binary(ArithOp::Mul);
    case Prim::Div: return divide(Op::Quotient, declaration);
    case Prim::Rem: return divide(Op::Remainder, declaration);
    case Prim::MulHigh: return divide(Op::HighProduct, declaration);
    case Prim::And: return binary(ArithOp::And);
    case Prim::Or: return binary(ArithOp::Or);
    case Prim::Xor: return binary(ArithOp::Xor);
    case Prim::Shl: return binary(ArithOp::Shl);
    case Prim::Shr: return binary(ArithOp::Shr);
    case Prim::Sar: return binary(ArithOp::Sar);
    case Prim::RotateLeft: return binary(ArithOp::Rol);
    case Prim::RotateLeft32: return rotate_low_half();
    case Prim::ByteSwap: return of_one(tal::UnaryOp::SwapBytes);
    case Prim::SignExtend32: return of_one(tal::UnaryOp::Signed32);
    case Prim::Equal: return test(Condition::Equal);
    case Prim::NotEqual: return test(Condition::NotEqual);
    case Prim::Less: return test(Condition::Less);
    case Prim::LessEqual: return test(Condition::LessEqual);
    case Prim::Greater: return test(Condition::Greater);
    case Prim::GreaterEqual: return test(Condition::GreaterEqual);
    case Prim::Below: return test(Condition::Below);
    case Prim::FloatAdd: return binary(ArithOp::FloatAdd);
    case Prim::FloatSub: return binary(ArithOp::FloatSub);
    case Prim::FloatMul: return binary(ArithOp::FloatMul);
    case Prim::FloatDiv: return binary(ArithOp::FloatDiv);
    case Prim::FloatNeg: return masked(ArithOp::FloatXor, sign_bit);
    case Prim::FloatAbs: return masked(ArithOp::FloatAnd, ~sign_bit);
    case Prim::FloatSqrt: return of_one(tal::UnaryOp::Sqrt);
    case Prim::FloatEqual: return set({Condition::FloatEqual, at(0), at(1)});
    case Prim::FloatNotEqual: return set({Condition::FloatNotEqual, at(0), at(1)});
    case Prim::FloatLess: return set({Condition::FloatLess, at(0), at(1)});
    case Prim::FloatLessEqual: return set({Condition::FloatLessEqual, at(0), at(1)});
    case Prim::FloatGreater: return set({Condition::FloatLess, at(1), at(0)});
    case Prim::FloatGreaterEqual: return set({Condition::FloatLessEqual, at(1), at(0)});
    case Prim::IntToFloat: return of_one(tal::UnaryOp::ToFloat);
    case Prim::FloatToInt: return of_one(tal::UnaryOp::ToInt);
    case Prim::FloatToBits:
    case Prim::BitsToFloat: return convert(Op::Reinterpret);
    case Prim::Ordinal: return convert(Op::Cast);
    case Prim::Same: return set(same(primitive.subject, at(0), at(1)));
    case Prim::Select: return choose(primitive.subject, declaration);
    case Prim::NewArray: return new_array(primitive.subject, at(0), at(1), result());
    case Prim::MakeArray: return make_array(primitive.subject, declaration);
    case Prim::ArrayGet: case Prim::StringGet: case Prim::StringGet16: case Prim::StringGet32: case Prim::StringGet64:
      return load();
    case Prim::ArraySet: case Prim::BytesSet: case Prim::BytesSet16: case Prim::BytesSet32: case Prim::BytesSet64:
      return write();
    case Prim::CopyArray: return call(tal::Service::CopyArray, all(), {primitive.subject}, {});
    case Prim::NewBytes: return call(tal::Service::NewBytes, all(), {}, {result()});
    case Prim::Freeze: return alias(declaration.results[0], at(0));
    case Prim::CopyBytes: return call(tal::Service::CopyBytes, all(), {}, {});
    case Prim::FillBytes: return call(tal::Service::FillBytes, all(), {}, {});
    case Prim::CompareStrings: return call(tal::Service::CompareStrings, all(), {}, {result()});
    case Prim::ArrayLength:
    case Prim::StringLength: emit(Op::Move, {Value::field(in_register(atoms[0]).temp, 0)}, result());
  }
  // clang-format on
}

// The instruction that defines `source`, if it is an `op` with no other use, and no store or call has come since.
Instruction* Selector::nearby(Value source, Op op) {
  if (!source.is_temp()) return nullptr;
  const Origin& origin = origins_[index(source.temp)];
  if (origin.uses != 1 || origin.block != current_ || origin.epoch != epoch_) return nullptr;
  Instruction& definition = function_[current_].code[origin.position];
  return definition.op == op ? &definition : nullptr;
}

// The same, if it could run here instead. A test's fact is about two registers, and might not survive their being
// spilled.
Instruction* Selector::foldable(Value source, Op op) {
  Instruction* definition = nearby(source, op);
  if (definition == nullptr || definition == &function_[current_].code.back()) return definition;
  const auto is_tested = [](const Value& operand) { return operand.is_indexed() && !operand.proved; };
  return std::ranges::any_of(definition->operands, is_tested) ? nullptr : definition;
}

Value Selector::folded_load(Value source) {
  Instruction* load = foldable(source, Op::Move);
  if (load == nullptr || load->operands[0].form == Form::Byte) return source;
  load->op = Op::Folded;
  return load->operands[0];
}

void Selector::unary(tal::UnaryOp op, Value source, Value result) {
  emit(Op::Unary, {op <= tal::UnaryOp::ToInt ? folded_load(source) : in_register(source, TypeId::Int)}, result).unary =
      op;
}

// Masks and shifts that leave just 32 bits, which an instruction on 32 bits does for nothing.
bool Selector::narrowed(ArithOp op, Value left, Value right, Value result) {
  constexpr std::int64_t low_half = 0xFFFF'FFFF;
  if (right.form != Form::Integer || !left.is_temp()) return false;
  Instruction* step = foldable(left, Op::Unary);
  if (op == ArithOp::Shr && right.bits == 32 && step != nullptr && step->unary == tal::UnaryOp::SwapBytes) {
    step->op = Op::Folded;
    unary(tal::UnaryOp::SwapBytes32, step->operands[0], result);
    return true;
  }
  const bool shifts_low_half =
      op == ArithOp::Shr && index(right.bits) < 32 && step != nullptr && step->unary == tal::UnaryOp::Unsigned32;
  if (!shifts_low_half &&
      (op != ArithOp::And || (right.bits != low_half && right.bits != 0xFF && right.bits != 0xFFFF)))
    return false;
  if (!shifts_low_half) {
    step = right.bits == low_half ? foldable(left, Op::Arith) : nullptr;
    const bool shifts_up = step != nullptr && step->arith == ArithOp::Shl && step->operands[1].form == Form::Integer &&
                           step->operands[1].bits < 32;
    if (step == nullptr || (step->arith > ArithOp::Xor && !shifts_up)) {
      using enum tal::UnaryOp;
      unary(right.bits == 0xFF ? Unsigned8 : right.bits == 0xFFFF ? Unsigned16 : Unsigned32, left, result);
      return true;
    }
    op = step->arith;
    right = step->operands[1];
    if (right.form == Form::Integer) right.bits = static_cast<std::int32_t>(right.bits);
  }
  step->op = Op::Folded;
  Instruction& whole = emit(Op::Arith, {step->operands[0], right}, result);
  whole.arith = op;
  whole.narrow = true;
  return true;
}

void Selector::arithmetic(ArithOp op, Value left, Value right, Value result) {
  if (program_.optimised && op == ArithOp::Xor && right == Value::integer(-1))
    return unary(tal::UnaryOp::Not, left, result);
  if (program_.optimised && narrowed(op, left, right, result)) return;
  const bool load_on_left = right.is_temp() && foldable(left, Op::Move) && !foldable(right, Op::Move);
  if (commutes(op) && (!left.is_temp() || load_on_left)) std::swap(left, right);
  if (op == ArithOp::Sub && left == Value::integer(0)) {
    emit(Op::Unary, {right}, result).unary = tal::UnaryOp::Neg;
    return;
  }
  left = in_register(left, function_[result.temp].type);
  if (op == ArithOp::Add && (scaled_sum(left, right, result) || scaled_sum(right, left, result))) return;
  if (op == ArithOp::Mul && right.form == Form::Integer) {
    if (right.bits == 3 || right.bits == 5 || right.bits == 9) {
      emit(Op::Scale, {left, left, Value::integer(right.bits - 1), Value::integer(0)}, result);
      return;
    }
    if (const auto factor = static_cast<std::uint64_t>(right.bits); std::has_single_bit(factor)) {
      op = ArithOp::Shl;
      right = Value::integer(std::countr_zero(factor));
    }
  }
  if (shifts(op) && right.form == Form::Integer) right.bits &= 63;
  emit(Op::Arith, {left, shifts(op) ? right : folded_load(right)}, result).arith = op;
}

// left + right as one Scale, where `left` is a short shift or a Scale with room for more.
bool Selector::scaled_sum(Value left, Value right, Value result) {
  if (!right.is_temp() && !is_small(right)) return false;
  const Value zero = Value::integer(0);
  Values operands;
  Instruction* inner = foldable(left, Op::Scale);
  if (inner != nullptr) {
    operands = inner->operands;
  } else {
    inner = foldable(left, Op::Arith);
    if (inner == nullptr || inner->arith != ArithOp::Shl || inner->narrow) return false;
    const Value count = inner->operands[1];
    if (count.form != Form::Integer || count.bits > 3) return false;
    operands = {zero, inner->operands[0], Value::integer(1 << count.bits), zero};
  }
  Value& room = operands[right.is_temp() ? 0 : 3];
  if (room != zero) return false;
  room = right;
  inner->op = Op::Folded;
  emit(Op::Scale, std::move(operands), result);
  return true;
}

void Selector::divide(Op op, const ir::Declaration& declaration) {
  Value left = value(declaration.arguments[0]);
  Value right = value(declaration.arguments[1]);
  if (op == Op::HighProduct && !right.is_temp()) std::swap(left, right);
  const bool may_fail = op != Op::HighProduct && (right.is_temp() || right.bits == 0);
  right = in_register(right, TypeId::Int);
  if (may_fail) guard({Condition::Equal, right, Value::integer(0)}, Fault::Division);
  emit(op, {left, right}, define(declaration.results[0]));
}

Selector::Test Selector::compare(Condition condition, Value left, Value right) {
  if (!left.is_temp()) {
    std::swap(left, right);
    condition = mirrored(condition);
  }
  left = in_register(left, TypeId::Int);
  if (condition <= Condition::NotEqual && right == Value::integer(0)) return compare_with_zero(condition, left);
  right = folded_load(right);
  return {condition, right.in_memory() ? left : folded_load(left), right};
}

Selector::Test Selector::compare_with_zero(Condition condition, Value left) {
  Instruction* inner = foldable(left, Op::Arith);
  if (inner == nullptr || inner->narrow || (inner->arith != ArithOp::And && inner->arith != ArithOp::Sub)) {
    return {condition, folded_load(left), Value::integer(0)};
  }
  inner->op = Op::Folded;
  if (inner->arith == ArithOp::And) condition = condition == Condition::Equal ? Condition::NoBits : Condition::SomeBits;
  return {condition, inner->operands[0], inner->operands[1]};
}

Selector::Test Selector::same(TypeId type, Value left, Value right) {
  if (type == TypeId::Int || type == TypeId::Bool) return compare(Condition::Equal, left, right);
  if (type == TypeId::Float) {
    const Value bits = converted(Op::Reinterpret, left, TypeId::Int);
    return {Condition::Equal, bits, converted(Op::Reinterpret, right, TypeId::Int)};
  }
  if (left.form == Form::Integer) std::swap(left, right);
  return {Condition::Equal, at_type(left, type), right};
}

// In a register, at a type that every other value of `type` lies below.
Value Selector::at_type(Value source, TypeId type) {
  const Kind kind = program_.types.kind(type);
  const bool has_rivals =
      kind == Kind::Closure || (kind == Kind::Data && type != TypeId::Bool && !program_.types.is_record(type));
  return has_rivals ? converted(Op::Cast, source, type) : in_register(source, type);
}

Selector::Test Selector::test_of(Value flag) {
  Instruction* set = foldable(flag, Op::Set);
  if (set == nullptr) return {Condition::NotEqual, folded_load(in_register(flag, TypeId::Bool)), Value::integer(0)};
  set->op = Op::Folded;
  return {set->condition, set->operands[0], set->operands[1]};
}

// The machine has no conditional move of floats, and TAL none on a test of floats.
void Selector::choose(TypeId type, const ir::Declaration& declaration) {
  const Value flag = value(declaration.arguments[0]);
  const Value chosen = value(declaration.arguments[1]);
  const Value otherwise = value(declaration.arguments[2]);
  const Value result = define(declaration.results[0]);
  if (type == TypeId::Float) {
    const BlockId rest = function_.add(Block{{result.temp}});
    end_block(test_of(flag), {rest, {chosen}}, {rest, {otherwise}});
    current_ = rest;
    return;
  }
  const Instruction* set = foldable(flag, Op::Set);
  const bool of_floats = set != nullptr && on_floats(set->condition);
  const Test test = of_floats ? Test{Condition::NotEqual, flag, Value::integer(0)} : test_of(flag);
  if (type == TypeId::Bool && !chosen.is_temp() && !otherwise.is_temp() && chosen != otherwise) {
    const Condition condition = chosen.bits == 1 ? test.condition : negate(test.condition);
    emit(Op::Set, {test.left, test.right}, result).condition = condition;
    return;
  }
  if (type == TypeId::Int && chosen.form == Form::Integer && otherwise == Value::integer(chosen.bits ^ 1) &&
      index(chosen.bits) < 2) {
    const Value truth = fresh(TypeId::Bool);
    emit(Op::Set, {test.left, test.right}, truth).condition =
        chosen.bits == 1 ? test.condition : negate(test.condition);
    emit(Op::Cast, {truth}, result);
    return;
  }
  emit(Op::Select, {test.left, test.right, at_type(chosen, type), otherwise}, result).condition = test.condition;
}

void Selector::guard(const Test& failure, Fault fault) {
  const bool bounds = fault == Fault::Bounds;
  const Exceptions raised = exception_bit(bounds ? invalid_argument : division_by_zero);
  if (goes_to_handler(raised)) {
    const BlockId rest = informed_block();
    end_block({negate(failure.condition), failure.left, failure.right}, {rest},
              edge_to(handler_, {symbols_.exception(fault)}));
    current_ = rest;
    return;
  }
  if (leaves_function(raised)) return guard(failure, bounds ? Escape::RaiseBounds : Escape::RaiseDivision);
  guard(failure, bounds ? Escape::HaltBounds : Escape::HaltDivision);
}

void Selector::guard(const Test& failure, Escape escape) {
  Instruction& instruction = emit(Op::Guard, {failure.left, failure.right});
  instruction.condition = failure.condition;
  instruction.escape = escape;
}

void Selector::new_array(TypeId element, Value length, Value fill, Value result) {
  call(types_.scalar(element) ? tal::Service::NewScalars : tal::Service::NewArray, {length, fill}, {element}, {result});
}

// The checker does not know the new array's length, so each store has a guard that never fails. It ignores any
// handler, as a branch to one would make a block for each element, with all the later elements live in it.
void Selector::make_array(TypeId type, const ir::Declaration& declaration) {
  const Values elements = values({declaration.arguments.data(), declaration.arguments.size()});
  const Value array = define(declaration.results[0]);
  if (elements.empty()) return call(tal::Service::EmptyArray, {}, {type}, {array});
  new_array(type, Value::of(Form::Integer, elements.size()), elements[0], array);
  for (std::size_t i = 1; i < elements.size(); ++i) {
    if (elements[i] == elements[0]) continue;
    const Value subscript = in_register(Value::of(Form::Integer, i), TypeId::Int);
    guard(out_of_bounds(array, subscript), Escape::HaltBounds);
    emit(Op::Store, {Value::indexed(Form::Element, array.temp, subscript.temp), elements[i]});
  }
}

}  // namespace talc::backend
