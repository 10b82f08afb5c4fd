// The F code that prints a program's result in its own language's notation.
#pragma once

#include "compiler/1-front/common/embedding.hpp"

namespace talc::dynamic {

enum class Dialect : std::uint8_t { Lambda, Racket };

// Completes the program: it computes `result`, whose text is `whole`, and prints it.
void finish(Embedding& code, Value result, Span whole, Dialect dialect);

}  // namespace talc::dynamic
