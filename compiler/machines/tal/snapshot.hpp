// The machine's state as text, for traces, for errors and for drawing.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compiler/machines/tal/machine.hpp"

namespace talc::machine {

// Everything in it is of bounded size, so long lists are cut short.
struct Snapshot {
  struct Value {
    std::string text;
    std::optional<Address> points_to = {};
  };
  struct Register {
    std::string name;
    Value value;
  };
  struct Cell {
    Address address;
    std::string label;
    Object::Form form;
    std::vector<Value> words;  // for text, the one literal
  };

  std::vector<Cell> heap;  // the nearest of what the registers and the frame reach, by address
  bool more_heap = false;
  std::vector<Register> registers;   // the frame's slots come last
  std::vector<std::string> callers;  // their blocks, the innermost first
  std::size_t depth = 0;             // how many there are in all
  tal::BlockId block{};
  std::uint32_t instruction = 0;
  std::string block_name;
  std::vector<std::string> variables;  // "a = int", if the machine keeps types
  std::vector<std::string> code;       // from this instruction on
};

Snapshot snapshot(const Machine& machine);
// Indented whole lines for H, R and I, and for the stack if there is one.
std::string snapshot_text(const Snapshot& snapshot);

// A word in the paper's notation: 5, ℓ2, loop[int], pack[int, ℓ2].
std::string word_text(const Machine& machine, Word word);
// The same, saying what kind of thing it is: "the int 5", "the tuple ℓ2".
std::string describe(const Machine& machine, Word word);

}  // namespace talc::machine
