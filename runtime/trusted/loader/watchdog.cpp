#include "runtime/trusted/loader/watchdog.hpp"

#include <pthread.h>

#include <algorithm>
#include <condition_variable>
#include <memory>
#include <unordered_set>

#include "runtime/trusted/loader/process_lock.hpp"

namespace tal::runtime {

struct Watch::Shared {
  std::condition_variable changed;
  std::unordered_set<Watch*> watches;
  Seconds period = Seconds::max();  // of the thread's present sleep
};

// Never destroyed, because the thread is never joined.
Watch::Shared& Watch::shared() {
  static Shared* const state = [] {
    const auto in_child = [] {
      started_ = false;
      std::construct_at(&shared().changed);
    };
    auto made = std::make_unique<Shared>();
    if (pthread_atfork(nullptr, nullptr, in_child) != 0) throw std::bad_alloc();
    return made.release();
  }();
  return *state;
}

Watch::Watch(Sandbox& sandbox, double seconds) : sandbox_(sandbox), limit_(seconds) {
  const std::lock_guard lock(process_mutex());
  shared().watches.insert(this);
  if (period() < shared().period) {
    shared().period = period();
    shared().changed.notify_one();
  }
}

Watch::~Watch() {
  const std::lock_guard lock(process_mutex());
  shared().watches.erase(this);
}

// The thread starts with every signal blocked, so that none of the host's goes to it.
void Watch::start() {
  const std::lock_guard lock(process_mutex());
  if (started_) return;
  sigset_t all;
  sigset_t previous;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &previous);
  pthread_t thread{};
  const int failure = pthread_create(
      &thread, nullptr,
      [](void*) -> void* {
        patrol();
        return nullptr;
      },
      nullptr);
  pthread_sigmask(SIG_SETMASK, &previous, nullptr);
  if (failure != 0) throw std::bad_alloc();
  pthread_setname_np(thread, "tal-watchdog");
  pthread_detach(thread);
  started_ = true;
}

Watch::Seconds Watch::period() const { return std::clamp(limit_ / 20, Seconds(0.001), Seconds(0.1)); }

// An interruption can cross with the end of a call and be undone, so it is repeated at every look.
void Watch::look(Clock::time_point now) {
  const std::uint64_t call = sandbox_.deadline.call;
  if (call != seen_call_) {
    seen_call_ = call;
    seen_at_ = Clock::now();
  } else if (call % 2 == 1 && now - seen_at_ >= limit_) {
    sandbox_.deadline.overdue = call;
    sandbox_.interrupt();
  }
}

// The thread ends when it has been idle for a while, or it would keep a process alive after the host's last thread.
void Watch::patrol() {
  constexpr Seconds linger(0.2);
  Shared& state = shared();
  std::unique_lock lock(process_mutex());
  while (true) {
    const Clock::time_point now = Clock::now();
    state.period = Seconds::max();
    for (Watch* const watch : state.watches) {
      watch->look(now);
      state.period = std::min(state.period, watch->period());
    }
    const bool idle = state.watches.empty();
    state.changed.wait_for(lock, idle ? linger : state.period);
    if (idle && state.watches.empty() && Clock::now() - now >= linger) break;
  }
  started_ = false;
}

}  // namespace tal::runtime
