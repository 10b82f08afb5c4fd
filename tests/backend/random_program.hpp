// Seeded λH programs with the control flow and register pressure that front ends seldom produce.
#pragma once

#include <cstdint>

#include "compiler/calculi/ir/syntax.hpp"

namespace talc::backend_test {

// Well typed, and it ends: with a value, or with an uncaught exception.
ir::Program random_program(std::uint64_t seed);

}  // namespace talc::backend_test
