// A module run as a whole program, with the standard imports.
#pragma once

#include "runtime/explain/loaded.hpp"
#include "runtime/standard/imports.hpp"
#include "runtime/trusted/limits.hpp"

namespace tal::runtime {

// Runs main, prints its value, and gives the exit status. A missing import or a trap is reported on
// the console's stream 2, under `name`. Output is flushed however the program ends.
int run_module(const Loaded& loaded, std::string_view name, const Limits& limits, Console& console);

// Writes to stream 2, if that can be done at all.
void complain(Console& console, std::string_view text);

}  // namespace tal::runtime
