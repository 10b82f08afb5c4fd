// Turns moves that all happen at once into a sequence of instructions.
#pragma once

#include <vector>

#include "verifier/trusted/syntax/instructions.hpp"

namespace talc::backend {

class ParallelMove {
 public:
  ParallelMove();

  // No register is the target twice. The source is a register, a slot or a constant.
  void add(tal::Reg target, const tal::Operand& source);
  // Appends the sequence, and forgets the moves. Float registers that no move mentions are taken to be free;
  // if there is none, a cycle through one goes by way of `scratch`. A long cycle of words goes by way of `idle`, if
  // that is a register, and otherwise by swaps.
  void resolve(std::vector<tal::Instruction>& out, tal::Reg scratch, tal::Span span, tal::Reg idle = tal::Reg::None);

 private:
  struct Link {
    tal::Reg source = tal::Reg::None;  // of the move into this register, until it is done
    std::uint32_t readers = 0;
  };

  Link& link(tal::Reg reg) { return links_[number(reg)]; }
  void break_cycle(tal::Reg start, tal::Reg spare, tal::Reg idle, std::vector<tal::Instruction>& out, tal::Span span);

  std::vector<Link> links_;
  std::vector<tal::Reg> targets_;
  std::vector<tal::Mov> constants_;
  std::uint32_t mentioned_ = 0;
};

}  // namespace talc::backend
