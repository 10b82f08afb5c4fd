// Runs an object as a whole program, with the standard imports.
#pragma once

#include <string_view>

#include "runtime/standard/imports.hpp"
#include "runtime/trusted/limits.hpp"

namespace tal::runtime {

// Checks, loads and runs the object, prints its value, and gives the exit status. A refusal or a trap
// is reported on the console's stream 2, under `name`. Output is flushed however the program ends.
int run_object(std::string_view bytes, std::string_view name, const Limits& limits,
               Console& console = process_console());

}  // namespace tal::runtime
