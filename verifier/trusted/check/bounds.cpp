// The rules that meet goals from a linear block's facts: indices and invariants.
#include "verifier/trusted/check/block_checker.hpp"
#include "verifier/trusted/syntax/abi.hpp"

namespace tal {

void BlockChecker::add_name(TypeId type) {
  const Type node = types_[type];
  if (node.kind == Kind::Range) return facts_.add_name({node.low, node.high});
  facts_.add_name(has_length(node.kind) ? Interval{0, abi::max_length} : any_word);
}

// Of an operand that has been checked. No coercion changes a word, or its measure.
Linear BlockChecker::measure(const Operand& operand, TypeId type) {
  using enum Operand::Form;
  const bool of_register = operand.form == Register || operand.form == Field;
  const bool of_static = operand.form == Static || operand.form == StaticField;
  const bool length = (operand.form == Field || operand.form == StaticField) && operand.word() == 0;
  if (operand.form == Integer) return {operand.value};
  if (operand.form == String) return {std::ssize(string_at(program_, operand.value).value_or(""))};
  if (of_register && (operand.form == Register || (length && has_length(types_.kind(gamma_[operand.reg].type)))))
    return facts_.form(gamma_[operand.reg].value);
  if (of_static && (operand.form == Static || length)) {
    const tal::Static& data = program_.statics[index(operand.static_id())];
    if (has_length(types_.kind(data.type))) return {std::ssize(data.fields) - 1};
  }
  const ValueId atom = new_value(type);
  if (operand.form == Byte && operand.size() < 8) facts_.define(atom, Interval::of_unsigned(8 * operand.size()));
  return Linear::of(atom);
}

// Whether goal ≥ 0, by its interval or else by the next sum.
bool BlockChecker::shown(FactId known, const Linear& goal) {
  if (facts_.interval(known, goal).low >= 0) return true;
  if (observer_ != nullptr) observer_->goal(known, goal);
  return next_sum_ < body_->sums.size() && facts_.proves(known, goal, body_->sums[next_sum_++]);
}

// Γ(a) = array τ    Γ(i) = int    0 ≤ i + d    i + d + count ≤ length a
// ────────────────────────────────────────────────────────────────────── T-Element
// Γ ⊢ a[i + d] : τ
TypeId BlockChecker::element_of(const Operand& element) {
  const Reg reg = element.index_reg();
  const Cell array = read(element.reg);
  const Cell position = reg == Reg::None ? Cell{TypeId::Int} : read(reg);
  const Kind kind = types_.kind(array.type);
  const bool byte = element.form == Operand::Form::Byte;
  need(byte ? kind == Kind::String || kind == Kind::Bytes : kind == Kind::Array, Premise::ElementBase,
       {.found = array.type, .reg = element.reg});
  need_type(position.type, TypeId::Int, Premise::ArithInt, reg);

  const bool tested =
      element.displacement() == 0 && element.count() == 1 && gamma_.knows({position.value, array.value});
  bool starts_inside = tested;
  bool ends_inside = tested;
  if (linear_ && !tested) {
    const Linear first = (reg == Reg::None ? Linear{} : facts_.form(position.value)).plus({element.displacement()});
    starts_inside = shown(gamma_.known, first);
    ends_inside = shown(gamma_.known, facts_.form(array.value).minus(first).minus({element.count()}));
  }
  need(starts_inside && ends_inside, Premise::ElementInBounds,
       {.reg = reg, .number = starts_inside ? 1 : 0, .limit = ends_inside ? 1 : 0});
  return byte ? TypeId::Int : types_.part(array.type, 0);
}

Linear BlockChecker::form_of(const Invariant& invariant, const State& state) {
  for (const auto [reg, coefficient] : invariant.terms)
    need(state[reg].type != TypeId::Never, Premise::RegisterTyped, {.found = state[reg].type, .reg = reg});
  return facts_.form(invariant, state);
}

// T-Invariant, for one path. `head` is the label's state, if the path comes from below.
void BlockChecker::need_invariants(LabelId label, const State& path, const State* head) {
  const LabelInfo& info = body_->labels[index(label)];
  const auto place = static_cast<std::int64_t>(label);
  for (std::size_t i = 0; i < info.invariants.size(); ++i) {
    need(shown(path.known, form_of(info.invariants[i], path)), Premise::InvariantHolds,
         {.number = static_cast<std::int64_t>(i), .limit = place});
  }
  if (head == nullptr) return;
  for (const Hint& hint : info.hints) {
    if (hint.fixed) need(path[hint.reg].value == (*head)[hint.reg].value, Premise::LoopFixed, {.reg = hint.reg});
  }
  need(facts_.shared(path.known, head->known) == head->known, Premise::LoopFixed);
}

}  // namespace tal
