// Tells gdb the names of a guest's functions, through its interface for generated code.
#pragma once

#include <string>

#include "runtime/trusted/loader/module.hpp"

namespace tal::runtime {

// gdb's struct jit_code_entry.
struct DebugEntry {
  DebugEntry* next = nullptr;
  DebugEntry* previous = nullptr;
  const char* file = nullptr;
  std::uint64_t size = 0;
};

// The names are known for as long as it lives, also to a debugger that attaches later.
class DebugSymbols {
 public:
  DebugSymbols(const Module& module, Region text);
  DebugSymbols(const DebugSymbols&) = delete;
  DebugSymbols& operator=(const DebugSymbols&) = delete;
  ~DebugSymbols();

 private:
  std::string file_;
  DebugEntry entry_;
};

}  // namespace tal::runtime
