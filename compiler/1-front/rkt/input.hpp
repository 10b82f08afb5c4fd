// The F code behind (read).
#pragma once

#include "compiler/calculi/f/builder.hpp"

namespace talc::rkt {

// A function from () to the next integer of standard input, which traps if there is none.
f::TermId integer_reader(f::Builder& code);

}  // namespace talc::rkt
