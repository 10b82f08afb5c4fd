// The lock on an instance. proofs-notes/calls.md says why it excludes.
#pragma once

#include <atomic>

#include "runtime/trusted/memory.hpp"

namespace tal::runtime {

// An atomic exchange would be a quarter of a call's cost. So the first thread that takes the lock many times running
// is favoured: it only raises a flag of its own. The next other thread ends that for good, and pays for both.
class InstanceLock {
 public:
  [[nodiscard]] bool try_lock() {
    const Word thread = address_of(__builtin_thread_pointer());
    if (favoured_.load(std::memory_order_relaxed) != thread) return try_exchange(thread);
    flag_.store(true, std::memory_order_relaxed);
    std::atomic_signal_fence(std::memory_order_seq_cst);
    if (favoured_ == thread) return by_flag_ = true;
    flag_.store(false, std::memory_order_release);
    return try_exchange(thread);
  }
  void lock();
  void unlock() { (by_flag_ ? flag_ : taken_).store(false, std::memory_order_release); }

  // From any thread. If this is false, whoever takes the lock next sees what that thread has written.
  [[nodiscard]] bool held() const;

 private:
  bool try_exchange(Word thread);

  std::atomic<bool> taken_ = false;
  std::atomic<bool> flag_ = false;
  std::atomic<Word> favoured_ = 0;  // then, for good, `nobody`
  // Under the lock.
  bool by_flag_ = false;
  Word last_thread_ = 0;
  unsigned running_ = 0;
};

}  // namespace tal::runtime
