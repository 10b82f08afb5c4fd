// Puts a loop that takes several turns at once before a simple counted loop, which then does what is left over.
#pragma once

#include <functional>

#include "compiler/3-backend/code.hpp"
#include "compiler/3-backend/select/bounds.hpp"

namespace talc::backend {

// What selection has made of a variable or a constant.
using ValueOf = std::function<Value(const ir::Atom&)>;

// `head` is the selected block of the loop's head, and has its claims. Does nothing if the loop does not suit.
void vectorise(Function& function, BlockId head, const Bounds& bounds, const optimise::LoopShape& loop,
               const ValueOf& value_of);

}  // namespace talc::backend
