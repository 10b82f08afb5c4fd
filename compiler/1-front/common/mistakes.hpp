// Beginners' mistakes in .sf and .lam, whose first symptom is not their cause.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "compiler/1-front/common/lexer.hpp"

namespace talc::front {

// Throws Rejected if an `in` was left out no later than `symptom`, which is where reading failed.
void reject_missing_in(const Tokens& tokens, tal::Span symptom);

// For a name that is used in the value of its own `let`.
[[noreturn]] void reject_recursion(const Token& name, std::string rule, std::string advice);

// Throws Rejected if parameters follow the name of a `let`. `function` is how the language writes one.
void reject_parameters(const Tokens& tokens, const Token& name, std::string_view function);

// Throws Rejected if the unknown name is another language's word for something that this one has.
void reject_foreign_word(const Token& name, std::string rule);

// Throws Rejected if each letter of the unknown name is bound, as in λf. λx. fx.
void reject_joined_names(const Token& name, const std::function<bool(std::string_view)>& is_bound);

// Advice, if the next token, which is not the `expected` one, looks like a habit from another language.
std::string habit_at(const Tokens& tokens, std::string_view expected);

}  // namespace talc::front
