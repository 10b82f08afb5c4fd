// Puts an exploration, the script and the style into one HTML file.
#pragma once

#include <string>

#include "compiler/explore/exploration.hpp"

namespace talc::explore {

std::string page_of(const Exploration& exploration, const driver::Compilation& compilation);

}  // namespace talc::explore
