#include "compiler/4-assembler/operands.hpp"

#include <algorithm>

namespace talc::assembler {

unsigned overflow_registers(const tal::Program& program) {
  unsigned count = 0;
  const auto note = [&](tal::Reg reg) {
    if (is_overflow(reg)) count = std::max(count, number(reg) - tal::first_overflow + 1);
  };
  for (const tal::Block& block : program.blocks) {
    for (const tal::Instruction& instruction : block.body.code) each_register(instruction.operation, note);
  }
  const auto note_all = [&](const auto& entries) {
    for (const auto& entry : entries) note(tal::word_reg(static_cast<unsigned>(entry.signature.parameters.size())));
  };
  note_all(program.imports);
  note_all(program.exports);
  return count;
}

std::vector<tal::Coercion> coercions_of(const tal::Program& program, const tal::Operand& operand) {
  std::vector<tal::Coercion> chain;
  for (tal::CoercionId id = operand.coercion; id != tal::CoercionId::None; id = chain.back().inner) {
    chain.push_back(program.coercions[index(id)]);
  }
  std::ranges::reverse(chain);
  return chain;
}

}  // namespace talc::assembler
