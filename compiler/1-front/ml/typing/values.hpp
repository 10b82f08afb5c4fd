// Which expressions are values, and so may be generalised, repeated or left out.
#pragma once

#include "compiler/1-front/ml/typing/scope.hpp"

namespace talc::ml {

// Whether evaluating an expression can neither have an effect nor see one.
bool is_value(const Expr& expr);
bool is_function(const Binding& binding);
// `assert false`, which can have any type.
bool always_fails(const Assert& assertion);
// The definition that a step runs, or null if it is another kind of step or one that nothing has named.
const LetItem* definition_in(const Step& step);

}  // namespace talc::ml
