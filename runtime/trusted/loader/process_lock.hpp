// The lock on what all instances share: the fault handlers, and the debugger's list.
#pragma once

#include <pthread.h>

#include <mutex>
#include <new>

namespace tal::runtime {

// It is held across a fork, so a child never finds it taken by a thread that is gone.
inline std::mutex& process_mutex() {
  static constinit std::mutex mutex;
  constexpr auto unlock = [] { mutex.unlock(); };
  static const int failure = pthread_atfork([] { mutex.lock(); }, unlock, unlock);
  if (failure != 0) throw std::bad_alloc();
  return mutex;
}

}  // namespace tal::runtime
