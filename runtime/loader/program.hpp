// A module run as a whole program, with the standard imports.
#pragma once

#include "runtime/loader/instance.hpp"

namespace tal::runtime {

// The console must outlive every instance that is given the grant.
Grant standard_grant(const StandardImport& import, Console& console);

// Runs main, prints its value, and gives the exit status. A missing import or a trap is reported on
// the console's stream 2, under `name`. Output is flushed however the program ends.
int run_module(std::shared_ptr<const Module> module, std::string_view name, Limits limits, Console& console);

}  // namespace tal::runtime
