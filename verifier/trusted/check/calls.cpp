// The rules for leaving a block: jumps, calls, returns and halting.
#include "verifier/trusted/check/block_checker.hpp"

namespace tal {

// Γ ≤ Γ′
void BlockChecker::need_file(TypeId file, Premise premise) {
  const std::span<const Part> registers = types_[file].parts;
  types_.spend(3 * registers.size());
  for (const Part wanted : registers) {
    const auto reg = static_cast<Reg>(wanted.tag);
    need_type(gamma_[reg].type, wanted.type, premise, reg);
  }
}

void BlockChecker::define_file(TypeId file) {
  const std::span<const Part> registers = types_[file].parts;
  types_.spend(5 * registers.size());
  for (const Part given : registers) define(static_cast<Reg>(given.tag), given.type);
}

// Γ ⊢ v : ∀[].Γ′ and Γ ≤ Γ′. Gives v's type.
TypeId BlockChecker::callee_of(const Operand& target, bool calling) {
  const TypeId self = gamma_[r1].type;
  const bool closure =
      target.form == Operand::Form::Field && target.value == 0 &&
      (types_.kind(gamma_[target.reg].type) == Kind::Closure || types_.kind(gamma_[target.reg].type) == Kind::Env);
  TypeId code = TypeId::Never;
  if (closure) {
    code = types_.part(gamma_[target.reg].type, 0);
    need(target.reg == r1 &&
             (types_.kind(self) == Kind::Closure || types_.subtype(self, types_.make({Kind::Closure}, {{code}}))),
         Premise::TargetClosure, {.found = gamma_[target.reg].type, .reg = target.reg});
  } else if (calling && target.form == Operand::Form::Import) {
    const auto import = static_cast<std::size_t>(target.value);
    import_types_.resize(program_.imports.size());
    if (import_types_[import] == TypeId::Never)
      import_types_[import] = code_type(types_, program_.imports[import].signature);
    code = import_types_[import];
  } else if (calling && target.form == Operand::Form::Service) {
    TypeId& known = service_types_[static_cast<std::size_t>(target.value)];
    if (known == TypeId::Never) known = service_type(types_, static_cast<Service>(target.value));
    code = known;
  } else {
    code = uncoerced(target);
  }
  code = coerced(code, target);
  need(types_.kind(code) == Kind::Code, Premise::TargetCode, {.found = code, .reg = target.reg});
  need(types_[code].id == 0, Premise::TargetInstantiated, {.found = code});
  need_file(types_.part(code, 0), Premise::TargetArgument);
  return code;
}

// Γ ⊢ v : ∀[].Γ′    Γ ≤ Γ′    the frame is empty    v returns and raises as this block does, or not at all
// ────────────────────────────────────────────────────────────────────────────────────────────────────────── T-Jump
// Γ ⊢ jmp v
void BlockChecker::jump(const Operand& target) {
  if (target.plain(Operand::Form::Label)) {
    arrive(static_cast<LabelId>(target.value), gamma_);
    return;
  }
  const TypeId code = callee_of(target, false);
  need(gamma_.slots.empty(), Premise::JumpFrame, {.number = std::ssize(gamma_.slots)});
  const auto agrees = [&](std::size_t part, Premise premise) {
    const TypeId theirs = types_.part(code, part);
    const TypeId ours = types_.part(own_type_, part);
    need(theirs == TypeId::Never || theirs == ours, premise, {ours, theirs});
  };
  agrees(1, Premise::JumpResults);
  agrees(2, Premise::JumpRaises);
}

void BlockChecker::check(const Jump& jump) {
  this->jump(jump.target);
  reachable_ = false;
}

// Γ ⊢ v : ∀[].Γ′ → Γ″ raises τ    Γ ≤ Γ′    frame(Γ){r1: τ} ⊢ jmp handler
// ───────────────────────────────────────────────────────────────────────── T-Call
// Γ ⊢ call v, handler ⇒ frame(Γ), Γ″
void BlockChecker::check(const Call& call) {
  const TypeId code = callee_of(call.target, true);
  const TypeId results = types_.part(code, 1);
  const TypeId raises = types_.part(code, 2);
  need((raises != TypeId::Never) == (call.handler != LabelId::None), Premise::CallHandler, {.found = code});
  if (call.target.form == Operand::Form::Service && static_cast<Service>(call.target.value) == Service::NewScalars) {
    const TypeId element = types_.part(types_.part(code, 0), 1);
    need(types_.scalar(element), Premise::CallScalars, {.found = element});
  }

  gamma_.machine = {};
  gamma_.overflow.clear();
  gamma_.young = ValueId::None;
  if (call.handler != LabelId::None) {
    define(r1, raises);
    arrive(call.handler, gamma_);
    clobber(r1);
  }
  reachable_ = results != TypeId::Never;
  define_file(results);
}

// T-Return
void BlockChecker::check(const Return& exit) {
  const TypeId outcome = types_.part(own_type_, exit.raise ? 2 : 1);
  need(outcome != TypeId::Never, Premise::ReturnAllowed, {.found = own_type_});
  need(gamma_.slots.empty(), Premise::ReturnFrame, {.number = std::ssize(gamma_.slots)});
  if (exit.raise) {
    need_type(gamma_[r1].type, outcome, Premise::ReturnValue, r1);
  } else {
    need_file(outcome, Premise::ReturnValue);
  }
  reachable_ = false;
}

// Γ ⊢ r1 : τ
// ───────────── T-Halt
// Γ ⊢ halt[τ]
void BlockChecker::check(const Halt& halt) {
  need_in_scope(halt.type);
  need_type(gamma_[r1].type, halt.type, Premise::HaltValue, r1);
  reachable_ = false;
}

}  // namespace tal
