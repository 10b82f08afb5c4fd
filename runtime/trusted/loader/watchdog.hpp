// One thread for the process that stops overdue guests, so that a call need not read a clock or set a timer.
#pragma once

#include <atomic>
#include <chrono>

#include "runtime/trusted/loader/sandbox.hpp"

namespace tal::runtime {

// While it lives, a call that lasts `seconds` is stopped: never early, and about a tenth late at most.
class Watch {
 public:
  Watch(Sandbox& sandbox, double seconds);
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;
  ~Watch();

  // Before each call, because the thread ends when idle, and does not survive a fork.
  static void ensure_started() {
    if (!started_.load(std::memory_order_relaxed)) start();
  }

 private:
  using Clock = std::chrono::steady_clock;
  using Seconds = std::chrono::duration<double>;
  struct Shared;

  static Shared& shared();
  static void start();
  static void patrol();
  [[nodiscard]] Seconds period() const;
  void look(Clock::time_point now);

  static inline std::atomic<bool> started_ = false;
  Sandbox& sandbox_;
  Seconds limit_;
  std::uint64_t seen_call_ = 0;
  Clock::time_point seen_at_;
};

}  // namespace tal::runtime
