#include "compiler/1-front/ml/typing/coverage.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace talc::ml {
namespace {

bool has_branch(const DecisionNode& node, std::int64_t value) {
  return std::ranges::any_of(node.branches, [&](const Branch& one) { return one.first <= value && value <= one.last; });
}

// Whether two types might be equal, whatever their rigid and abstract parts stand for.
bool compatible(TypeGraph& types, Ty* one, Ty* other, int depth = 0) {
  one = types.head(one);
  other = types.head(other);
  const auto known = [](const Ty* type) {
    const Declaration* named = type->declaration;
    return type->form == Ty::Form::Arrow || type->form == Ty::Form::Tuple ||
           (named != nullptr && (named->shape != Declaration::Shape::Abstract || named->primitive != Kind::None ||
                                 (named->representation == nullptr && named->span.begin > 0)));
  };
  if (!known(one) || !known(other) || depth > 8) return true;
  return one->form == other->form && one->declaration == other->declaration &&
         std::ranges::equal(one->parts, other->parts, [&](Ty* a, Ty* b) { return compatible(types, a, b, depth + 1); });
}

}  // namespace

Case case_of(const Pattern& pattern) {
  if (const auto* construct = as<ConstructPattern>(pattern)) return {&root_of(*construct->constructor), {}};
  const auto* tag = as<TagPattern>(pattern);
  return {nullptr, tag != nullptr ? tag->tag : Name()};
}

std::int64_t first_without_branch(const DecisionNode& node, std::int64_t value) {
  while (has_branch(node, value)) ++value;
  return value;
}

std::string show_integer(Literal::Kind kind, std::int64_t value) {
  if (kind != Literal::Kind::Char) return std::to_string(value);
  const bool plain = value >= ' ' && value <= '~' && value != '\'' && value != '\\';
  return plain ? fmt::format("'{}'", static_cast<char>(value)) : fmt::format("'\\{:03}'", value);
}

std::string show_other_literal(const DecisionNode& node) {
  const bool text = node.branches[0].literal->kind == Literal::Kind::String;
  for (std::size_t n = 0;; ++n) {
    const auto taken = [&](const Branch& one) {
      return text ? one.literal->text == std::string(n, '*') : one.literal->real == static_cast<double>(n);
    };
    if (std::ranges::none_of(node.branches, taken))
      return text ? '"' + std::string(n, '*') + '"' : fmt::format("{}.", n);
  }
}

bool has_tag(const DecisionNode& node, Name name) {
  return std::ranges::any_of(node.branches,
                             [&](const Branch& one) { return case_of(*one.patterns[0]).second == name; });
}

bool may_have(TypeGraph& types, Ty* type, const ConstructorInfo& constructor) {
  return !constructor.general || types.head(type)->declaration != constructor.owner ||
         compatible(types, type, constructor.result);
}

std::optional<std::string> other_case(TypeGraph& types, const DecisionNode& node) {
  if (node.test == DecisionNode::Test::Constructor && !node.branches[0].constructor->owner->extensible()) {
    const auto lacking = [&](const ConstructorInfo* one) {
      return std::ranges::count(node.branches, one, &Branch::constructor) == 0 && may_have(types, node.type, *one);
    };
    if (std::ranges::none_of(node.branches[0].constructor->owner->constructors, lacking)) return std::nullopt;
  }
  if (node.test != DecisionNode::Test::Tag) return "_";
  const Ty* type = types.head(node.type);
  for (const Member& tag : type->row->members) {
    if (!has_tag(node, tag.name)) return fmt::format("`{}{}", tag.name, tag.constant ? "" : " _");
  }
  return type->row->closed ? std::nullopt : std::optional<std::string>("`AnyOtherTag");
}

}  // namespace talc::ml
