// Register allocation: from blocks over temporaries to pieces of TAL, which still lack labels and frames.
#pragma once

#include <vector>

#include "compiler/3-backend/code.hpp"
#include "compiler/3-backend/select/symbols.hpp"

namespace talc::backend {

using Code = std::vector<tal::Instruction>;

// One block's code. A guard's target and a call's handler hold an Escape in place of a label. The last instruction
// is the block's terminator, if that is a Branch, a Switch or a way out of the function.
struct Piece {
  Code code;
  std::vector<Code> edges;       // the moves on each edge
  std::vector<tal::Hint> hints;  // if several edges lead here
  std::vector<tal::Invariant> invariants;
  bool live_slots = false;   // on entry
  bool needs_frame = false;  // a slot is live on entry, or used inside
  bool settled = false;      // the head of a loop that is worth setting up for
};

struct Allocation {
  std::vector<Piece> pieces;  // by block
  std::uint32_t frame_size = 0;
};

// The function is arranged, and `types` has entered its Δ.
Allocation allocate_registers(const Function& function, TypeTranslator& types, Symbols& symbols, tal::Program& program);

}  // namespace talc::backend
