// Inference for patterns, and for the clauses that they head.
#include <fmt/format.h>

#include <algorithm>
#include <array>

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
  const Setting unpacks(unpack_patterns_, {});
  check(*clause.pattern, subject, bound);
  clause.bound = std::move(bound.values);
  clause.opens = bound.opens;
  clause.types = std::move(bound.types);
  if (clause.body == nullptr && !unpack_patterns_.empty())
    reject_type(unpack_patterns_[0].second, "a module can be unpacked by a `let` only inside an expression");
  // (module M) is a variable, which the guard and the body each open.
  for (const auto& [variable, span] : unpack_patterns_) {
    for (Expr** part : {&clause.guard, &clause.body}) {
      if (*part == nullptr) continue;
      ModuleExpr* opened = forest_.keep(
          ModuleExpr{.kind = ModuleExpr::Kind::Unpack, .span = span, .package = forest_.variable(variable, span)});
      *part = forest_.expr(Local{forest_.item(ModuleItem{variable.substr(1), opened}, span), *part}, (*part)->span);
    }
  }
}

// Whether `let pattern = …` has to be read as a match, because it brings types into scope.
bool Inference::needs_match(const Pattern& written) {
  const Pattern& pattern = bare(written);
  const auto needs = [&](const Pattern* part) { return part != nullptr && needs_match(*part); };
  if (const auto* bind = as<BindPattern>(pattern)) return needs(bind->inner);
  if (const auto* tuple = as<TuplePattern>(pattern)) return std::ranges::any_of(tuple->parts, needs);
  if (const auto* tag = as<TagPattern>(pattern)) return needs(tag->argument);
  if (const auto* record = as<RecordPattern>(pattern))
    return std::ranges::any_of(record->fields, needs, &FieldPattern::pattern);
  const auto* construct = as<ConstructPattern>(pattern);
  if (construct == nullptr) return as<UnpackPattern>(pattern) != nullptr;
  const bool plain = as<OpenPattern>(written) == nullptr || construct->path.modules.empty();
  const auto* found = plain ? scope_of(construct->path).find<ConstructorInfo>(construct->path.name) : nullptr;
  return found == nullptr || found->general || needs(construct->argument);
}

void Inference::check(Pattern& pattern, Ty* expected, Bound& bound) {
  pattern.type = expected;
  const Setting place(types_.place, pattern.span);
  note_phrase(pattern.span, expected);
  boost::variant2::visit([&](auto& form) { infer(form, pattern, bound); }, pattern.form);
  if (pattern.type == expected) return;
  Pattern* inner = forest_.keep(std::move(pattern));
  std::ranges::replace(tag_patterns_, &pattern, inner);
  pattern = {ConvertPattern{inner}, inner->span, expected};
}

void Inference::infer(AnyPattern& /*any*/, Pattern& /*pattern*/, Bound& /*bound*/) {}

void Inference::infer(BindPattern& bind, Pattern& pattern, Bound& bound) {
  if (bind.inner != nullptr) check(*bind.inner, pattern.type, bound);
  Ty* type = bind.inner != nullptr ? alias_type(*bind.inner) : pattern.type;
  if (value_called(bound.values, bind.name) != nullptr) {
    reject(pattern.span, fmt::format("`{}` is bound twice in this pattern", bind.name), "Scope");
  }
  bind.value = bound.alternative != nullptr ? value_called(*bound.alternative, bind.name)
                                            : new_value(bind.name, type, pattern.span);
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
  if (const auto* tag = as<TagPattern>(pattern))
    return tag_type({tag->tag}, tag->argument != nullptr ? alias_type(*tag->argument) : nullptr);
  if (const auto* typed = as<TypedPattern>(pattern)) return typed->inner->type;
  const auto* construct = as<ConstructPattern>(pattern);
  if (construct == nullptr) return pattern.type;
  const ConstructorInfo& constructor = *construct->constructor;
  if (constructor.variables.empty() || constructor.general || constructor.is_private ||
      constructor.owner->extensible() || !constructor.owner->written.empty())
    return pattern.type;
  const std::vector<Ty*> arguments = fresh(constructor.variables.size());
  for (std::size_t i = 0; i < construct->fields.size(); ++i) {
    Ty* field = types_.substitute(constructor.fields[i], constructor.variables, arguments);
    expect({pattern.span, field, "pattern"}, alias_type(*construct->fields[i]));
  }
  return types_.named(*constructor.owner, arguments);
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
    const auto* typed = construct.type_names.empty() ? nullptr : as<TypedPattern>(*construct.argument);
    const auto* tuple = as<TuplePattern>(typed != nullptr ? *typed->inner : *construct.argument);
    construct.fields =
        arity > 1 && tuple != nullptr && !tuple->parts.empty() ? tuple->parts : std::vector{construct.argument};
  }
  check_arity(constructor, construct.fields.size(), pattern.span);
  if (constructor.general) refine(construct, pattern, bound);
  const std::vector<Ty*> arguments =
      constructor.general ? construct.hidden : expect_named(site(pattern), *constructor.owner);
  std::vector<Ty*> fields;
  for (Ty* field : constructor.fields) fields.push_back(types_.substitute(field, constructor.variables, arguments));
  const std::size_t mark = context_.scope->size();
  // C (type a) (x : a t) names the existentials, until the end of the case.
  for (const Name name : construct.type_names) declare_abstract(name, fresh());
  if (const auto* typed = construct.type_names.empty() ? nullptr : as<TypedPattern>(*construct.argument)) {
    expect({typed->type->span, arity == 1 ? fields[0] : types_.tuple(fields), "pattern"}, translate(*typed->type));
    for (const Name name : construct.type_names)
      bound.types.emplace_back(name, context_.scope->find<Declaration>(name));
  }
  for (std::size_t i = 0; i < arity; ++i) check(*construct.fields[i], fields[i], bound);
  context_.scope->truncate(mark);
}

// A GADT's constructor tells what the rigid types in the subject's type are, and hides types of its own.
void Inference::refine(ConstructPattern& construct, Pattern& pattern, Bound& bound) {
  const ConstructorInfo& constructor = *construct.constructor;
  if (types_.head(pattern.type)->declaration != types_.head(constructor.result)->declaration)
    expect_named(site(pattern), *constructor.owner);
  const std::size_t before = types_.assumed();
  Ty* result = types_.substitute(constructor.result, constructor.variables,
                                 construct.hidden = fresh(constructor.variables.size()));
  const Mismatch why = types_.unify(result, pattern.type, TypeGraph::Mode::Refining);
  // In a functor's body, an argument can rule out a case that the parameter's signature could not.
  if (why && !context_.checked) reject_mismatch(site(pattern), result, why);
  const std::vector<Ty*>& originals = root_of(constructor).variables;
  for (std::size_t i = 0; i < construct.hidden.size(); ++i) {
    Ty* type = resolve(construct.hidden[i]);
    if (type != construct.hidden[i] || type->level < types_.level) continue;
    type->form = Ty::Form::Rigid;
    const Name own = constructor.variables[i]->label.name;
    type->label.name = forest_.name(fmt::format("${}{}{}", constructor.name, own.empty() ? "" : "_'", own));
    type->instances.push_back(originals[i]);
    bound.opens = true;
  }
  bound.opens = bound.opens || (types_.assumed() > before && !bound.in_choice);
}

// Whether the tag is present, or only allowed, is settled once all the cases have been seen.
void Inference::infer(TagPattern& tag, Pattern& pattern, Bound& bound) {
  Ty* argument = tag.argument != nullptr ? fresh() : nullptr;
  const Ty* known = types_.refined(pattern.type);
  const bool impossible = known->form == Ty::Form::Variant && known->row->closed && !known->row->has(tag.tag);
  expect(site(pattern), tag_type({tag.tag, impossible, false, true}, argument));
  tag_patterns_.push_back(&pattern);
  if (argument != nullptr) check(*tag.argument, argument, bound);
}

void Inference::infer(TagsPattern& tags, Pattern& pattern, Bound& bound) {
  const Declaration& declaration = type_named(tags.type);
  const Ty* type = types_.head(types_.named(declaration, types_.instances(declaration.parameters)));
  if (type->form != Ty::Form::Variant || !type->row->is_exact() || type->parts.empty())
    reject_type(pattern.span,
                fmt::format("the type {} is not a polymorphic variant whose tags are known", tags.type.name));
  Pattern* all = nullptr;
  for (std::size_t i = 0; i < type->parts.size(); ++i) {
    Ty* argument = tag_argument(*type, i);
    Pattern* any = argument != nullptr ? forest_.pattern(AnyPattern{}, pattern.span) : nullptr;
    Pattern* one = forest_.pattern(TagPattern{type->row->members[i].name, any}, pattern.span);
    check(*one, pattern.type, bound);
    if (any != nullptr) expect({pattern.span, any->type, "pattern"}, argument);
    all = all == nullptr ? one : forest_.keep(Pattern{OrPattern{all, one}, pattern.span, pattern.type});
  }
  pattern.form = all->form;
}

void Inference::infer(UnpackPattern& unpack, Pattern& pattern, Bound& bound) {
  if (unpack.name == "_") return void(pattern.form = AnyPattern{});
  const Name variable = forest_.name(fmt::format("%{}", unpack.name));
  if (bound.alternative == nullptr) unpack_patterns_.emplace_back(variable, pattern.span);
  infer(pattern.form.emplace<BindPattern>(BindPattern{variable}), pattern, bound);
}

void Inference::infer(ConvertPattern& /*convert*/, Pattern& /*pattern*/, Bound& /*bound*/) {}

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
    const std::vector<Ty*>& originals = root_of(*field.label).quantified;
    for (std::size_t i = 0; i < originals.size(); ++i) share_needs(originals[i], field.label->quantified[i]);
  }
}

void Inference::infer(OrPattern& choice, Pattern& pattern, Bound& bound) {
  const std::size_t before = bound.values.size();
  const std::size_t assumed = types_.assumed();
  const Setting in_choice(bound.in_choice, true);
  check(*choice.left, pattern.type, bound);
  types_.withdraw(assumed);
  const std::vector<Value*> left(bound.values.begin() + static_cast<std::ptrdiff_t>(before), bound.values.end());
  Bound right{{}, &left, false, true};
  check(*choice.right, pattern.type, right);
  types_.withdraw(assumed);
  bound.opens = bound.opens || right.opens;
  for (const Value* value : left) {
    if (value_called(right.values, value->name) == nullptr) reject_one_sided(choice.right->span, value->name);
  }
}

void Inference::infer(TypedPattern& typed, Pattern& pattern, Bound& bound) {
  Ty* type = translate(*typed.type);
  expect(site(pattern), type);
  check(*typed.inner, type, bound);
}

void Inference::infer(OpenPattern& open, Pattern& pattern, Bound& bound) {
  const std::size_t mark = context_.scope->size();
  context_.scope->add_all(module_named(open.module).contents);
  check(*open.inner, pattern.type, bound);
  context_.scope->truncate(mark);
}

void Inference::infer(ExceptionPattern& /*exception*/, Pattern& pattern, Bound& /*bound*/) {
  reject_syntax(pattern.span, "`exception` can only start a case of a `match`");
}

}  // namespace talc::ml
