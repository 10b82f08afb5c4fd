#include "tal/check/checker.hpp"

#include "tal/check/block_checker.hpp"

namespace tal {

Checker::Checker(Program& program, Observer* observer) : rules_(std::make_unique<BlockChecker>(program, observer)) {}

Checker::~Checker() = default;

void Checker::check_declarations() { rules_->check_declarations(); }

void Checker::check_block(BlockId block, const Body& body) { rules_->check_block(block, body); }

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
      if (refusal.premise == Premise::Budget) break;
    }
  }
  return refusals;
}

}  // namespace tal
