// The s-expression language of compiler courses, translated to System F.
#pragma once

#include "compiler/1-front/common/typings.hpp"
#include "compiler/calculi/f/syntax.hpp"

namespace talc::rkt {

// `dynamic` asks for dynamic typing even where the program would be typed statically. Throws Rejected.
f::Program translate(const tal::Source& source, bool dynamic, front::Typings* typings = nullptr);

}  // namespace talc::rkt
