// One reason to refuse a file, in words, and the two ways of showing it.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "verifier/source/diagnostic.hpp"

namespace tal {

// Any Diagnostic makes a Finding: `Finding{diagnostic}`.
struct Finding {
  Diagnostic diagnostic;  // its span is empty in an object
  std::string premise = {};
  std::string block = {};
  std::optional<std::uint32_t> offset = {};  // in an object, from the block's start
  std::string instruction = {};
  std::optional<std::vector<std::pair<std::string, std::string>>> registers = {};  // Γ, if in a block
  std::string explanation = {};                                                    // whole lines, for --explain
};

// For standard error. `file` names what has no place in `sources`.
std::string render(const SourceMap& sources, std::string_view file, const Finding& finding, bool colour = false);

// The line that --json prints for a file, with its newline. Warnings are listed apart, and leave "ok" true.
std::string to_json(const SourceMap& sources, std::string_view file, std::span<const Finding> findings);

}  // namespace tal
