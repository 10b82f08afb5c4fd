#include "verifier/text/check_program.hpp"

namespace tal {

std::vector<Refusal> check_program(Program& program, Observer* observer) {
  Checker checker(program, observer);
  try {
    checker.check_declarations();
  } catch (const Refusal& refusal) {
    return {refusal};
  }
  std::vector<Refusal> refusals;
  for (std::uint32_t i = 0; i < program.blocks.size(); ++i) {
    try {
      checker.check_block(BlockId{i}, program.blocks[i].body);
    } catch (const Refusal& refusal) {
      refusals.push_back(refusal);
      if (refusal.premise == Premise::Budget || refusals.size() == max_refusals) break;
    }
  }
  return refusals;
}

}  // namespace tal
