#include "compiler/2-passes/optimise/emitter.hpp"

#include <optional>
#include <utility>

#include "compiler/2-passes/optimise/edit.hpp"

namespace talc::optimise {

Atom Emitter::emit(Prim prim, Atoms arguments) {
  const TypeId subject =
      prim == Prim::ArrayLength ? program_.types[program_.type_of(arguments[0])].parts[0] : TypeId::None;
  const VarId result = program_.variable("", compares_integers(prim) ? TypeId::Bool : TypeId::Int);
  out_.push_back({Primitive{prim, subject}, {result}, std::move(arguments), span_});
  return Atom::of(result);
}

Atom Emitter::measure(VarId variable) {
  const Kind kind = program_.types.kind(program_[variable].type);
  if (kind == Kind::Int) return Atom::of(variable);
  return emit(kind == Kind::Array ? Prim::ArrayLength : Prim::StringLength, {Atom::of(variable)});
}

Atom Emitter::value_of(const Linear& form) {
  std::optional<Atom> total;
  std::int64_t constant = form.constant;
  for (const bool positive : {true, false}) {
    for (const auto& [variable, coefficient] : form.terms) {
      if ((coefficient > 0) != positive) continue;
      const std::int64_t size = positive ? coefficient : -coefficient;
      const Atom term = size == 1 ? measure(variable) : emit(Prim::Mul, measure(variable), size);
      if (!total && !positive) total = Atom::integer(std::exchange(constant, 0));
      total = total ? emit(positive ? Prim::Add : Prim::Sub, *total, term) : term;
    }
  }
  return !total ? Atom::integer(constant) : constant == 0 ? *total : emit(Prim::Add, *total, constant);
}

}  // namespace talc::optimise
