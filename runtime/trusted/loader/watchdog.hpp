// One thread for the process that stops overdue guests, so that a call need not read a clock or set a timer.
#pragma once

#include <atomic>

#include "runtime/trusted/loader/instance_lock.hpp"
#include "runtime/trusted/loader/sandbox.hpp"

namespace tal::runtime {

// While it lives, a call that is overdue is stopped: never early, and about a tenth late at most. The thread
// looks only at watches that are awake, and one falls asleep when its instance has been idle since the last look.
class Watch {
 public:
  Watch(Sandbox& sandbox, const Deadline& deadline, const InstanceLock& instance_lock);
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;
  ~Watch();

  // Whoever has taken the lock and started the deadline must see to it that the watch is awake.
  [[nodiscard]] bool awake() const { return awake_ && !recalled_; }
  // Starts the thread if need be. Throws SystemRefusal.
  void wake();
  // After the deadline has moved, so that the watch will be woken anew.
  void recall() { recalled_ = true; }

 private:
  struct Shared;
  static Shared& shared();
  static void start();
  static void outrank_caller();
  static void patrol();
  Nanoseconds look(Nanoseconds now);

  Sandbox& sandbox_;
  const Deadline& deadline_;
  const InstanceLock& lock_;
  std::atomic<bool> awake_ = false;
  Nanoseconds tickets_seen_ = 0;
  bool recalled_ = false;  // under the instance's lock
};

}  // namespace tal::runtime
