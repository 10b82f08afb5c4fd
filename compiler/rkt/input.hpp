// The F code behind (read).
#pragma once

#include "compiler/dynamic/builder.hpp"

namespace talc::rkt {

// A function from () to the next integer of standard input, which traps if there is none.
f::TermId integer_reader(dynamic::Builder& code);

}  // namespace talc::rkt
