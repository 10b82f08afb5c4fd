// Routes the machine's faults to the guest that caused them, and all others to the host's handlers.
#pragma once

#include "runtime/trusted/loader/sandbox.hpp"

namespace tal::runtime {

struct Running {
  Sandbox* sandbox;
  Word r15;
};

struct ThreadState {
  const Running* running = nullptr;  // null while the host's own code runs
  unsigned depth = 0;                // calls into guests that are in progress
  bool prepared = false;
};
// Initial-exec, because a signal handler reads it.
[[gnu::tls_model("initial-exec")]] inline thread_local constinit ThreadState this_thread;

// Puts our handlers in front of the host's, again if the host has replaced them.
void install_fault_handlers();
// Gives this thread a stack for signals if it has none, and lets faults through.
void prepare_thread();
// Whether this thread's own stack can take another round of a guest and a host function.
bool host_stack_has_room();

}  // namespace tal::runtime
