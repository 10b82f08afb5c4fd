// The primitives of OCaml's own compiler and runtime that have a safe meaning, which the library supplies.
#pragma once

#include <span>
#include <string_view>

#include "compiler/1-front/ml/syntax/tree.hpp"

namespace talc::ml {

// A parameter or the result of a declaration.
struct DeclaredPart {
  Name type;  // the name of its type constructor, if it has one
  Label label = {};
};

// The value of `external … = "target"`, or null if it has none. `parts` are the parameters, and then the result. Where
// the declaration has bytes for a string that is read, or one kind of integer for another, the value converts.
Expr* expand_primitive(Forest& forest, std::string_view target, std::span<const DeclaredPart> parts, Span span);

}  // namespace talc::ml
