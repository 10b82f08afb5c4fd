#include "compiler/3-backend/registers/preferences.hpp"

namespace talc::backend {

// Backwards, so that the first use has the last word.
Preferences::Preferences(const Function& function) : function_(function), wishes_(function.temporaries.size()) {
  for (auto block = function.blocks.rbegin(); block != function.blocks.rend(); ++block) {
    note_edges(*block);
    for (auto instruction = block->code.rbegin(); instruction != block->code.rend(); ++instruction) note(*instruction);
    for (const Temp parameter : block->parameters) define(parameter);
  }
}

Reg Preferences::of(Temp temp) const {
  constexpr int max_hops = 6;
  for (int hop = 0; hop < max_hops && temp != Temp::None; ++hop) {
    const Wish& wish = wishes_[index(temp)];
    if (wish.reg != Reg::None) return wish.reg;
    temp = wish.partner;
  }
  return Reg::None;
}

void Preferences::note_edges(const Block& block) {
  for (auto edge = block.edges.rbegin(); edge != block.edges.rend(); ++edge) {
    for (std::size_t i = 0; i < edge->arguments.size(); ++i) {
      const Temp argument = edge->arguments[i].temp;
      const Temp parameter = function_[edge->target].parameters[i];
      if (argument != Temp::None && argument != parameter) wishes_[index(argument)].partner = parameter;
    }
  }
}

void Preferences::note(const Instruction& instruction) {
  for (const Value& result : instruction.results) define(result.temp);
  if (instruction.op == Op::Call) ++calls_;
  const Values& operands = instruction.operands;
  for (const Value& operand : operands) {
    if (operand.is_temp() && operand.fixed != Reg::None) want(operand.temp, operand.fixed);
  }
  const Op op = instruction.op;
  if (op == Op::Quotient || op == Op::Remainder || op == Op::HighProduct) {
    if (operands[0].is_temp()) want(operands[0].temp, tal::r1);
  } else if (op == Op::Select) {
    tie(operands[3], instruction.result());
  } else if (op == Op::Initialise) {
    tie(Value::of(operands[0].temp), instruction.result());
  } else if (!instruction.results.empty() && op != Op::Call && op != Op::Set && !operands.empty()) {
    tie(operands[0], instruction.result());
  }
  if (op == Op::Arith && shifts(instruction.arith) && operands[1].is_temp()) want(operands[1].temp, tal::r5);
}

void Preferences::want(Temp temp, Reg reg) {
  if (!(function_[temp].real() ? is_float(reg) : is_machine_word(reg))) return;
  wishes_[index(temp)].reg = reg;
  wishes_[index(temp)].calls = calls_;
}

// No register lasts until a use that lies beyond a call.
void Preferences::define(Temp temp) {
  Wish& wish = wishes_[index(temp)];
  if (wish.calls != calls_) wish.reg = Reg::None;
}

// The instruction is cheapest in place, which it can be if the operand has no later use with wishes of its own.
void Preferences::tie(const Value& operand, Temp result) {
  if (!operand.is_temp() || function_[operand.temp].real() != function_[result].real()) return;
  Wish& wish = wishes_[index(operand.temp)];
  const Wish& onward = wishes_[index(result)];
  if (wish.partner == Temp::None) wish.partner = onward.partner;
  if (onward.reg != Reg::None && (wish.reg == Reg::None || wish.calls != calls_)) want(operand.temp, onward.reg);
}

}  // namespace talc::backend
