// How much time, memory and fuel an instance may use.
#pragma once

#include <cstddef>
#include <cstdint>

namespace tal::runtime {

constexpr std::size_t megabyte = std::size_t{1} << 20U;

struct Limits {
  double seconds = 0;          // of real time, for each call from the host; 0 for no limit
  std::size_t heap_bytes = 0;  // run_module takes 0 as half of the machine's memory
  std::size_t stack_bytes = 512 * megabyte;
  bool collect_always = false;  // for tests: a collection at every allocation
  std::uint64_t fuel = 0;       // for each call from the host; 0 for no limit
};

// For one call. A field of 0 leaves the instance's limit in force.
struct CallLimits {
  double seconds = 0;
  std::uint64_t fuel = 0;
};

}  // namespace tal::runtime
