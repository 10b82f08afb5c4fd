// The ways in which a call into a guest ends without returning.
#pragma once

#include <atomic>
#include <cstdint>
#include <string>

#include "runtime/trusted/standard/standard.hpp"

namespace tal::runtime {

enum class Reason : std::uint8_t {
  Trap,       // a failed check, or the service Fail
  Exception,  // one that nothing handled
  Exit,       // the service Exit, or a halt under an export
  Mismatch,   // the host gave a value that is not of the type
  // These may strike in the middle of anything.
  Time,
  Heap,
  Stack,
  Fault,  // a machine fault that checked code can't cause: a bug of ours
};

struct Stop : Trap {
  Stop(Reason why, const std::string& message, int exit_status = 0) : Trap(message), reason(why), status(exit_status) {}
  Reason reason;
  int status;
};

// Whether the outermost call in progress is overdue. Only the watchdog reads a clock.
struct Deadline {
  std::atomic<std::uint64_t> call = 0;              // counts entries and exits, so it is odd during a call
  std::atomic<std::uint64_t> overdue = UINT64_MAX;  // the last value of `call` that lasted too long

  // Each does nothing the second time.
  void start() { call.store(call.load(std::memory_order_relaxed) | 1U, std::memory_order_relaxed); }
  void end() { call.store((call.load(std::memory_order_relaxed) + 1) / 2 * 2, std::memory_order_relaxed); }
  [[nodiscard]] bool passed() const { return overdue == call; }
  void check() const {
    if (passed()) throw stop();
  }
  static Stop stop() { return {Reason::Time, "out of time"}; }

  // Calls work(start, count) on each piece of `total` items, so that long work heeds the limit.
  template <class Work>
  void in_pieces(std::size_t total, Work work) const {
    constexpr std::size_t piece = std::size_t{1} << 18U;
    std::size_t start = 0;
    for (; total - start > piece; start += piece) {
      work(start, piece);
      check();
    }
    work(start, total - start);
  }
};

}  // namespace tal::runtime
