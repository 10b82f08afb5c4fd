// Literal formats, expanded into ordinary code whose type inference then finds. See format6 in library/builtin.ml.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "compiler/1-front/ml/syntax/tree.hpp"
#include "compiler/1-front/ml/typing/format_syntax.hpp"

namespace talc::ml {

// What the expected type tells of a format. One that only prints needs no code for scanning.
enum class FormatUse : std::uint8_t { Printing, Scanning, Either };

// The literal as a value of the type format6.
Expr* expand_format(Forest& forest, const std::string& text, Span span, FormatUse use);

// For a call of Printf's function `name` with a literal format: the same call, of a function that writes each piece
// directly. Null for any other call.
Expr* expand_printf(Forest& forest, Name name, const Apply& call, Span span);

// The field __scan of a format's value.
Expr* expand_scanning(Forest& forest, const std::vector<FormatPiece>& pieces, Span span, FormatUse use);

}  // namespace talc::ml
