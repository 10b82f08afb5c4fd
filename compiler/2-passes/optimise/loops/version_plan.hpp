// Which tests before a loop would show its accesses to be in bounds.
#pragma once

#include <optional>
#include <vector>

#include "compiler/2-passes/optimise/analyses/integers.hpp"

namespace talc::optimise {

struct VersionPlan {
  // The accesses to one array or string at base + scale × counter + some constant.
  struct Stream {
    Linear length;
    Linear base;
    std::int64_t scale;
    // The constants, which reach to an access's last byte: with the counter at its start, and at its bound.
    Range at_start;
    Range at_bound;
    bool test_low = true;
    bool test_high = true;
  };
  struct Access {
    BlockId block;
    std::size_t position;
    std::size_t stream;
    std::int64_t offset;
  };
  // A variable that must be shown to be moderate, so that sums of it can't wrap.
  struct Moderate {
    VarId variable;
    bool may_be_negative;
  };

  LoopShape loop;
  Linear start;  // of the counter
  Linear bound;  // the counter's last value that passes the fast loop's test
  // Whether the fast loop stops when a whole step no longer fits, and leaves the rest to the checked one.
  bool stops_short = false;
  bool test_start = false;  // that the counter does not start beyond its bound
  std::vector<Moderate> moderates = {};
  std::vector<Stream> streams = {};
  std::vector<Access> accesses = {};

  // The two ends of a stream, less its base. Each is a form over the start or the bound.
  [[nodiscard]] Linear lowest(const Stream& stream) const;
  [[nodiscard]] Linear highest(const Stream& stream) const;
  [[nodiscard]] std::size_t tests() const;
};

// Nothing if there is too little to gain.
std::optional<VersionPlan> plan_version(const Shapes& shapes, const Integers& integers, const LoopShape& loop,
                                        const std::vector<bool>& doomed);

}  // namespace talc::optimise
