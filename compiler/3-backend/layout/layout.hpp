// From allocated pieces to a TAL body: frames, labels, jumps, and the stubs by which exceptions leave.
#pragma once

#include "compiler/3-backend/registers/allocation.hpp"

namespace talc::backend {

tal::Body lay_out(const Function& function, Allocation allocation, Symbols& symbols);

}  // namespace talc::backend
