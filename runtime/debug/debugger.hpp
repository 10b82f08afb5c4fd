// Tells gdb and perf about a guest's code, through their interfaces for generated code.
#pragma once

#include <string>

#include "runtime/debug/debug_data.hpp"
#include "runtime/trusted/memory.hpp"

namespace tal::debug {

// gdb's struct jit_code_entry.
struct DebugEntry {
  DebugEntry* next = nullptr;
  DebugEntry* previous = nullptr;
  const char* file = nullptr;
  std::uint64_t size = 0;
};

// From now on, guests' functions are listed in /tmp/perf-PID.map, where perf looks. So they are if TAL_PERF_MAP is set.
void ask_for_perf_map();

// The functions' names are known for as long as it lives, also to a debugger that attaches later. Lines and frames are
// known only to one that is attached already, since a host should not pay for them otherwise.
class Announcement {
 public:
  Announcement(const DebugData& data, runtime::Region text);
  Announcement(const Announcement&) = delete;
  Announcement& operator=(const Announcement&) = delete;
  ~Announcement();

 private:
  std::string file_;
  DebugEntry entry_;
};

}  // namespace tal::debug
