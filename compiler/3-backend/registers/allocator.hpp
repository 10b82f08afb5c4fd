// The register allocator takes the blocks in order, and always knows what each register holds. When it runs short
// it evicts the value whose next use is furthest off. Each block chooses what its registers hold on entry, and
// each edge to it gets the moves that make that so.
#pragma once

#include <bit>
#include <vector>

#include "compiler/3-backend/registers/allocation.hpp"
#include "compiler/3-backend/registers/homes.hpp"
#include "compiler/3-backend/registers/liveness.hpp"
#include "compiler/3-backend/registers/moves.hpp"
#include "compiler/3-backend/registers/preferences.hpp"

namespace talc::backend {

// A set of machine registers.
using Mask = std::uint32_t;
constexpr Mask mask_of(Reg reg) { return number(reg) < tal::first_overflow ? Mask{1} << number(reg) : 0; }
constexpr Reg first_of(Mask mask) { return static_cast<Reg>(std::countr_zero(mask)); }
// All but the assembler's scratch registers.
constexpr Mask bank(bool real) {
  return real ? ((Mask{1} << tal::machine_floats) - 1) << (tal::first_float + 1)
              : ((Mask{1} << tal::machine_words) - 1) << 1U;
}

template <class Visit>
void for_each_register(Mask mask, Visit&& visit) {
  for (; mask != 0; mask &= mask - 1) visit(first_of(mask));
}

// What the machine registers hold. A live temporary is in one of them, or else in its home.
struct Registers {
  std::array<Temp, tal::first_overflow> holders{};
  Mask used = 0;
  Mask saved = 0;  // those whose value is in its home as well

  [[nodiscard]] Temp operator[](Reg reg) const { return holders[number(reg)]; }
  [[nodiscard]] bool is_saved(Reg reg) const { return (saved & mask_of(reg)) != 0; }
  [[nodiscard]] Reg find(Temp temp) const {
    for (Mask rest = used; rest != 0; rest &= rest - 1) {
      if ((*this)[first_of(rest)] == temp) return first_of(rest);
    }
    return Reg::None;
  }
  void put(Reg reg, Temp temp, bool also_at_home) {
    holders[number(reg)] = temp;
    used |= mask_of(reg);
    saved = also_at_home ? saved | mask_of(reg) : saved & ~mask_of(reg);
  }
  void remove(Reg reg) {
    used &= ~mask_of(reg);
    saved &= ~mask_of(reg);
  }
};

class Allocator {
 public:
  Allocator(const Function& function, TypeTranslator& types, Symbols& symbols, tal::Program& program);
  Allocation run();

 private:
  // A temporary that might be in a register on entry to a block.
  struct Candidate {
    Temp temp;
    Distance distance;
    Reg reg;  // where the likeliest edge has it
    bool saved;
  };
  // The edges to a block from those before it.
  struct Arrivals {
    boost::container::small_vector<Exit, 2> all;
    boost::container::small_vector<Exit, 2> usual;
    Exit likeliest{};
  };
  // What follows an instruction in its block.
  struct Outlook {
    std::uint32_t uses;  // where its entries in `later_` end
    Mask wanted;         // by temporaries yet to be defined
    Distance next_call;
  };
  struct Later {
    Temp temp;
    Distance next;
  };

  // allocate_edges.cpp
  void enter(BlockId id);
  void prefer_as_at_head(const Block& head);
  [[nodiscard]] Arrivals arrivals_at(BlockId id) const;
  [[nodiscard]] Registers leaving(Exit exit) const;
  std::vector<Candidate> parameter_candidates(BlockId id, const Arrivals& arrivals);
  void add_join_candidates(const Arrivals& arrivals, std::vector<Candidate>& candidates) const;
  void add_loop_candidates(BlockId id, const Arrivals& arrivals, std::vector<Candidate>& candidates);
  void add_retest_candidates(BlockId id, const Arrivals& arrivals, std::vector<Candidate>& candidates) const;
  [[nodiscard]] bool defined_in_retest(const Block& head, Temp temp) const;
  [[nodiscard]] bool saved_on_all(const Arrivals& arrivals, Temp temp) const;
  [[nodiscard]] Registers seat(std::vector<Candidate>& candidates) const;
  void mark_live(BlockId id);
  void connect(Exit exit);
  void hoist_moves(BlockId id);
  std::vector<tal::Hint> hints_for(BlockId id);
  std::vector<tal::Invariant> invariants_for(BlockId id);

  // allocate_instructions.cpp
  void allocate_block(BlockId id);
  void look_ahead(BlockId id);
  void allocate(const Instruction& instruction);
  void move(const Instruction& instruction);
  void initialise(const Instruction& instruction);
  void arithmetic(const Instruction& instruction);
  void packed(const Instruction& instruction);
  void scale(const Instruction& instruction);
  void wide(const Instruction& instruction);
  void select(const Instruction& instruction);
  void call(const Instruction& instruction);
  void leave(const Instruction& instruction);
  tal::Test test(const Instruction& instruction);
  tal::Operand pass_arguments(const Instruction& instruction);
  void receive(const Instruction& instruction);
  tal::Operand instantiated(tal::Operand code, const std::vector<TypeId>& arguments);

  // allocate_registers.cpp
  void emit(const tal::Operation& operation);
  Reg home(Temp temp);
  tal::Operand source_of(const Value& value, const Registers& registers);
  tal::Operand operand(const Value& value);
  tal::Operand operand_or_home(const Value& value);
  Reg load(Temp temp, Reg preferred = Reg::None);
  void load_into(Reg reg, Temp temp);
  [[nodiscard]] Reg choose(Mask free, Reg preferred) const;
  Reg take(bool real, Reg preferred);
  void spill(Reg reg);
  void vacate(Reg reg);
  [[nodiscard]] bool dies(Temp temp) const { return next_[index(temp)] == never; }
  [[nodiscard]] bool idle_until_call(Temp temp) const { return next_[index(temp)] > outlook_.next_call; }
  Reg claim_preferred(Temp temp, Mask keep);
  void release(const Instruction& instruction);
  Reg define(Temp temp, Reg reg);
  Reg define_anywhere(const Instruction& instruction);

  const Function& function_;
  TypeTranslator& types_;
  Symbols& symbols_;
  tal::Program& program_;
  const Liveness liveness_;
  Preferences preferences_;
  Homes homes_;
  ParallelMove moves_;
  NextUses scan_;
  std::vector<Piece> pieces_;
  std::vector<Registers> entries_;  // by block
  std::vector<Registers> exits_;    // by block
  std::vector<Distance> next_;      // by temporary: its next use, from the block's start
  std::vector<BlockId> live_in_;    // by temporary: the block last marked that it is live into

  Piece* piece_ = nullptr;
  Registers registers_;
  std::vector<Outlook> outlooks_;  // of the block's instructions, last first
  std::vector<Later> later_;       // the same order: the next use of each operand and result
  Outlook outlook_{};
  Distance position_ = 0;
  Mask pinned_ = 0;  // what the instruction at hand reads or writes
  Span span_;
};

}  // namespace talc::backend
