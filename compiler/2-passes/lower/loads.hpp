// Placing the loads of values that live in a record: in a closure, or in a static cell.
#pragma once

#include <unordered_map>

#include "compiler/calculi/ir/syntax.hpp"

namespace talc::lower {

// A field that does not change while the function runs, of a record that is in scope all through it.
struct Home {
  ir::VarId record;
  std::uint32_t field;
  TypeId type;
};
using Homes = std::unordered_map<ir::VarId, Home>;

// Replaces each use of a variable that has a home by a Project. A call clobbers every register, so a value is loaded
// again after one rather than kept; a loop without calls has its loads before it.
void load_where_used(ir::Program& program, ir::Function& function, const Homes& homes);

}  // namespace talc::lower
