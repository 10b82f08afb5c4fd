// Visits the registers and operands of any TAL instruction, and answers small questions about them.
#pragma once

#include <type_traits>

#include "verifier/trusted/syntax/program.hpp"

namespace talc::assembler {

// Calls on_reg(Reg&) for each register that the instruction names directly, and on_operand(Operand&)
// for each operand. The instruction may be const.
template <class AnyOperation, class OnReg, class OnOperand>
void each_part(AnyOperation& operation, OnReg on_reg, OnOperand on_operand) {
  const auto either = [&](auto& part) {
    if constexpr (std::is_same_v<std::remove_cvref_t<decltype(part)>, tal::Reg>) {
      if (part != tal::Reg::None) on_reg(part);
    } else {
      on_operand(part);
    }
  };
  visit(
      [&](auto& it) {
        if constexpr (requires { it.target; }) either(it.target);
        if constexpr (requires { it.left; }) either(it.left);
        if constexpr (requires { it.right; }) either(it.right);
        if constexpr (requires { it.source; }) either(it.source);
        if constexpr (requires { it.place; }) either(it.place);
        if constexpr (requires { it.reg; }) either(it.reg);
        if constexpr (requires { it.base; }) either(it.base), either(it.index);
        if constexpr (requires { it.test; }) either(it.test.left), either(it.test.right);
      },
      operation);
}

inline bool is_indexed(const tal::Operand& operand) {
  return operand.form == tal::Operand::Form::Element || operand.form == tal::Operand::Form::Byte;
}

inline bool mentions(const tal::Operand& operand, tal::Reg reg) {
  return operand.reg == reg || (is_indexed(operand) && operand.index_reg() == reg);
}

// Calls on_reg(Reg) for every register, those inside operands too.
template <class OnReg>
void each_register(const tal::Operation& operation, OnReg on_reg) {
  each_part(operation, on_reg, [&](const tal::Operand& operand) {
    if (operand.reg != tal::Reg::None) on_reg(operand.reg);
    if (is_indexed(operand) && operand.index_reg() != tal::Reg::None) on_reg(operand.index_reg());
  });
}

// Calls on_label(LabelId) for each label that the instruction may go to.
template <class OnLabel>
void each_target(const tal::Body& body, const tal::Operation& operation, OnLabel on_label) {
  each_part(
      operation, [](tal::Reg) {},
      [&](const tal::Operand& operand) {
        if (operand.form == tal::Operand::Form::Label) on_label(static_cast<tal::LabelId>(operand.value));
      });
  if (const auto* call = get_if<tal::Call>(&operation); call != nullptr && call->handler != tal::LabelId::None)
    on_label(call->handler);
  if (const auto* table = get_if<tal::Switch>(&operation)) {
    for (std::uint32_t i = 0; i < table->count; ++i) on_label(body.tables[table->table + i]);
  }
}

constexpr bool commutes(tal::ArithOp op) {
  using enum tal::ArithOp;
  return op == Add || op == Mul || op == And || op == Or || op == Xor || op == FloatAdd || op == FloatMul ||
         op == FloatAnd || op == FloatXor;
}

constexpr bool shifts(tal::ArithOp op) { return op >= tal::ArithOp::Shl && op <= tal::ArithOp::Ror; }

inline bool fits_32(std::int64_t value) { return value == static_cast<std::int32_t>(value); }

// How many overflow registers the context needs for this program.
unsigned overflow_registers(const tal::Program& program);

// An operand's coercions, innermost first.
std::vector<tal::Coercion> coercions_of(const tal::Program& program, const tal::Operand& operand);

}  // namespace talc::assembler
