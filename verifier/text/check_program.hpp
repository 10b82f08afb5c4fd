// Checks a program that is held whole, for tools that report more than its first fault.
#pragma once

#include <vector>

#include "verifier/trusted/check/checker.hpp"

namespace tal {

// Each one keeps a register file, which may be large.
constexpr std::size_t max_refusals = 100;

// The first refusal of the declarations or, if they hold, of each block. Empty if the program is well typed.
std::vector<Refusal> check_program(Program& program, Observer* observer = nullptr);

}  // namespace tal
