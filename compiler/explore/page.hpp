// Puts an exploration, the script and the style into one HTML file.
#pragma once

#include <span>
#include <string>

#include "compiler/explore/exploration.hpp"
#include "verifier/source/embedded.hpp"

namespace talc::explore {

// The files of compiler/explore/page, which the build embeds.
std::span<const tal::EmbeddedFile> page_files();

std::string page_of(const Exploration& exploration, const driver::Compilation& compilation);

}  // namespace talc::explore
