// Inference for patterns, and for the clauses that they head.
#include <fmt/format.h>

#include <algorithm>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"

namespace talc::ml {
namespace {

Value* value_called(const std::vector<Value*>& values, Name name) {
  const auto found = std::ranges::find(values, name, &Value::name);
  return found == values.end() ? nullptr : *found;
}

[[noreturn]] void reject_one_sided(Span span, Name name) {
  reject(span, fmt::format("`{}` must be bound on both sides of the `|`", name), "Scope");
}

}  // namespace

void Inference::check_pattern(Clause& clause, Ty* subject) {
  Bound bound;
  check(*clause.pattern, subject, bound);
  clause.bound = std::move(bound.values);
}

// All the patterns come first, so that what they tell of the subject can resolve names in every body.
void Inference::check_clauses(Clauses& clauses, Ty* subject, Ty* result, std::optional<Span> whole) {
  for (Clause& clause : clauses.list) check_pattern(clause, subject);
  decide(clauses, whole, decisions_, warnings_);
  const std::size_t mark = context_.scope->size();
  for (Clause& clause : clauses.list) {
    for (Value* value : clause.bound) context_.scope->add(value->name, value);
    if (clause.guard != nullptr) check(*clause.guard, builtin("bool"));
    check(*clause.body, result);
    context_.scope->truncate(mark);
  }
}

void Inference::check(Pattern& pattern, Ty* expected, Bound& bound) {
  pattern.type = expected;
  boost::variant2::visit([&](auto& form) { infer(form, pattern, bound); }, pattern.form);
}

void Inference::infer(AnyPattern& /*any*/, Pattern& /*pattern*/, Bound& /*bound*/) {}

void Inference::infer(BindPattern& bind, Pattern& pattern, Bound& bound) {
  if (bind.inner != nullptr) check(*bind.inner, pattern.type, bound);
  Ty* type = bind.inner != nullptr ? alias_type(*bind.inner) : pattern.type;
  if (value_called(bound.values, bind.name) != nullptr) {
    reject(pattern.span, fmt::format("`{}` is bound twice in this pattern", bind.name), "Scope");
  }
  bind.value = bound.alternative != nullptr ? value_called(*bound.alternative, bind.name) : new_value(bind.name, type);
  if (bind.value == nullptr) reject_one_sided(pattern.span, bind.name);
  if (!bind.value->quantified.empty()) unsupported(pattern.span, "polymorphic fields in alternatives");
  expect({pattern.span, bind.value->type, "variable"}, type);
  bound.values.push_back(bind.value);
}

// In `Error _ as e`, e can be a result of any other type, since the pattern shows that it holds no Ok.
Ty* Inference::alias_type(const Pattern& pattern) {
  if (const auto* bind = as<BindPattern>(pattern); bind != nullptr && bind->inner != nullptr) return bind->value->type;
  if (const auto* tuple = as<TuplePattern>(pattern)) {
    std::vector<Ty*> parts;
    for (const Pattern* part : tuple->parts) parts.push_back(alias_type(*part));
    return types_.tuple(parts);
  }
  if (const auto* choice = as<OrPattern>(pattern)) {
    Ty* left = alias_type(*choice->left);
    expect({pattern.span, left, "pattern"}, alias_type(*choice->right));
    return left;
  }
  const auto* construct = as<ConstructPattern>(pattern);
  if (construct == nullptr || construct->constructor->owner->parameters.empty()) return pattern.type;
  const Declaration& owner = *construct->constructor->owner;
  const std::vector<Ty*> arguments = fresh(owner.parameters.size());
  for (std::size_t i = 0; i < construct->fields.size(); ++i) {
    Ty* field = types_.substitute(construct->constructor->fields[i], owner.parameters, arguments);
    expect({pattern.span, field, "pattern"}, alias_type(*construct->fields[i]));
  }
  return types_.named(owner, arguments);
}

void Inference::infer(LiteralPattern& literal, Pattern& pattern, Bound& /*bound*/) {
  expect(site(pattern), literal_type(literal.literal));
}

void Inference::infer(TuplePattern& tuple, Pattern& pattern, Bound& bound) {
  const std::vector<Ty*> parts = expect_tuple(site(pattern), tuple.parts.size());
  for (std::size_t i = 0; i < parts.size(); ++i) check(*tuple.parts[i], parts[i], bound);
}

void Inference::infer(ArrayPattern& array, Pattern& pattern, Bound& bound) {
  Ty* element = expect_named(site(pattern), *builtins_->find<Declaration>("array"))[0];
  for (Pattern* part : array.parts) check(*part, element, bound);
}

void Inference::infer(ConstructPattern& construct, Pattern& pattern, Bound& bound) {
  const ConstructorInfo& constructor = *(construct.constructor = &constructor_named(construct.path, pattern.type));
  const std::size_t arity = constructor.fields.size();
  if (construct.argument != nullptr && as<AnyPattern>(*construct.argument) != nullptr) {
    for (std::size_t i = 0; i < arity; ++i) construct.fields.push_back(forest_.keep(*construct.argument));
  } else if (construct.argument != nullptr) {
    const auto* tuple = as<TuplePattern>(*construct.argument);
    construct.fields =
        arity > 1 && tuple != nullptr && !tuple->parts.empty() ? tuple->parts : std::vector{construct.argument};
  }
  check_arity(constructor, construct.fields.size(), pattern.span);
  const std::vector<Ty*> arguments = expect_named(site(pattern), *constructor.owner);
  for (std::size_t i = 0; i < arity; ++i) {
    check(*construct.fields[i], types_.substitute(constructor.fields[i], constructor.owner->parameters, arguments),
          bound);
  }
}

void Inference::infer(LazyPattern& lazy, Pattern& pattern, Bound& bound) {
  check(*lazy.inner, expect_named(site(pattern), *builtins_->find<Declaration>("lazy_t"))[0], bound);
}

void Inference::infer(RecordPattern& record, Pattern& pattern, Bound& bound) {
  const Declaration& declaration = resolve_labels(record.fields, pattern.type, false);
  const std::vector<Ty*> arguments = expect_named(site(pattern), declaration);
  for (FieldPattern& field : record.fields) {
    const bool polymorphic = !field.label->quantified.empty() && as<AnyPattern>(*field.pattern) == nullptr;
    const auto* bind = as<BindPattern>(*field.pattern);
    if (polymorphic && (bind == nullptr || bind->inner != nullptr || bound.alternative != nullptr)) {
      unsupported(field.pattern->span, "patterns inside polymorphic fields");
    }
    check(*field.pattern, types_.substitute(field.label->type, declaration.parameters, arguments), bound);
    if (!polymorphic) continue;
    bind->value->quantified = field.label->quantified;
    bind->value->polymorphic_field = true;
  }
}

void Inference::infer(OrPattern& choice, Pattern& pattern, Bound& bound) {
  const std::size_t before = bound.values.size();
  check(*choice.left, pattern.type, bound);
  const std::vector<Value*> left(bound.values.begin() + static_cast<std::ptrdiff_t>(before), bound.values.end());
  Bound right{{}, &left};
  check(*choice.right, pattern.type, right);
  for (const Value* value : left) {
    if (value_called(right.values, value->name) == nullptr) reject_one_sided(choice.right->span, value->name);
  }
}

void Inference::infer(TypedPattern& typed, Pattern& pattern, Bound& bound) {
  expect(site(pattern), translate(*typed.type));
  check(*typed.inner, pattern.type, bound);
}

void Inference::infer(OpenPattern& open, Pattern& pattern, Bound& bound) {
  const std::size_t mark = context_.scope->size();
  context_.scope->add_all(module(open.module));
  check(*open.inner, pattern.type, bound);
  context_.scope->truncate(mark);
}

void Inference::infer(ExceptionPattern& /*exception*/, Pattern& pattern, Bound& /*bound*/) {
  reject_syntax(pattern.span, "`exception` can only start a case of a `match`");
}

}  // namespace talc::ml
