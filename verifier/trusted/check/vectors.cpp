// The rules for vectors. Only these can read one: to every other rule, its register has no type.
#include "verifier/trusted/check/block_checker.hpp"

namespace tal {

void BlockChecker::need_vector(const Operand& operand) {
  const TypeId type = gamma_[operand.reg].type;
  need(operand.plain(Operand::Form::Register) && type == TypeId::Vector, Premise::VectorOperand,
       {.found = type, .reg = operand.reg});
}

// Any bits are an int or a float, and the bits of either give nothing away.
void BlockChecker::need_vector_place(const Operand& place) {
  const bool indexed = place.plain(Operand::Form::Element) || place.plain(Operand::Form::Byte);
  need(indexed && place.size() == vector_size, Premise::ValueForm);
  const TypeId element = element_of(place);
  need(element == TypeId::Int || element == TypeId::Float, Premise::VectorPlace, {.found = element, .reg = place.reg});
}

// T-Vector
void BlockChecker::check(const Packed& packed) {
  using enum PackedOp;
  if (packed.op == Load) {
    need_vector_place(packed.source);
  } else if (packed.op == Splat) {
    need_number(packed.source, true);
  } else {
    need_vector(packed.source);
  }
  if (packed.op == Low || packed.op == Signs)
    return define(packed.target, packed.op == Low ? TypeId::Float : TypeId::Int);
  if (packed.op != Load && packed.op != Splat && packed.op != Move) need_vector(Operand::of(packed.target));
  need(is_float(packed.target), Premise::VectorOperand, {.found = gamma_[packed.target].type, .reg = packed.target});
  gamma_.at(packed.target) = {TypeId::Vector, new_value(TypeId::Vector)};
}

void BlockChecker::check(const PackedStore& store) {
  need_vector_place(store.place);
  const TypeId base = gamma_[store.place.reg].type;
  need(base != TypeId::String, Premise::StoreWritable, {.found = base, .reg = store.place.reg});
  need_vector(Operand::of(store.source));
}

}  // namespace tal
