// What each pass makes of a type. A pass preserves types if it takes a term of type τ to one of τ's translation.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "compiler/driver/pipeline.hpp"

namespace talc::explore {

// At the stages k, c, h, a and tal.
using TranslatedType = std::vector<std::string>;

// For each of some types of a checked program. They are found by compiling a function that takes the type, so they are
// the passes' own work. Empty if that meets a limit.
std::vector<TranslatedType> translate_types(const f::Program& program, std::span<const TypeId> types,
                                            driver::Mode mode);

}  // namespace talc::explore
