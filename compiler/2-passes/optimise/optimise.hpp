// The whole-program optimiser. Every pass preserves types and meaning.
#pragma once

#include <functional>
#include <string_view>

#include "compiler/calculi/f/syntax.hpp"
#include "compiler/calculi/ir/syntax.hpp"

namespace talc::optimise {

// On checked F, which stays annotated: drops dead bindings, and copies polymorphic values for the
// types at which they are used.
void specialise(f::Program& program);

// On K. Calls `after_pass`, if it is set, whenever a pass has changed the program.
void run(ir::Program& program, const std::function<void(std::string_view pass)>& after_pass);

}  // namespace talc::optimise
