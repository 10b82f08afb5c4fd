// Running the lowering passes on a source text, with every stage checked.
#pragma once

#include <functional>
#include <string>

#include "compiler/calculi/f/syntax.hpp"
#include "compiler/calculi/ir/syntax.hpp"

namespace talc::stage_tests {

struct Route {
  const char* name;
  bool paper;
  bool packages;
};
constexpr Route tuned_route{"join points, flat closures", false, false};
constexpr Route routes[] = {tuned_route,
                            {"join points, packages", false, true},
                            {"paper, packages", true, true},
                            {"paper, flat closures", true, false}};

// Parsed and checked.
f::Program system_f(const std::string& text);

// Takes a K program to A, and shows `visit` each of the four stages.
void lower_checked(ir::Program& program, bool packages, const std::function<void(ir::Program&)>& visit);

// What the program prints, and then its exit status or its trap.
std::string behaviour(const f::Program& program);
std::string behaviour(const ir::Program& program);

}  // namespace talc::stage_tests
