#include "runtime/trusted/loader/watchdog.hpp"

#include <pthread.h>
#include <sched.h>

#include <condition_variable>
#include <cstring>
#include <unordered_set>
#include <utility>

namespace tal::runtime {

// All under its mutex, which is held across a fork.
struct Watch::Shared {
  std::mutex mutex;
  std::condition_variable changed;
  std::unordered_set<Watch*> awake;
  std::size_t watches = 0;
  Nanoseconds next_look = never;
  std::optional<pthread_t> thread;
  int priority = 0;  // the thread's, if it is a real-time one
};

// Never destroyed, because the thread is never joined.
Watch::Shared& Watch::shared() {
  static Shared* const state = [] {
    const auto in_child = [] {
      for (Watch* const watch : shared().awake) watch->awake_ = false;
      shared().thread.reset();
      std::construct_at(&shared().changed);
      shared().mutex.unlock();
    };
    auto made = std::make_unique<Shared>();
    if (pthread_atfork([] { shared().mutex.lock(); }, [] { shared().mutex.unlock(); }, in_child) != 0)
      throw std::bad_alloc();
    return made.release();
  }();
  return *state;
}

Watch::Watch(Sandbox& sandbox, const Deadline& deadline, const InstanceLock& instance_lock)
    : sandbox_(sandbox), deadline_(deadline), lock_(instance_lock) {
  const std::lock_guard lock(shared().mutex);
  ++shared().watches;
}

Watch::~Watch() {
  const std::lock_guard lock(shared().mutex);
  shared().awake.erase(this);
  if (--shared().watches == 0) shared().changed.notify_one();
}

void Watch::wake() {
  Shared& state = shared();
  const std::lock_guard lock(state.mutex);
  if (!state.thread) start();
  outrank_caller();
  state.awake.insert(this);
  recalled_ = false;
  const Nanoseconds next = look(clock_now());
  if (next >= state.next_look) return;
  state.next_look = next;
  state.changed.notify_one();
}

// The thread has every signal blocked, so that none of the host's goes to it. It takes neither the
// processors nor the priority of whichever thread happens to start it, where the system allows that.
void Watch::start() {
  sigset_t all;
  sigset_t previous;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &previous);
  pthread_t thread{};
  const auto run = [](void*) -> void* {
    patrol();
    return nullptr;
  };
  const int failure = pthread_create(&thread, nullptr, run, nullptr);
  pthread_sigmask(SIG_SETMASK, &previous, nullptr);
  if (failure != 0) throw SystemRefusal(SystemRefusal::Step::Thread, failure);
  cpu_set_t everywhere;
  std::memset(&everywhere, 0xFF, sizeof everywhere);
  pthread_setaffinity_np(thread, sizeof everywhere, &everywhere);
  const sched_param ordinary{};
  pthread_setschedparam(thread, SCHED_OTHER, &ordinary);
  pthread_setname_np(thread, "tal-watchdog");
  pthread_detach(thread);
  shared().thread = thread;
  shared().priority = 0;
}

// A real-time guest keeps every lesser thread off its processor.
void Watch::outrank_caller() {
  Shared& state = shared();
  sched_param wanted{};
  if (sched_getparam(0, &wanted) != 0 || wanted.sched_priority == 0 || wanted.sched_priority < state.priority) return;
  ++wanted.sched_priority;
  const int failure = pthread_setschedparam(*state.thread, SCHED_FIFO, &wanted);
  if (failure == 0) state.priority = wanted.sched_priority;
  cpu_set_t allowed;
  if (failure != 0 && pthread_getaffinity_np(*state.thread, sizeof allowed, &allowed) == 0 && CPU_COUNT(&allowed) < 2)
    throw SystemRefusal(SystemRefusal::Step::Priority, failure);
}

// Gives the time for the next look, or `never` if the watch has fallen asleep. A call takes the lock and then reads
// `awake_`; this clears `awake_` and then reads the lock. So one of the two sees the other.
Nanoseconds Watch::look(Nanoseconds now) {
  const Nanoseconds tickets = deadline_.tickets();
  const bool used = std::exchange(tickets_seen_, tickets) != tickets;
  awake_ = used;
  const bool held = used || lock_.held();
  const Nanoseconds due = deadline_.look(now);
  const bool passed = Deadline::has_passed(due);
  if (passed) sandbox_.close_code();
  if (!held && (passed || due == never)) return never;
  awake_ = true;
  const Nanoseconds next = now + std::clamp<Nanoseconds>(deadline_.limit() / 20, 1'000'000, 100'000'000);
  return passed ? next : std::min(next, due);
}

// The thread ends a while after the last watch, or it would keep a process alive after the host's last thread.
void Watch::patrol() {
  constexpr std::chrono::milliseconds linger(200);
  Shared& state = shared();
  std::unique_lock lock(state.mutex);
  while (true) {
    const Nanoseconds now = clock_now();
    state.next_look = never;
    std::erase_if(state.awake, [&](Watch* watch) {
      const Nanoseconds next = watch->look(now);
      state.next_look = std::min(state.next_look, next);
      return next == never;
    });
    if (state.next_look != never) {
      state.changed.wait_for(lock, std::chrono::nanoseconds(state.next_look - now));
    } else if (state.watches > 0) {
      state.changed.wait(lock);
    } else if (state.changed.wait_for(lock, linger) == std::cv_status::timeout && state.watches == 0) {
      break;
    }
  }
  state.thread.reset();
}

}  // namespace tal::runtime
