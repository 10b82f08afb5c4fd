// A metered guest's fuel. Its code pays from a word in the context, which is given a slice at a time.
#pragma once

#include "runtime/trusted/deadline.hpp"

namespace tal::runtime {

// What is counted does not depend on the slices, so it is the same in every run.
class Meter {
 public:
  // A guest without a meter is charged only by the runtime, from a slice that never ends.
  Meter(std::int64_t& in_hand, bool metered, const Deadline& deadline)
      : in_hand_(in_hand), slice_(metered ? 16'384 : INT64_MAX), deadline_(deadline) {}

  // Since the instance was made.
  [[nodiscard]] std::uint64_t used() const { return issued_ - static_cast<std::uint64_t>(in_hand_); }
  // What used() will be after this much more, where 0 is no limit.
  [[nodiscard]] std::uint64_t after(std::uint64_t fuel) const {
    return fuel == 0 || fuel > UINT64_MAX - used() ? UINT64_MAX : used() + fuel;
  }

  // `last` is at least used().
  void allow_up_to(std::uint64_t last) {
    last_ = last;
    issue(used());
  }
  // Fewer than 2⁶² units.
  void charge(std::uint64_t units) {
    in_hand_ -= static_cast<std::int64_t>(units);
    if (in_hand_ < 0) refuel();
  }
  void refuel() {
    const bool spent = used() > last_;
    issue(std::min(used(), last_));
    if (spent) throw Stop(Reason::Fuel, "out of fuel");
    deadline_.check();
  }

 private:
  void issue(std::uint64_t used) {
    const std::uint64_t slice = std::min(slice_, last_ - used);
    in_hand_ = static_cast<std::int64_t>(slice);
    issued_ = used + slice;
  }

  std::int64_t& in_hand_;
  const std::uint64_t slice_;
  const Deadline& deadline_;
  std::uint64_t issued_ = 0;
  std::uint64_t last_ = UINT64_MAX;
};

}  // namespace tal::runtime
