// Runs TAL on the paper's abstract machine.
#pragma once

#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>

#include "runtime/standard/imports.hpp"
#include "verifier/text/names.hpp"

namespace talc::machine {

// No rule of the machine applies. A well-typed program never gets here.
struct Stuck : std::runtime_error {
  Stuck(const std::string& why, tal::Span where) : std::runtime_error(why), span(where) {}
  tal::Span span;
  std::string state;  // whole lines that show (H, R, I)
};

struct OutOfSteps : std::runtime_error {
  OutOfSteps() : std::runtime_error("the step limit is reached") {}
};

struct Options {
  bool trace = false;  // writes (H, R, I) to the console's standard output before each step
  std::uint64_t max_steps = UINT64_MAX;
  // After every step, types the state against what the checker says of that place, and is Stuck if it
  // can't. Only for a well-typed program.
  bool retype = false;
  // In the machine's own bytes, which are several times the real ones. Going over is a Trap.
  std::size_t max_heap = std::size_t{4} << 30U;
  std::size_t max_stack = std::size_t{1} << 30U;
};

// Prints the value and gives the exit status. The program need not be well typed, and may be a decoded
// object's. Throws Trap, Stuck or OutOfSteps.
int evaluate(tal::Program& program, const tal::Names& names, tal::runtime::Console& console,
             const Options& options = {});

inline int evaluate(tal::NamedProgram& named, tal::runtime::Console& console, const Options& options = {}) {
  return evaluate(named.program, named.names, console, options);
}

}  // namespace talc::machine
