#include "verifier/trusted/check/checker.hpp"

#include "verifier/trusted/check/block_checker.hpp"

namespace tal {

Checker::Checker(Program& program, Observer* observer) : rules_(std::make_unique<BlockChecker>(program, observer)) {}

Checker::~Checker() = default;

void Checker::check_declarations() { rules_->check_declarations(); }

void Checker::check_block(BlockId block, const Body& body) { rules_->check_block(block, body); }

}  // namespace tal
