#include "compiler/3-backend/select/prune.hpp"

#include <algorithm>

namespace talc::backend {
namespace {

std::vector<std::uint32_t> count_uses(const Function& function) {
  std::vector<std::uint32_t> uses(function.temporaries.size());
  const auto use = [&](Temp temp) { ++uses[index(temp)]; };
  for (const Block& block : function.blocks) {
    for (const Instruction& instruction : block.code) {
      if (instruction.op != Op::Folded) for_each_use(instruction, use);
    }
    for (const Edge& edge : block.edges) {
      for (const Value& argument : edge.arguments) {
        if (argument.is_temp()) use(argument.temp);
      }
    }
    for_each_claimed(block.claims, use);
    for_each_claimed(block.claims_after_test, use);
  }
  return uses;
}

// A sum that has become a displacement everywhere, or a read of which only the test mattered.
void fold_unused(Function& function) {
  std::vector<std::uint32_t> uses = count_uses(function);
  for (auto block = function.blocks.rbegin(); block != function.blocks.rend(); ++block) {
    for (auto each = block->code.rbegin(); each != block->code.rend(); ++each) {
      const bool is_pure = each->op == Op::Move || each->op == Op::Arith || each->op == Op::Scale;
      if (!is_pure || uses[index(each->result())] != 0) continue;
      for_each_use(*each, [&](Temp temp) { --uses[index(temp)]; });
      each->op = Op::Folded;
    }
  }
}

}  // namespace

void prune(Function& function) {
  if (function.proved) fold_unused(function);
  for (Block& block : function.blocks) {
    std::erase_if(block.code, [](const Instruction& instruction) { return instruction.op == Op::Folded; });
  }
}

}  // namespace talc::backend
