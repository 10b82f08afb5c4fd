// Taking, loading and giving up single registers.
#include "compiler/3-backend/registers/allocator.hpp"

namespace talc::backend {
namespace {

// A value that is not needed again this soon is read where it lies.
constexpr Distance worth_loading = 64;

}  // namespace

void Allocator::emit(const tal::Operation& operation) { piece_->code.push_back({operation, span_}); }

Reg Allocator::home(Temp temp) {
  piece_->needs_frame = homes_.in_frame();
  return homes_.home(temp);
}

// Where a temporary or a constant is now.
tal::Operand Allocator::source_of(const Value& value, const Registers& registers) {
  if (value.form != Form::Register) return constant_operand(value);
  if (value.temp == Temp::None) return tal::Operand::of(value.fixed);
  const Reg reg = registers.find(value.temp);
  return tal::Operand::of(reg != Reg::None ? reg : homes_.home(value.temp));
}

// With each of its temporaries in a machine register.
tal::Operand Allocator::operand(const Value& value) {
  tal::Operand result = constant_operand(value);
  if (value.temp != Temp::None) result.reg = load(value.temp);
  if (value.subscript != Temp::None) result.set_index_reg(load(value.subscript));
  return result;
}

tal::Operand Allocator::operand_or_home(const Value& value) {
  if (!value.is_temp() || registers_.find(value.temp) != Reg::None) return operand(value);
  const bool room = (bank(function_[value.temp].real()) & ~registers_.used & ~pinned_) != 0;
  const bool soon = next_[index(value.temp)] < position_ + worth_loading;
  return room && soon ? operand(value) : tal::Operand::of(home(value.temp));
}

Reg Allocator::load(Temp temp, Reg preferred) {
  Reg reg = registers_.find(temp);
  if (reg == Reg::None) {
    reg = take(function_[temp].real(), preferred != Reg::None ? preferred : preferences_.of(temp));
    emit(tal::Mov{reg, tal::Operand::of(home(temp))});
    registers_.put(reg, temp, true);
  }
  pinned_ |= mask_of(reg);
  return reg;
}

void Allocator::load_into(Reg reg, Temp temp) {
  pinned_ |= mask_of(reg);
  if (registers_.find(temp) == reg) return;
  vacate(reg);
  const Reg old = registers_.find(temp);
  emit(tal::Mov{reg, tal::Operand::of(old != Reg::None ? old : home(temp))});
  registers_.put(reg, temp, old == Reg::None || registers_.is_saved(old));
  registers_.remove(old);
}

Reg Allocator::choose(Mask free, Reg preferred) const {
  if ((free & mask_of(preferred)) != 0) return preferred;
  return first_of((free & ~outlook_.wanted) != 0 ? free & ~outlook_.wanted : free);
}

Reg Allocator::take(bool real, Reg preferred) {
  const Mask allowed = bank(real) & ~pinned_;
  if ((allowed & ~registers_.used) != 0) return choose(allowed & ~registers_.used, preferred);
  // A value that is saved already costs no store, so it counts as further off.
  const auto merit = [&](Reg reg) {
    if (function_[registers_[reg]].vector) return Distance{0};
    return (next_[index(registers_[reg])] - position_) * (registers_.is_saved(reg) ? 2 : 1);
  };
  Reg victim = first_of(allowed);
  for_each_register(allowed, [&](Reg reg) { victim = merit(reg) > merit(victim) ? reg : victim; });
  spill(victim);
  registers_.remove(victim);
  return victim;
}

void Allocator::spill(Reg reg) {
  if (registers_.is_saved(reg)) return;
  emit(tal::Mov{home(registers_[reg]), tal::Operand::of(reg)});
  registers_.saved |= mask_of(reg);
}

// Moves the value out of a pinned register, which keeps its bits.
void Allocator::vacate(Reg reg) {
  if ((registers_.used & mask_of(reg)) == 0) return;
  const Temp temp = registers_[reg];
  const Reg other = take(false, preferences_.of(temp));
  emit(tal::Mov{other, tal::Operand::of(reg)});
  registers_.put(other, temp, registers_.is_saved(reg));
  registers_.remove(reg);
  pinned_ |= mask_of(other);
}

// The register that a result prefers, if it is free or holds what the coming call would spill anyway; or None.
Reg Allocator::claim_preferred(Temp temp, Mask keep) {
  const Reg reg = preferences_.of(temp);
  if (reg == Reg::None || (keep & mask_of(reg)) != 0) return Reg::None;
  if ((registers_.used & mask_of(reg)) == 0) return reg;
  if (!idle_until_call(registers_[reg]) || idle_until_call(temp)) return Reg::None;
  spill(reg);
  registers_.remove(reg);
  return reg;
}

// Frees what the instruction is the last to use.
void Allocator::release(const Instruction& instruction) {
  for_each_use(instruction, [&](Temp temp) {
    if (!dies(temp)) return;
    const Reg reg = registers_.find(temp);
    registers_.remove(reg);
    pinned_ &= ~mask_of(reg);
    homes_.release(temp);
  });
}

Reg Allocator::define(Temp temp, Reg reg) {
  if (dies(temp)) return reg;
  homes_.define(temp, preferences_.partner(temp));
  if (mask_of(reg) != 0) registers_.put(reg, temp, false);
  return reg;
}

// For an instruction that has read all its operands by the time it writes its result.
Reg Allocator::define_anywhere(const Instruction& instruction) {
  release(instruction);
  const Temp result = instruction.result();
  const Reg preferred = claim_preferred(result, 0);
  return define(result, preferred != Reg::None ? preferred : take(function_[result].real(), Reg::None));
}

}  // namespace talc::backend
