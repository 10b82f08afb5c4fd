// Whether the turns of a loop may be taken several at once: its accesses, its sums, and which accesses may overlap.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <vector>

#include "compiler/3-backend/select/bounds.hpp"

namespace talc::backend {

struct VectorLoop {
  // An access at counter + offset.
  struct Access {
    const ir::Declaration* declaration;
    ir::BlockId block;
    ir::Atom sequence;
    optimise::Linear offset;
    bool writes;
    bool conditional;

    [[nodiscard]] bool same_place(const Access& other) const {
      return sequence == other.sequence && offset == other.offset;
    }
  };
  // A parameter to which each turn only adds.
  struct Sum {
    std::size_t position;
    ir::Atom next;                     // its value at the end of a turn, before any mask
    std::optional<std::int64_t> mask;  // of low bits
  };
  // The turns must be taken singly if the distance is within the range, and the two sequences are one.
  struct Hazard {
    ir::Atom first;
    ir::Atom second;
    optimise::Linear distance;
    optimise::Range range;
    bool operator==(const Hazard&) const = default;
  };

  const optimise::LoopShape& shape;
  bool on_bytes = false;
  std::vector<Access> accesses = {};  // in the order of the code
  std::vector<Sum> sums = {};
  std::set<ir::VarId> partial_sums = {};  // the sums' parameters, and all that is computed from them
  std::vector<Hazard> hazards = {};

  // Of bytes, one vector; of words, two.
  [[nodiscard]] std::int64_t turns() const { return on_bytes ? 16 : 4; }
};

std::optional<VectorLoop> vector_loop(const Bounds& bounds, const optimise::LoopShape& loop);

}  // namespace talc::backend
