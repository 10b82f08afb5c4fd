// Which values the branches of one test cover, and examples of those that they don't.
#pragma once

#include <optional>
#include <string>
#include <utility>

#include "compiler/1-front/ml/typing/decisions.hpp"

namespace talc::ml {

// A constructor, or a tag.
using Case = std::pair<const ConstructorInfo*, Name>;
Case case_of(const Pattern& pattern);

bool has_tag(const DecisionNode& node, Name name);
// The least integer or length from `value` on that no branch takes.
std::int64_t first_without_branch(const DecisionNode& node, std::int64_t value);
// False if a GADT's constructor can't make a value of the type.
bool may_have(TypeGraph& types, Ty* type, const ConstructorInfo& constructor);
// An example of a value for which the node has no branch, if there can be one.
std::optional<std::string> other_case(TypeGraph& types, const DecisionNode& node);

std::string show_integer(Literal::Kind kind, std::int64_t value);
// A string or a float that no branch takes.
std::string show_other_literal(const DecisionNode& node);

}  // namespace talc::ml
