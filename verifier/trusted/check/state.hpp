// What the checker knows between two instructions: the register file Γ, and facts about its values.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "verifier/trusted/syntax/types.hpp"

namespace tal {

// Names a value, so that a fact follows it through moves and dies with its last copy.
enum class ValueId : std::uint32_t { None };
// A linear fact, and with it all the older ones of its path.
enum class FactId : std::uint32_t { None };

struct Cell {
  TypeId type = TypeId::Never;
  ValueId value = ValueId::None;
  bool operator==(const Cell&) const = default;
};

// As ==, but without a branch.
inline bool same(Cell a, Cell b) {
  return static_cast<int>(a.type == b.type) + static_cast<int>(a.value == b.value) == 2;
}

// Calls visit(i) for each cell that `wanted` picks. Most of a large frame is passed over, so it is first looked at in
// runs of a fixed length, which the C++ compiler turns into vector code.
template <class Wanted, class Visit>
void each_where(std::span<const Cell> cells, Wanted wanted, Visit visit) {
  constexpr std::size_t run = 16;
  for (std::size_t first = 0; first < cells.size(); first += run) {
    unsigned count = first + run > cells.size() ? 1 : 0;
    if (count == 0) {
      for (std::size_t i = 0; i < run; ++i) count += wanted(first + i) ? 1 : 0;
    }
    for (std::size_t i = first; count != 0 && i < std::min(first + run, cells.size()); ++i) {
      if (wanted(i)) visit(i);
    }
  }
}

// 0 ≤ index < the length of array.
struct BoundsFact {
  ValueId index = ValueId::None;
  ValueId array = ValueId::None;
  bool operator==(const BoundsFact&) const = default;
};

struct State {
  std::array<Cell, first_overflow> machine{};
  std::vector<Cell> overflow;
  std::vector<Cell> slots;             // the frame
  std::array<BoundsFact, 8> bounds{};  // the newest first
  ValueId young = ValueId::None;       // allocated since the collector last could run
  FactId known = FactId::None;
  std::int64_t fuel = 0;  // paid for, and not yet used
  bool probed = false;    // whether the stack has been tested

  // A register that does not exist has no type.
  Cell operator[](Reg reg) const {
    const unsigned n = number(reg);
    if (n < first_overflow) return machine[n];
    if (n < first_slot) return n - first_overflow < overflow.size() ? overflow[n - first_overflow] : Cell{};
    return n - first_slot < slots.size() ? slots[n - first_slot] : Cell{};
  }

  // Of a register that has a type.
  Cell& at(Reg reg) {
    const unsigned n = number(reg);
    return n < first_overflow ? machine[n] : n < first_slot ? overflow[n - first_overflow] : slots[n - first_slot];
  }

  [[nodiscard]] bool knows(BoundsFact fact) const { return std::ranges::find(bounds, fact) != bounds.end(); }
  void learn(BoundsFact fact) {
    if (knows(fact)) return;
    std::shift_right(bounds.begin(), bounds.end(), 1);
    bounds[0] = fact;
  }

  void clear() {
    machine = {};
    overflow.clear();
    slots.clear();
    bounds = {};
    young = ValueId::None;
    known = FactId::None;
    fuel = 0;
    probed = false;
  }

  // Calls visit(Reg, Cell&) on every register of a State or a const State, typed or not.
  template <class Self, class Visit>
  static void each(Self& state, Visit visit) {
    for (unsigned i = 0; i < first_overflow; ++i) visit(static_cast<Reg>(i), state.machine[i]);
    for (unsigned i = 0; i < state.overflow.size(); ++i) visit(overflow_reg(i), state.overflow[i]);
    for (unsigned i = 0; i < state.slots.size(); ++i) visit(slot_reg(i), state.slots[i]);
  }
};

}  // namespace tal
