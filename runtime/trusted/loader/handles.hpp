// The values that a host holds, by number.
#pragma once

#include <utility>

#include "runtime/trusted/loader/host_type.hpp"

namespace tal::runtime {

// A number is used once in the process, so a stale handle or another instance's is never found.
// Its low bits are its place in the table, and a number whose place is taken is passed over.
class Handles {
 public:
  struct Slot {
    std::uint64_t handle = 0;
    Value value{};
  };
  // Far above any size, so that neither is taken for the other.
  static constexpr std::uint64_t first = std::uint64_t{1} << 60U;

  // On a handle, it asks for that to be released as it is used.
  static constexpr std::uint64_t given = std::uint64_t{1} << 63U;

  std::uint64_t hold(Value value) {
    if (2 * count_ >= slots_.size()) resize(std::max<std::size_t>(16, 2 * slots_.size()));
    do {
      if (++last_ >= end_) take_numbers();
    } while (slot(last_).handle != 0);
    slot(last_) = {last_, value};
    ++count_;
    return last_;
  }
  [[nodiscard]] const Value* find(std::uint64_t handle) {
    return handle != 0 && count_ > 0 && slot(handle).handle == handle ? &slot(handle).value : nullptr;
  }
  void release(std::uint64_t handle) {
    if (find(handle) == nullptr) return;
    slot(handle) = {};
    if (--count_ == 0 && slots_.size() > block) slots_ = std::vector<Slot>();
  }
  [[nodiscard]] std::span<const Slot> slots() const { return slots_; }

 private:
  static constexpr std::size_t block = 8192;

  Slot& slot(std::uint64_t handle) { return slots_[handle & (slots_.size() - 1)]; }
  // Numbers that had different places still do, as the table only grows.
  void resize(std::size_t size) {
    for (const Slot& old : std::exchange(slots_, std::vector<Slot>(size))) {
      if (old.handle != 0) slot(old.handle) = old;
    }
  }
  // Enough to go round the table, half of which is free.
  void take_numbers() {
    static std::atomic<std::uint64_t> next = first;
    const std::size_t count = std::max(block, slots_.size());
    last_ = next.fetch_add(count);
    end_ = last_ + count;
  }

  std::vector<Slot> slots_;
  std::size_t count_ = 0;
  std::uint64_t last_ = 0;
  std::uint64_t end_ = 0;
};

}  // namespace tal::runtime
