#include "runtime/trusted/loader/instance_lock.hpp"

#include <linux/membarrier.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <thread>
#include <utility>

namespace tal::runtime {
namespace {

constexpr Word nobody = 1;

long membarrier(int command) { return syscall(SYS_membarrier, command, 0, 0); }

// Has every thread of the process pass a memory barrier. False if that has been forbidden since the favour was given.
bool fence_all_threads() {
  return membarrier(MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED) == 0 &&
         membarrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED) == 0;
}

}  // namespace

bool InstanceLock::try_exchange(Word thread) {
  constexpr unsigned many = 1000;
  if (taken_.exchange(true)) return false;
  const Word favoured = favoured_;
  if (favoured > nobody && favoured != thread) {
    favoured_ = nobody;
    // A processor's stores wait for nanoseconds, and never past an interrupt, so time does as well.
    if (!fence_all_threads()) std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  if (flag_) return taken_ = false;
  by_flag_ = false;
  running_ = std::exchange(last_thread_, thread) == thread ? running_ + 1 : 0;
  if (favoured == 0 && running_ == many && membarrier(MEMBARRIER_CMD_QUERY) >= MEMBARRIER_CMD_PRIVATE_EXPEDITED)
    favoured_ = thread;
  return true;
}

void InstanceLock::lock() {
  for (unsigned tries = 0; !try_lock(); tries = std::min(tries + 1, 32U))
    std::this_thread::sleep_for(std::chrono::microseconds(1 + tries * tries));
}

bool InstanceLock::held() const {
  const auto seen = [&] { return taken_ || flag_; };
  return seen() || (favoured_ > nobody && !fence_all_threads()) || seen();
}

}  // namespace tal::runtime
