// What `talc check` prints on request: a program's types, and its typing derivation.
#pragma once

#include <string>
#include <string_view>

#include "compiler/driver/pipeline.hpp"

namespace talc::driver {

// Of an accepted program, as text or as a line of JSON.
std::string types_report(Compilation& compilation, bool json);

// In the format "text", "json" or "latex", for a program that has met its checker, whatever the verdict. Empty if it
// could not even be read. Throws Failure if it is too long.
std::string derivation_report(Compilation& compilation, std::string_view format, bool colour);

}  // namespace talc::driver
