// Moves a value between two types that differ only in parts that it is known not to have.
//
// OCaml needs no code for this. In F, the `e` of `Error _ as e`, or a computed `[]` that was generalised, must be
// rebuilt at the type where it is used.
#pragma once

#include "compiler/1-front/ml/elaborate/terms.hpp"
#include "compiler/1-front/ml/elaborate/type_lowering.hpp"

namespace talc::ml {

TermId convert(Terms& terms, const TypeLowering& lowering, TermId value, TypeId from, TypeId to);

}  // namespace talc::ml
