// Selection of reads and writes at an index, of their tests, and of the claims that stand in for tests.
#include <algorithm>
#include <utility>

#include "compiler/3-backend/select/bounds.hpp"
#include "compiler/3-backend/select/selector.hpp"
#include "compiler/3-backend/vectors/vectorise.hpp"
#include "compiler/calculi/ir/effects.hpp"

namespace talc::backend {

Selector::Test Selector::out_of_bounds(Value sequence, Value subscript) {
  return {tal::Condition::AboveEqual, subscript, Value::field(sequence.temp, 0)};
}

// A constant's address is kept for the next access, if that follows in the same block with no call between.
Value Selector::address_of(const ir::Atom& sequence) {
  const Value address = value(sequence);
  if (address.is_temp() || !program_.optimised) return in_register(sequence);
  if (last_address_.constant != address || last_address_.block != current_) {
    last_address_ = {address, in_register(sequence), current_};
  }
  return last_address_.temp;
}

Value Selector::element(const ir::Declaration& access) {
  const Prim prim = ir::as<ir::Primitive>(access)->prim;
  const Form form = prim == Prim::ArrayGet || prim == Prim::ArraySet ? Form::Element : Form::Byte;
  const unsigned width = access_width(prim);
  const Value sequence = address_of(access.arguments[0]);
  if (bounds_ != nullptr && bounds_->integers.is_in_bounds(access)) {
    const auto [base, displacement] = bounds_->subscript(access);
    const bool is_absent = base == ir::Atom::integer(0) && width < 8;
    Value place =
        Value::indexed(form, sequence.temp, is_absent ? Temp::None : in_register(base).temp, displacement, width);
    place.proved = true;
    return place;
  }
  const ir::Atom& position = access.arguments[1];
  if (bounds_ != nullptr && !position.is_var() && width < 8 && index(position.bits) < tal::small_limit) {
    guard({tal::Condition::BelowEqual, Value::field(sequence.temp, 0), Value::integer(position.bits + width - 1)},
          Fault::Bounds);
    return Value::indexed(form, sequence.temp, Temp::None, static_cast<std::int32_t>(position.bits), width);
  }
  Value subscript = in_register(position);
  // The tests must be enough even for an index whose form is too large for the checker's sums. This hides that form.
  if (width > 1 && bounds_ == nullptr) {
    const Value hidden = fresh(TypeId::Int);
    emit(Op::Arith, {std::exchange(subscript, hidden), Value::integer(0)}, hidden).arith = tal::ArithOp::Xor;
  }
  guard(out_of_bounds(sequence, subscript), Fault::Bounds);
  if (width > 1) {
    const Value last = fresh(TypeId::Int);
    emit(Op::Arith, {subscript, Value::integer(width - 1)}, last).arith = tal::ArithOp::Add;
    guard(out_of_bounds(sequence, last), Fault::Bounds);
  }
  return Value::indexed(form, sequence.temp, subscript.temp, 0, width);
}

// `place := place op x` is one instruction, if nothing else wants the old value or the new.
void Selector::store(Value place, Value source) {
  using enum tal::ArithOp;
  Instruction* change = program_.optimised && place.form != Form::Byte ? foldable(source, Op::Arith) : nullptr;
  const bool suits =
      change != nullptr && !change->narrow && (change->arith <= Sub || (change->arith >= And && change->arith <= Xor));
  for (std::size_t side = 0; suits && side < (commutes(change->arith) ? 2 : 1); ++side) {
    Instruction* load = nearby(change->operands[side], Op::Move);
    Value old = load != nullptr ? load->operands[0] : change->operands[side];
    const Value other = change->operands[1 - side];
    old.proved = place.proved;
    if (old != place || other.in_memory()) continue;
    if (load != nullptr) load->op = Op::Folded;
    change->op = Op::Folded;
    const tal::ArithOp op = change->arith;
    emit(Op::Update, {place, other}).arith = op;
    return;
  }
  emit(Op::Store, {place, source});
}

std::optional<Claim> Selector::claim_of(const optimise::Linear& form) const {
  Claim claim{form.constant};
  for (const auto& [variable, coefficient] : form.terms) {
    const bool is_absent = uses_[index(variable)] == 0 || symbols_.is_constant(ir::Atom::of(variable));
    if (is_absent || !values_[index(variable)].is_temp()) return std::nullopt;
    claim.terms.push_back({values_[index(variable)].temp, static_cast<std::int32_t>(coefficient)});
  }
  return claim;
}

void Selector::certify_loops(Ambition ambition) {
  const auto claims_of = [&](const std::vector<optimise::Linear>& forms) {
    std::vector<Claim> claims;
    for (const optimise::Linear& form : forms) {
      if (std::optional<Claim> claim = claim_of(form)) claims.push_back(std::move(*claim));
    }
    return claims;
  };
  function_.proved = true;
  for (const optimise::LoopShape& loop : bounds_->shapes.all()) {
    const BlockId head = blocks_[index(loop.head)];
    if (head == BlockId::None) continue;
    function_[head].claims = claims_of(bounds_->invariants(loop));
    function_[head].claims_after_test = claims_of(bounds_->after_first_test(loop));
    // Claims say nothing of what the head itself reads, which a turned loop would carry round.
    const bool reads = std::ranges::any_of(program_[id_][loop.head].declarations, ir::is_access);
    function_[head].keeps_step = ambition < Ambition::All;
    function_[head].keeps_test = ambition < Ambition::All || (reads && !function_[head].claims.empty());
    if (ambition < Ambition::Vectors) continue;
    const auto value_of = [&](const ir::Atom& atom) {
      return symbols_.is_constant(atom) ? symbols_.constant(atom) : values_[index(atom.var())];
    };
    vectorise(function_, head, *bounds_, loop, value_of);
  }
}

}  // namespace talc::backend
