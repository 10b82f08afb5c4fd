// The literal formats of Printf and Scanf, expanded into ordinary code whose type inference then finds.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compiler/1-front/ml/syntax/tree.hpp"

namespace talc::ml {

// The literal as a value of the type format4.
Expr* expand_format(Forest& forest, const std::string& text, Span span);

// For a call of Printf's function `name` with a literal format: the same call, of a function that writes each piece
// directly. Null for any other call.
Expr* expand_printf(Forest& forest, Name name, const Apply& call, Span span);

// The literal as a value of Scanf's type of formats.
Expr* expand_scan_format(Forest& forest, const std::string& text, Span span);

}  // namespace talc::ml
