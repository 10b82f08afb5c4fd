// Tells gdb the names of a guest's functions, through its interface for generated code.
#pragma once

#include <string>

#include "runtime/trusted/memory.hpp"

namespace tal::runtime {

// gdb's struct jit_code_entry.
struct DebugEntry {
  DebugEntry* next = nullptr;
  DebugEntry* previous = nullptr;
  const char* file = nullptr;
  std::uint64_t size = 0;
};

// An object's symbol table, which is the sender's and is not checked.
struct Symbols {
  // A file whose unchecked sections are damaged has none.
  explicit Symbols(std::string_view file);
  std::string table;
  std::string names;
};

// The names are known for as long as it lives, also to a debugger that attaches later.
class DebugSymbols {
 public:
  DebugSymbols(const Symbols& symbols, Region text);
  DebugSymbols(const DebugSymbols&) = delete;
  DebugSymbols& operator=(const DebugSymbols&) = delete;
  ~DebugSymbols();

 private:
  std::string file_;
  DebugEntry entry_;
};

}  // namespace tal::runtime
