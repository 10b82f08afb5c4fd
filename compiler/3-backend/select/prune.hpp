// Removes the instructions that selection has folded into others, or left without a use.
#pragma once

#include "compiler/3-backend/code.hpp"

namespace talc::backend {

void prune(Function& function);

}  // namespace talc::backend
