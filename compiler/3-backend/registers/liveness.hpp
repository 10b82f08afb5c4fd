// Which temporaries are live where, and how far off the next use of each is.
#pragma once

#include <limits>
#include <vector>

#include "compiler/3-backend/code.hpp"

namespace talc::backend {

// Instructions along the shortest path. What makes a use less worth a register counts as a long way.
using Distance = std::uint64_t;
constexpr Distance past_loop = 1U << 12U;
constexpr Distance past_rare_edge = 1U << 14U;
constexpr Distance past_call = 1U << 20U;
constexpr Distance never = std::numeric_limits<Distance>::max();

struct Use {
  Temp temp;
  std::uint32_t distance;
};

// How many temporaries are live at once: words, then floats.
using Pressure = std::array<std::uint32_t, 2>;

struct Liveness {
  struct OfBlock {
    std::vector<Use> through;          // live on entry, apart from the parameters
    std::vector<Distance> parameters;  // `never` for a dead one
    Distance length = 0;
  };
  std::vector<OfBlock> blocks;
  std::vector<Pressure> pressure;  // by loop; Outside has the whole function's
  std::vector<bool> crosses_call;  // by temporary

  const OfBlock& operator[](BlockId id) const { return blocks[index(id)]; }
};

Liveness analyse_liveness(const Function& function);

constexpr Distance length_of(const Instruction& instruction) { return instruction.op == Op::Call ? past_call : 1; }

// The next use of each temporary, measured from a block's start, during a backward walk over that block.
class NextUses {
 public:
  explicit NextUses(const Function& function) : function_(function), at_(function.temporaries.size(), never) {}

  void start_at_end(BlockId block, const Liveness& liveness);
  [[nodiscard]] Distance operator[](Temp temp) const { return at_[index(temp)]; }
  void set(Temp temp, Distance position);
  // Includes every temporary that has been live since the block's end.
  [[nodiscard]] const std::vector<Temp>& seen() const { return seen_; }

 private:
  const Function& function_;
  std::vector<Distance> at_;
  std::vector<Temp> seen_;
};

}  // namespace talc::backend
