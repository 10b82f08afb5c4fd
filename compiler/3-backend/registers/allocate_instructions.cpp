// Registers for the instructions of one block.
#include <algorithm>
#include <utility>

#include "compiler/3-backend/registers/allocator.hpp"
#include "verifier/text/build.hpp"

namespace talc::backend {

void Allocator::allocate_block(BlockId id) {
  look_ahead(id);
  const Block& block = function_[id];
  piece_->code.reserve(block.code.size() + 4);
  position_ = 0;
  for (const Instruction& instruction : block.code) {
    outlook_ = outlooks_.back();
    outlooks_.pop_back();
    pinned_ = 0;
    for (const std::size_t end = outlooks_.empty() ? 0 : outlooks_.back().uses; later_.size() > end;
         later_.pop_back()) {
      next_[index(later_.back().temp)] = later_.back().next;
    }
    for_each_use(instruction, [&](Temp temp) { pinned_ |= mask_of(registers_.find(temp)); });
    span_ = instruction.span;
    allocate(instruction);
    position_ += length_of(instruction);
  }
  exits_[index(id)] = registers_;
}

void Allocator::look_ahead(BlockId id) {
  const Block& block = function_[id];
  scan_.start_at_end(id, liveness_);
  Outlook outlook{0, 0, never};
  if (block.loop != LoopId::Outside) outlook.wanted = entries_[index(function_[block.loop].head)].used;
  Distance position = liveness_[id].length;
  for (auto instruction = block.code.rbegin(); instruction != block.code.rend(); ++instruction) {
    position -= length_of(*instruction);
    const auto note = [&](Temp temp) { later_.push_back({temp, scan_[temp]}); };
    for (const Value& result : instruction->results) note(result.temp);
    for_each_use(*instruction, note);
    outlook.uses = static_cast<std::uint32_t>(later_.size());
    outlooks_.push_back(outlook);

    for (const Value& result : instruction->results) {
      scan_.set(result.temp, never);
      outlook.wanted |= mask_of(preferences_.of(result.temp));
    }
    for_each_use(*instruction, [&](Temp temp) { scan_.set(temp, position); });
    if (instruction->op == Op::Call) outlook = {0, 0, position};
    if (instruction->op == Op::Quotient || instruction->op == Op::Remainder || instruction->op == Op::HighProduct) {
      outlook.wanted |= mask_of(tal::r1) | mask_of(tal::r4);
    }
  }
  for (const Temp temp : scan_.seen()) next_[index(temp)] = scan_[temp];
}

void Allocator::allocate(const Instruction& instruction) {
  const Values& operands = instruction.operands;
  switch (instruction.op) {
    case Op::Folded:
    case Op::Jump:
    case Op::Resume:
    case Op::Stop:
      return;
    case Op::Enter:
      return receive(instruction);
    case Op::Move:
    case Op::Cast:
    case Op::Reinterpret:
    case Op::Pack:
    case Op::Unpack:
    case Op::Instantiate:
    case Op::Unary:
      return move(instruction);
    case Op::Widen: {
      const tal::Operand subject = operand(operands[0]);
      const tal::TypeId whole = types_(function_[operands[0].temp].type);
      emit(tal::Mov{subject.reg, program_.coerce(subject, {tal::Coercion::Form::Cast, whole})});
      return release(instruction);
    }
    case Op::Malloc: {
      const tal::TypeId type = types_(function_[instruction.result()].type);
      return emit(tal::make_malloc(program_.types, define_anywhere(instruction), type));
    }
    case Op::Store:
      emit(tal::Store{operand(operands[0]), operand(operands[1])});
      return release(instruction);
    case Op::Update:
      emit(tal::Update{instruction.arith, operand(operands[0]), operand(operands[1])});
      return release(instruction);
    case Op::Packed:
      return packed(instruction);
    case Op::PackedStore:
      emit(tal::PackedStore{operand(operands[0]), load(operands[1].temp)});
      return release(instruction);
    case Op::Initialise:
      return initialise(instruction);
    case Op::Arith:
      return arithmetic(instruction);
    case Op::Scale:
      return scale(instruction);
    case Op::Quotient:
    case Op::Remainder:
    case Op::HighProduct:
      return wide(instruction);
    case Op::Set: {
      const tal::Test condition = test(instruction);
      return emit(tal::Set{define_anywhere(instruction), condition});
    }
    case Op::Select:
      return select(instruction);
    case Op::Guard:
    case Op::Branch:
      emit(tal::Branch{test(instruction), tal::Operand::of(Form::Label, instruction.escape)});
      return release(instruction);
    case Op::Switch:
      return emit(tal::Switch{load(operands[0].temp), operands[0].form == Form::Field,
                              static_cast<std::uint32_t>(operands[1].bits), 0, 0});
    case Op::Call:
      return call(instruction);
    case Op::TailCall:
    case Op::Return:
    case Op::Raise:
    case Op::Uncaught:
    case Op::Halt:
      return leave(instruction);
  }
}

// Every instruction with one source and one result.
void Allocator::move(const Instruction& instruction) {
  using Coercion = tal::Coercion::Form;
  const Value& from = instruction.operands[0];
  const Temp result = instruction.result();
  tal::Operand source = operand_or_home(from);
  const bool in_place =
      from.is_temp() && dies(from.temp) && (mask_of(source.reg) & bank(function_[result].real())) != 0;
  if (in_place) release(instruction);
  const Reg target = in_place ? define(result, source.reg) : define_anywhere(instruction);

  const Op op = instruction.op;
  const auto declared = [&] { return types_(function_[result].type); };
  if (op == Op::Unary) return emit(tal::Unary{instruction.unary, target, source});
  if (op == Op::Unpack) return emit(tal::Unpack{program_.types[types_(instruction.types[0])].id, target, source});
  if (op == Op::Cast) source = program_.coerce(source, {Coercion::Cast, declared()});
  if (op == Op::Reinterpret) source = program_.coerce(source, {Coercion::Reinterpret});
  if (op == Op::Pack) source = program_.coerce(source, {Coercion::Pack, declared(), types_(instruction.types[0])});
  if (op == Op::Instantiate) source = instantiated(source, instruction.types);
  emit(tal::Mov{target, source});
}

// The flag rises only in the register that is stored through, so that register becomes the result's.
void Allocator::initialise(const Instruction& instruction) {
  tal::Operand place = operand(instruction.operands[0]);
  const tal::Operand source = operand(instruction.operands[1]);
  if (!dies(instruction.operands[0].temp)) {
    const Reg copy = take(false, preferences_.of(instruction.result()));
    emit(tal::Mov{copy, tal::Operand::of(std::exchange(place.reg, copy))});
  }
  emit(tal::Store{place, source});
  release(instruction);
  define(instruction.result(), place.reg);
}

void Allocator::arithmetic(const Instruction& instruction) {
  const tal::ArithOp op = instruction.arith;
  const Temp result = instruction.result();
  const Reg preferred = preferences_.of(result);
  Value left = instruction.operands[0];
  Value right = instruction.operands[1];
  // How good a register is for the result, if the operand in it is to be overwritten.
  const auto merit = [&](Temp temp) {
    const Reg reg = registers_.find(temp);
    return reg == Reg::None ? 1 : !dies(temp) ? 0 : reg == preferred ? 3 : 2;
  };
  if (commutes(op) && right.is_temp() && merit(right.temp) > merit(left.temp)) std::swap(left, right);

  const bool counted = shifts(op) && right.is_temp();
  if (counted) load_into(tal::r5, right.temp);
  const Reg first = load(left.temp, dies(left.temp) || idle_until_call(left.temp) ? preferred : Reg::None);
  const tal::Operand second = operand_or_home(right);

  // The result must not overwrite what the right operand reads, unless the left is there too.
  Mask keep = mask_of(second.reg) | (second.form == Form::Element ? mask_of(second.index_reg()) : 0);
  keep &= ~mask_of(first);
  release(instruction);
  pinned_ |= keep;
  const bool three_address =
      (op == tal::ArithOp::Add && !right.in_memory()) || (op == tal::ArithOp::Sub && right.form == Form::Integer);
  Reg target = three_address || !dies(left.temp) ? claim_preferred(result, keep) : Reg::None;
  if (target == Reg::None && !dies(left.temp) && !idle_until_call(result) && registers_.is_saved(first) &&
      idle_until_call(left.temp)) {
    registers_.remove(first);
  }
  if (target == Reg::None && (registers_.used & mask_of(first)) == 0) target = first;
  if (target == Reg::None) target = take(function_[result].real(), Reg::None);
  // `lea` spares the copy that a shift would need.
  const bool scales = op == tal::ArithOp::Shl && !instruction.narrow && right.form == Form::Integer &&
                      right.bits >= 1 && right.bits <= 3;
  if (scales && target != first) {
    const bool doubles = right.bits == 1;
    return emit(tal::Scale{define(result, target), doubles ? first : Reg::None, first,
                           static_cast<std::uint8_t>(doubles ? 1 : 1 << right.bits), 0});
  }
  emit(tal::Arith{op, define(result, target), first, second, instruction.narrow});
}

// Each works in place, except that a load and `low` only write their target.
void Allocator::packed(const Instruction& instruction) {
  using enum tal::PackedOp;
  const tal::PackedOp op = instruction.packed;
  if (op == Load || op == Low) {
    const tal::Operand source = operand(instruction.operands[0]);
    return emit(tal::Packed{op, define_anywhere(instruction), source});
  }
  constexpr std::array commuting{Add8,  Add16,    Add32,  Add64,   And,     Or,       Xor,
                                 Mul16, MulAdd16, Equal8, Equal16, Equal32, FloatAdd, FloatMul};
  Temp left = instruction.operands.front().temp;
  Temp right = instruction.operands.back().temp;
  if (!dies(left) && dies(right) && std::ranges::count(commuting, op) != 0) std::swap(left, right);
  const tal::Operand first = tal::Operand::of(load(left));
  const tal::Operand second = tal::Operand::of(load(right));
  const Reg target = dies(left) ? first.reg : take(true, preferences_.of(instruction.result()));
  if (target != first.reg)
    emit(op == Splat ? tal::Operation(tal::Mov{target, first}) : tal::Packed{Move, target, first});
  release(instruction);
  emit(tal::Packed{op, define(instruction.result(), target), op == Splat ? tal::Operand::of(target) : second});
}

void Allocator::scale(const Instruction& instruction) {
  const Values& operands = instruction.operands;
  const Reg base = operand(operands[0]).reg;
  const Reg scaled = load(operands[1].temp);
  emit(tal::Scale{define_anywhere(instruction), base, scaled, static_cast<std::uint8_t>(operands[2].bits),
                  static_cast<std::int32_t>(operands[3].bits)});
}

void Allocator::wide(const Instruction& instruction) {
  const Value& left = instruction.operands[0];
  const Temp right = instruction.operands[1].temp;
  pinned_ |= mask_of(tal::r1) | mask_of(tal::r4);
  const bool in_place = left.is_temp() && registers_.find(left.temp) == tal::r1;
  if (!in_place || !dies(left.temp) || left.temp == right) vacate(tal::r1);
  if (!in_place) emit(tal::Mov{tal::r1, source_of(left, registers_)});
  const bool spent = left.is_temp() && registers_.find(left.temp) == tal::r4 && dies(left.temp) && left.temp != right;
  if (!spent) vacate(tal::r4);
  emit(tal::Wide{instruction.op != Op::HighProduct, tal::Operand::of(load(right))});
  release(instruction);
  define(instruction.result(), instruction.op == Op::Quotient ? tal::r1 : tal::r4);
}

void Allocator::select(const Instruction& instruction) {
  const Temp result = instruction.result();
  tal::Test condition = test(instruction);
  Value chosen = instruction.operands[2];
  Value otherwise = instruction.operands[3];
  const auto reusable = [&](const Value& value) { return value.is_temp() && dies(value.temp); };
  const bool chosen_is_better = !reusable(otherwise) || registers_.find(chosen.temp) == preferences_.of(result);
  if (otherwise.is_temp() && reusable(chosen) && chosen_is_better) {
    std::swap(chosen, otherwise);
    condition.condition = negate(condition.condition);
  }
  const tal::Operand source = operand(chosen);
  const tal::Operand old = operand(otherwise);
  const Reg target = reusable(otherwise) ? old.reg : take(false, preferences_.of(result));
  if (!reusable(otherwise)) emit(tal::Mov{target, old});
  emit(tal::Select{target, condition, source});
  release(instruction);
  define(result, target);
}

tal::Test Allocator::test(const Instruction& instruction) {
  const Value& left = instruction.operands[0];
  const Value& right = instruction.operands[1];
  const bool one_memory_operand = !left.in_memory() && !on_floats(instruction.condition);
  return {instruction.condition, operand(left), one_memory_operand ? operand_or_home(right) : operand(right)};
}

void Allocator::call(const Instruction& instruction) {
  for_each_register(registers_.used, [&](Reg reg) {
    if (!dies(registers_[reg])) spill(reg);
  });
  const tal::Operand target = pass_arguments(instruction);
  const bool raises = instruction.escape != Escape::None;
  emit(tal::Call{target, raises ? static_cast<tal::LabelId>(instruction.escape) : tal::LabelId::None});
  release(instruction);
  registers_ = {};
  receive(instruction);
}

void Allocator::leave(const Instruction& instruction) {
  const tal::Operand target = pass_arguments(instruction);
  if (instruction.op == Op::TailCall) return emit(tal::Jump{target});
  if (instruction.op == Op::Uncaught) return emit(symbols_.halt_uncaught());
  if (instruction.op == Op::Halt) return emit(tal::Halt{types_(instruction.types[0])});
  emit(tal::Return{instruction.op == Op::Raise});
}

// Puts each operand where the convention wants it, and gives the callee if there is one.
tal::Operand Allocator::pass_arguments(const Instruction& instruction) {
  const bool calls = instruction.op == Op::Call || instruction.op == Op::TailCall;
  Mask overwritten = 0;
  for (std::size_t i = calls ? 1 : 0; i < instruction.operands.size(); ++i) {
    const Value& argument = instruction.operands[i];
    moves_.add(argument.fixed, source_of(argument, registers_));
    overwritten |= mask_of(argument.fixed);
  }
  tal::Operand target;
  if (calls) {
    const Value& callee = instruction.operands[0];
    target = callee.form == Form::Field ? tal::Operand::field(tal::r1, 0) : source_of(callee, registers_);
    if (callee.is_temp() && (mask_of(target.reg) & ~overwritten) == 0) {
      moves_.add(callee.fixed, std::exchange(target, tal::Operand::of(callee.fixed)));
    }
    target = instantiated(target, instruction.types);
  }
  moves_.resolve(piece_->code, homes_.scratch(), span_);
  return target;
}

// Results stay where they arrive, unless that is an overflow register or the wrong kind of register.
void Allocator::receive(const Instruction& instruction) {
  const auto fits = [&](const Value& result) {
    return (mask_of(result.fixed) & bank(function_[result.temp].real())) != 0;
  };
  for (const Value& result : instruction.results) {
    if (fits(result)) moves_.add(define(result.temp, result.fixed), tal::Operand::of(result.fixed));
  }
  for (const Value& result : instruction.results) {
    if (fits(result) || dies(result.temp)) continue;
    const Mask free = bank(function_[result.temp].real()) & ~registers_.used;
    const Reg reg = free != 0 && !idle_until_call(result.temp) ? choose(free, preferences_.of(result.temp)) : Reg::None;
    define(result.temp, reg);
    moves_.add(reg != Reg::None ? reg : home(result.temp), tal::Operand::of(result.fixed));
  }
  moves_.resolve(piece_->code, homes_.scratch(), span_);
}

tal::Operand Allocator::instantiated(tal::Operand code, const std::vector<TypeId>& arguments) {
  for (const TypeId argument : arguments) {
    code = program_.coerce(code, {tal::Coercion::Form::Instantiate, types_(argument)});
  }
  return code;
}

}  // namespace talc::backend
