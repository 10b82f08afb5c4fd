// Advice for an instruction that can't be read: how it is written, and the habits of other assemblers.
#pragma once

#include "verifier/source/diagnostic.hpp"
#include "verifier/text/tokens.hpp"

namespace tal {

// `start` is at the instruction's first token, and `why` is the error of syntax that reading it met.
Diagnostic with_usage(Diagnostic why, const Cursor& start);

}  // namespace tal
