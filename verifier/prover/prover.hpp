// Fills in what the checker needs and an author need not write: which blocks are linear, which registers a loop
// leaves fixed, and the sums. It works by watching the real checker, and nothing trusts it.
#pragma once

#include <optional>

#include "verifier/trusted/check/checker.hpp"

namespace tal {

class Prover : private Observer {
 public:
  explicit Prover(Program& program) : checker_(program, this) {}

  // Also drops the optional invariants that it can't show. Gives what the checker then says of the block.
  // Of the rest of the program it looks only at the types and statics that the block mentions.
  std::optional<Refusal> justify(BlockId block, Body& body);
  // Only the sums, for a block that is otherwise as it has to be.
  std::optional<Refusal> find_sums(BlockId block, Body& body);

 private:
  std::optional<Refusal> settle(BlockId block, Body& body);
  void unfix_changed(LabelInfo& label, const State& path, const State& head);
  void drop_unprovable(LabelInfo& label, const State& path);

  void reason(Facts& facts) override { facts_ = &facts; }
  void after(std::size_t instruction, const State* state) override;
  void edge(LabelId label, const State& state) override;
  void goal(FactId known, const Linear& goal) override;

  Checker checker_;
  Body* body_ = nullptr;
  const Facts* facts_ = nullptr;
  std::vector<std::optional<State>> heads_;  // by label: the state after each loop head passed so far
  bool revising_ = false;                    // whether this run may change the labels
  bool unfixed_ = false;
  bool dropped_ = false;
};

bool has_invariants(const Body& body);

// Justifies each block as far as it can. Checking the program tells whether that was enough.
void justify(Program& program);

}  // namespace tal
