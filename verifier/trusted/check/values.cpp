// The rules for operands: Ψ; Δ; Γ ⊢ v : τ.
#include <algorithm>

#include "verifier/trusted/check/block_checker.hpp"

namespace tal {

void BlockChecker::report(bool holds, Premise premise, Evidence evidence) {
  if (observer_ != nullptr) observer_->premise(premise, evidence, holds);
  require(holds, premise, evidence);
}

// The cell of a float register, an overflow register or a slot that is about to get this type.
Cell& BlockChecker::room_for(Reg reg, TypeId type) {
  const unsigned n = number(reg);
  if (n < first_overflow) {
    need_type(type, TypeId::Float, Premise::TargetFloat, reg);
  } else if (!is_overflow(reg)) {
    need(n - first_slot < gamma_.slots.size(), Premise::TargetSlot, {.reg = reg, .limit = std::ssize(gamma_.slots)});
  } else if (gamma_.overflow.size() <= n - first_overflow) {
    types_.spend(4 + (n - first_overflow - gamma_.overflow.size()) / 4);
    gamma_.overflow.resize(n - first_overflow + 1);
  }
  return gamma_.at(reg);
}

// A copy of a register is the same value, under whatever type.
Cell BlockChecker::value_of(const Operand& operand) {
  const TypeId type = type_of(operand);
  if (operand.form == Operand::Form::Register) return {type, gamma_[operand.reg].value};
  const ValueId name = new_value(type);
  if (linear_) facts_.define(name, measure(operand, type));
  return {type, name};
}

// T-Value
TypeId BlockChecker::uncoerced(const Operand& operand) {
  const auto bits = static_cast<std::uint64_t>(operand.value);
  switch (operand.form) {
    case Operand::Form::Register:
      return read(operand.reg).type;
    case Operand::Form::Integer:
      return literal_type(operand.value);
    case Operand::Form::Real:
      return TypeId::Float;
    case Operand::Form::String:
      need(string_at(program_, operand.value).has_value(), Premise::StringFits, {.number = operand.value});
      return TypeId::String;
    case Operand::Form::Block:
      return program_.blocks[bits].type;
    case Operand::Form::Static:
      return program_.statics[bits].type;
    case Operand::Form::Field:
    case Operand::Form::StaticField:
      return load_field(operand);
    case Operand::Form::Element:
    case Operand::Form::Byte:
      if (operand.size() == vector_size) break;
      return element_of(operand);
    case Operand::Form::Label:
    case Operand::Form::Import:
    case Operand::Form::Service:
    case Operand::Form::Junk:
      break;
  }
  need(false, Premise::ValueForm);
  return TypeId::Int;
}

TypeId BlockChecker::coerced(TypeId type, const Operand& operand) {
  chain_.clear();
  for (CoercionId id = operand.coercion; id != CoercionId::None; id = program_.coercions[index(id)].inner) {
    chain_.push_back(id);
  }
  for (auto id = chain_.rbegin(); id != chain_.rend(); ++id)
    type = apply(program_.coercions[index(*id)], type, operand.reg);
  return type;
}

TypeId BlockChecker::apply(const Coercion& coercion, TypeId type, Reg reg) {
  if (coercion.form != Coercion::Form::Reinterpret) need_in_scope(coercion.type);
  switch (coercion.form) {
    // v : ∀[α, Δ′].Γ′
    // ───────────────────────── T-Instantiate
    // v[τ] : ∀[Δ′].Γ′[τ/α]
    case Coercion::Form::Instantiate:
      need(types_.kind(type) == Kind::Code && types_[type].id > 0, Premise::Polymorphic, {.found = type, .reg = reg});
      return types_.instantiate(type, coercion.type);

    // v : τ′[τ/α]
    // ──────────────────────────────── T-Pack
    // pack[τ, v] as ∃α.τ′ : ∃α.τ′
    case Coercion::Form::Pack: {
      need_in_scope(coercion.witness);
      need(types_.kind(coercion.type) == Kind::Exists, Premise::PackExistential, {.found = coercion.type});
      const Part witness{coercion.witness};
      need_type(type, types_.substitute(types_.part(coercion.type, 0), {&witness, 1}), Premise::PackContents, reg);
      return coercion.type;
    }

    // T-Cast
    case Coercion::Form::Cast:
      need_type(type, coercion.type, Premise::CastUpwards, reg);
      return coercion.type;

    // T-Bits
    case Coercion::Form::Reinterpret:
      need(type == TypeId::Float || types_.subtype(type, TypeId::Int), Premise::BitsScalar,
           {.found = type, .reg = reg});
      break;
  }
  return type == TypeId::Float ? TypeId::Int : TypeId::Float;
}

TypeId BlockChecker::base_of(const Operand& field) {
  if (field.form == Operand::Form::StaticField) return program_.statics[index(field.static_id())].type;
  return types_.unfold(read(field.reg).type);
}

TypeId BlockChecker::field_type(TypeId tuple, std::size_t field) {
  return types_.kind(tuple) == Kind::Env && field == 0 ? types_.entry(tuple) : types_.part(tuple, field);
}

bool BlockChecker::has_tags(const Type& type) const {
  return type.kind == Kind::Data && types_.data_types[type.id].tagged() &&
         type.low >= types_.data_types[type.id].constants;
}

// Γ(r) = ⟨…, τᵢ¹, …⟩
// ──────────────────── T-Load
// Γ ⊢ r[i] : τᵢ
TypeId BlockChecker::load_field(const Operand& field) {
  const TypeId base = base_of(field);
  const Type tuple = types_[base];
  const std::int64_t word = field.word();
  if (word == 0 && has_length(tuple.kind)) return TypeId::Int;
  if (word == 0 && has_tags(tuple)) return types_.range(tuple.low, tuple.high);
  if (tuple.kind == Kind::Array && place_of(field) != field) return element_of(place_of(field));

  const Evidence evidence{.found = base, .reg = field.reg, .number = word, .limit = std::ssize(tuple.parts)};
  need(tuple.kind == Kind::Tuple || tuple.kind == Kind::Env, Premise::LoadTuple, evidence);
  need(word >= 0 && word < evidence.limit, Premise::LoadIndex, evidence);
  const Part part = tuple.parts[static_cast<std::size_t>(word)];
  need(part.tag == 1, Premise::LoadInitialised, evidence);
  if (tuple.kind == Kind::Env) need(word != 0, Premise::LoadNotEntry, evidence);
  return part.type;
}

// In machine code, an array's element at a constant index looks like a field.
Operand BlockChecker::place_of(const Operand& operand) const {
  const bool element = operand.form == Operand::Form::Field && operand.value > 0 && operand.value <= INT32_MAX &&
                       types_.kind(gamma_[operand.reg].type) == Kind::Array;
  return element ? Operand::element(operand.reg, Reg::None, static_cast<std::int32_t>(operand.value - 1)) : operand;
}

}  // namespace tal
