// Routes the machine's faults to the guest that caused them, and all others to the host's handlers.
#pragma once

#include <ctime>

#include "runtime/trusted/loader/sandbox.hpp"

namespace tal::runtime {

struct Running {
  Sandbox* sandbox;
  Word r15;
};

// Where on a stack the newest host function was called, and how many more are just above it.
struct HostFrame {
  Word address = 0;
  unsigned depth = 0;
};

struct ThreadState {
  const Running* running = nullptr;  // null while the host's own code runs
  HostFrame host_frame;
  Word tick = 0;         // of the coarse clock, at the last review
  unsigned reviews = 0;  // in that tick
};
// Initial-exec, because a signal handler reads it.
[[gnu::tls_model("initial-exec")]] inline thread_local constinit ThreadState this_thread;

// A call may end on another thread than it began on. Out of line, this can't use the old thread's state.
[[gnu::noinline]] inline void leave_guest() { this_thread.running = nullptr; }

// Puts our handlers in front of the host's, again if the host has replaced them.
void install_fault_handlers();
// The same for SIGSEGV alone, also from a signal handler. False if that thread was changing the handlers itself.
bool reclaim_faults();
// That, and gives this thread a stack for signals if it has none, and lets faults through. Throws SystemRefusal.
void review_thread();

// Only the kernel knows whether another library has undone all that, and asking it costs as much as fifty calls.
// So it is asked before the first few calls in each tick of the coarse clock, which for most hosts is before every
// call.
inline bool review_is_due() {
  constexpr unsigned most = 8;
  timespec now;
  clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
  const Word tick = static_cast<Word>(now.tv_sec << 32U | now.tv_nsec);
  if (tick == this_thread.tick) return this_thread.reviews < most;
  this_thread.tick = tick;
  this_thread.reviews = 0;
  return true;
}

}  // namespace tal::runtime
