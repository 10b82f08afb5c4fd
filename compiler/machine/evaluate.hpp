// Runs TAL on the paper's abstract machine.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

#include "runtime/standard.hpp"
#include "tal/text/names.hpp"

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
};

// Prints the value and gives the exit status. The program need not be well typed. Throws Trap, Stuck or OutOfSteps.
int evaluate(tal::NamedProgram& named, tal::runtime::Console& console, const Options& options = {});

}  // namespace talc::machine
