// An object's machine code as Zydis reads it, beside the TAL that the verifier reads from the same bytes.
#pragma once

#include <string_view>
#include <vector>

#include "compiler/driver/views.hpp"

namespace talc::driver {

// The object has been accepted, and was assembled from `named`. The padding between blocks is left out.
std::vector<Line> machine_lines(std::string_view object, tal::NamedProgram& named);

}  // namespace talc::driver
