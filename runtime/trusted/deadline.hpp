// Whether the calls in progress on an instance have to stop: they are overdue, or have been interrupted.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>

#include "runtime/trusted/stop.hpp"

namespace tal::runtime {

// On the steady clock.
using Nanoseconds = std::int64_t;
constexpr Nanoseconds never = INT64_MAX;

inline Nanoseconds clock_now() { return std::chrono::steady_clock::now().time_since_epoch().count(); }
inline Nanoseconds span_of(double seconds) {
  return seconds > 0 && seconds < 4e9 ? static_cast<Nanoseconds>(seconds * 1e9) + 1 : never;
}

// A call reads no clock. It leaves a ticket, and whoever first looks at that turns it into the time when it is due.
class Deadline {
 public:
  // If it is `watched`, another thread does the looking. Otherwise `check` does.
  Deadline(double seconds, bool watched) : limit_(span_of(seconds)), watched_(watched) {}
  [[nodiscard]] Nanoseconds limit() const { return limit_; }

  // For the thread that holds the instance.
  void start() {
    const Nanoseconds ticket = tickets() - 1;
    ticket_.store(ticket, std::memory_order_relaxed);
    due_.store(limit_ == never ? never : ticket, std::memory_order_relaxed);
  }
  void end() { due_.store(idle, std::memory_order_relaxed); }
  void move_to(Nanoseconds due) {
    change([&](Nanoseconds old) { return old == interrupted ? old : due; });
  }
  [[nodiscard]] bool is_set() const { return due_.load(std::memory_order_relaxed) != never; }
  // Before work that makes no checks.
  void settle() const {
    if (!watched_ && due_.load(std::memory_order_relaxed) < 0) look(0);
  }
  void check() const {
    if (!watched_ && is_set()) look(clock_now());
    if (passed()) throw stop();
  }
  [[nodiscard]] Stop stop() const {
    return due_ == interrupted ? Stop(Reason::Interrupted, "interrupted") : Stop(Reason::Time, "out of time");
  }

  // For any thread, and for signal handlers.
  [[nodiscard]] bool passed() const { return has_passed(due_); }
  // It changes with each outermost call.
  [[nodiscard]] Nanoseconds tickets() const { return ticket_.load(std::memory_order_relaxed); }
  // False if no call is in progress.
  bool interrupt() {
    return change([](Nanoseconds old) { return old == idle ? old : interrupted; }) != idle;
  }
  // Gives the time at which calls are due: `never` if there is none in progress, and a past one once they have to stop.
  Nanoseconds look(Nanoseconds now) const {
    const Nanoseconds due = change([&](Nanoseconds old) {
      if (old < 0) return clock_now() + limit_;  // `now` may be from before the call
      return old > interrupted && old <= now ? expired : old;
    });
    return due == idle ? never : due;
  }
  static bool has_passed(Nanoseconds due) { return due == expired || due == interrupted; }

  // Calls work(start, count) on each piece of `total` items, so that long work heeds the limit.
  template <class Work>
  void in_pieces(std::size_t total, Work work) const {
    constexpr std::size_t piece = std::size_t{1} << 16U;
    std::size_t start = 0;
    for (; total - start > piece; start += piece) {
      work(start, piece);
      check();
    }
    work(start, total - start);
  }

 private:
  // What `due_` holds when it is not a time. Tickets are negative, and each is used once.
  static constexpr Nanoseconds idle = 0;
  static constexpr Nanoseconds expired = 1;
  static constexpr Nanoseconds interrupted = 2;

  template <class Change>
  Nanoseconds change(Change changed) const {
    for (Nanoseconds old = due_;;) {
      const Nanoseconds due = changed(old);
      if (due == old || due_.compare_exchange_weak(old, due)) return due;
    }
  }

  mutable std::atomic<Nanoseconds> due_ = idle;
  std::atomic<Nanoseconds> ticket_ = 0;
  const Nanoseconds limit_;
  const bool watched_;
};

}  // namespace tal::runtime
