// Why an object could not be loaded, or an instance made, in one line.
#pragma once

#include <string>

#include "runtime/trusted/memory.hpp"
#include "verifier/trusted/check/refusal.hpp"

namespace tal::runtime {

// The place, the rule and what it requires.
std::string brief(const Refusal& refusal);

// Names the setting of the process or the system that is the cause, where one can be found.
std::string brief(const SystemRefusal& refusal);

}  // namespace tal::runtime
