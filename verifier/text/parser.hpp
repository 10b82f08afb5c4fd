// Reads the .tal notation of specs/tal.md.
#pragma once

#include "verifier/source/source.hpp"
#include "verifier/text/names.hpp"

namespace tal {

// Throws Rejected for a fault of syntax or scope. The typing rules are check_program's business, and
// the program's types come with the budget that a text of this size is allowed.
NamedProgram parse_program(const Source& source);

}  // namespace tal
