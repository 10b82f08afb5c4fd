// The imports that talrun grants. The interpreters call the same functions.
//
//   io.write  (int, string, int, int) -> unit   stream (1 or 2), text, start, count
//   io.flush  (int) -> unit
//   io.read   (bytes, int, int) -> int          from standard input; 0 at its end
//   io.clock  () -> float                       processor seconds
//   float.format (string, float) -> string      one printf conversion, such as "%-8.3f"
//   float.valid  (string) -> bool               whether it is a number as strtod reads them, in 64 KB at most
//   float.parse  (string) -> float
//   math.NAME (float) -> float                  sin cos tan asin acos atan sinh cosh tanh exp exp2 expm1
//                                               log log2 log10 log1p cbrt floor ceil trunc round erf erfc
//   math.NAME (float, float) -> float           pow atan2 fmod hypot
//   math.ldexp (float, int) -> float
//   math.fma (float, float, float) -> float
//   sys.arguments, sys.environment, file.folders  () -> string     the lists of system.hpp's Authority
//   file.open (int, string, int, int) -> int    and read, write, seek, close, remove, mkdir and rename: see System
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "runtime/trusted/loader/plain_call.hpp"

namespace tal::runtime {

class System;

// Where a program's input and output go. Either call may throw Trap.
class Console {
 public:
  virtual ~Console() = default;
  virtual void write(int stream, std::string_view text) = 0;
  virtual void flush(int stream) = 0;
  virtual std::size_t read(std::span<char> buffer) = 0;
  // Waits a few milliseconds at most. True if a read of stream 0, or a write of a page to another, would not block.
  virtual bool ready(int /*stream*/) { return true; }
  // Nothing is granted in the default one.
  virtual System& system();
};

// The process's own streams. Standard output is buffered until a flush, a read or a write to standard error.
Console& process_console();

constexpr std::size_t longest_float = 65'536;

struct StandardImport {
  std::string_view name;
  std::string_view type;                                // written as above
  Answer (*call)(Console&, std::span<const Argument>);  // throws Trap for a bad argument
  // The same function, for those of one or two floats alone.
  double (*unary)(double) = nullptr;
  double (*binary)(double, double) = nullptr;
};

std::span<const StandardImport> standard_imports();
const StandardImport* find_standard_import(std::string_view name);

}  // namespace tal::runtime
