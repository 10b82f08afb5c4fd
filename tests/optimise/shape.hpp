// Counts what is left in an optimised program.
#pragma once

#include <map>
#include <string>

#include "compiler/calculi/ir/syntax.hpp"

namespace tests {

// With every pass's output typechecked. The path's extension gives the language.
talc::ir::Program optimised(const std::string& path, const std::string& text, bool check_stages = true);

// By the names that `shape:` comments use.
std::map<std::string, int> shape_of(const talc::ir::Program& program);

}  // namespace tests
