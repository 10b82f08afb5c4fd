// Inference for expressions. Each is checked against the type that its context expects, which is often still unknown.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/typing/formats.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"
#include "compiler/calculi/core/names.hpp"

namespace talc::ml {
Ty* Inference::literal_type(const Literal& literal) {
  static constexpr auto names = std::to_array<Name>({"int", "int32", "int64", "nativeint", "char", "float", "string"});
  return builtin(names[index(literal.kind)]);
}

void Inference::check_arity(const ConstructorInfo& constructor, std::size_t given, Span span) {
  const std::size_t wanted = constructor.fields.size();
  if (given == wanted) return;
  reject_type(span, fmt::format("the constructor {} takes {}, but here has {}", constructor.name,
                                count_of(wanted, "argument"), given));
}

void Inference::check(Expr& expr, Ty* expected) {
  expr.type = expected;
  const Setting place(types_.place, expr.span);
  note_phrase(expr.span, expected);
  boost::variant2::visit([&](auto& form) { infer(form, expr); }, expr.form);
  if (expr.type != expected) wrap(expr, expected);
}

Ty* Inference::type_of(Expr& expr) {
  check(expr, fresh());
  return expr.type;
}

void Inference::check_statement(Expr& expr) {
  Ty* type = types_.refined(type_of(expr));
  if (type->form == Ty::Form::Variable || type == unit_ || (type->form == Ty::Form::Tuple && type->parts.empty()))
    return;
  std::string message = fmt::format("this value of type {} is discarded", printer()(expr.type));
  const std::string note = type->form == Ty::Form::Arrow ? "is an argument missing?" : "if that is meant, use `ignore`";
  warn({expr.span, std::move(message), "Statement", {}, {}, {note}, true});
}

void Inference::replace(Expr& expr, Expr& expansion) {
  expr.form = Expr::Form(std::move(expansion.form));
  check(expr, expr.type);
}

void Inference::infer(Literal& literal, Expr& expr) {
  if (literal.kind != Literal::Kind::String || !is_builtin(expr.type, "format6"))
    return expect(site(expr), literal_type(literal));
  Ty* channel = types_.head(types_.head(expr.type)->parts[1]);
  const FormatUse use = channel->form == Ty::Form::Variable ? FormatUse::Either
                        : is_builtin(channel, "__scanner")  ? FormatUse::Scanning
                                                            : FormatUse::Printing;
  // Inferred on its own, so that a mismatch shows the format's whole type.
  Ty* expected = std::exchange(expr.type, fresh());
  replace(expr, *expand_format(forest_, literal.text, expr.span, use));
  expect({expr.span, expected, "format", &expr.type}, std::exchange(expr.type, expected));
}

// The types that a local module declares are one level deeper, so that they can't be in the result.
void Inference::infer(Local& local, Expr& expr) {
  auto* let = as<LetItem>(*local.item);
  if (let != nullptr && !let->recursive && let->bindings.size() == 1 &&
      needs_match(*let->bindings[0].clause().pattern)) {
    Pattern* pattern = let->bindings[0].clause().pattern;
    Expr* value = let->bindings[0].value;
    if (const auto* typed = as<TypedPattern>(*pattern))
      value = forest_.expr(Annotated{value, typed->type}, value->span);
    return replace(expr, *forest_.expr(Match{value, {{{pattern, nullptr, local.body}}}}, expr.span));
  }
  const std::size_t mark = context_.scope->size();
  if (let != nullptr && name_unfinished(*let)) {
    check(*local.body, expr.type);
    return context_.scope->truncate(mark);
  }
  const auto* open = as<OpenItem>(*local.item);
  const bool declares = let == nullptr && (open == nullptr || open->module->kind != ModuleExpr::Kind::Named);
  const Setting level(types_.level, types_.level + (declares ? 1 : 0));
  {
    const Setting steps(context_.steps, &local.steps);
    item(*local.item);
  }
  check(*local.body, expr.type);
  context_.scope->truncate(mark);
}

// The types are rigid in the body, and ordinary variables outside it.
void Inference::infer(Abstract& abstract, Expr& expr) {
  const std::size_t mark = context_.scope->size();
  {
    const auto level = deeper();
    std::vector<Ty*> rigid;
    for (const Name name : abstract.names) declare_abstract(name, rigid.emplace_back(types_.rigid(name, types_.level)));
    type_of(*abstract.body);
    for (Ty* type : rigid) type->form = Ty::Form::Variable;
  }
  context_.scope->truncate(mark);
  types_.pin(abstract.body->type);
  expect(site(expr), abstract.body->type);
}

void Inference::infer(Tuple& tuple, Expr& expr) {
  const std::vector<Ty*> parts = expect_tuple(site(expr), tuple.parts.size());
  for (std::size_t i = 0; i < parts.size(); ++i) check(*tuple.parts[i], parts[i]);
}

void Inference::infer(Array& array, Expr& expr) {
  Ty* element = expect_named(site(expr), *builtins_->find<Declaration>("array"))[0];
  for (Expr* part : array.parts) check(*part, element);
}

void Inference::infer(Construct& construct, Expr& expr) {
  const ConstructorInfo& constructor = *(construct.constructor = &constructor_named(construct.path, expr.type));
  if (constructor.is_private) reject_private(expr.span, *constructor.owner);
  const std::size_t arity = constructor.fields.size();
  if (construct.argument != nullptr) {
    const auto* tuple = as<Tuple>(*construct.argument);
    construct.fields =
        arity > 1 && tuple != nullptr && !tuple->parts.empty() ? tuple->parts : std::vector{construct.argument};
  }
  check_arity(constructor, construct.fields.size(), expr.span);
  if (constructor.general) {
    expect(site(expr), types_.substitute(constructor.result, constructor.variables,
                                         construct.hidden = fresh(constructor.variables.size())));
    note_instances(root_of(constructor).variables, construct.hidden);
  }
  const std::vector<Ty*> arguments =
      constructor.general ? construct.hidden : expect_named(site(expr), *constructor.owner);
  for (std::size_t i = 0; i < arity; ++i)
    check_argument(*construct.fields[i], types_.substitute(constructor.fields[i], constructor.variables, arguments));
}

void Inference::reject_private(Span span, const Declaration& declaration) const {
  reject_type(span, fmt::format("the type {} is private, so its values cannot be made or changed here",
                                printer().relative(declaration.name)));
}

void Inference::infer(Tag& tag, Expr& expr) {
  const Ty* known = types_.head(expr.type);
  const std::size_t at = known->form == Ty::Form::Variant ? known->row->find(tag.tag) : known->parts.size();
  const bool has = at < known->parts.size() && known->row->members[at].present &&
                   known->row->members[at].constant == (tag.argument == nullptr);
  Ty* argument = has ? tag_argument(*known, at) : tag.argument != nullptr ? type_of(*tag.argument) : nullptr;
  if (!has) return expect(site(expr), tag_type({tag.tag}, argument));
  if (argument != nullptr) check_argument(*tag.argument, argument);
}

void Inference::check_field(FieldValue& field, std::span<Ty* const> arguments) {
  const LabelInfo& label = *field.label;
  if (label.owner->is_private) reject_private(field.path.span, *label.owner);
  Ty* type = types_.substitute(label.type, label.owner->parameters, arguments);
  if (label.quantified.empty()) return check_argument(*field.value, type);
  check_polymorphic(*field.value, type, label.quantified, field.variables);
  const std::vector<Ty*>& originals = root_of(label).quantified;
  for (std::size_t i = 0; i < originals.size(); ++i) share_needs(originals[i], field.variables[i]);
}

void Inference::infer(Record& record, Expr& expr) {
  Ty* base = record.base != nullptr ? type_of(*record.base) : nullptr;
  Ty* known = base != nullptr && concrete(expr.type) == nullptr ? base : expr.type;
  const Declaration& declaration = resolve_labels(record.fields, known, base == nullptr);
  const std::vector<Ty*> arguments = expect_named(site(expr), declaration);
  // The copy's type may differ from the original's, except in the fields that they share.
  const std::vector<Ty*> original = base != nullptr ? types_.instances(declaration.parameters) : arguments;
  if (base != nullptr) convert(*record.base, types_.named(declaration, original), "record");
  std::vector<const LabelInfo*> kept = declaration.labels;
  for (const FieldValue& field : record.fields) kept[field.label->position] = nullptr;
  for (const LabelInfo* label : kept) {
    if (label == nullptr) continue;
    if (base == nullptr) reject_type(expr.span, fmt::format("this record lacks the field `{}`", label->name));
    Ty* before = types_.substitute(label->type, declaration.parameters, original);
    Ty* after = types_.substitute(label->type, declaration.parameters, arguments);
    const bool differ = before != after && types_.unify(before, after);
    if (differ && types_.assumed() == 0) expect({record.base->span, after, "record's field"}, before);
    if (differ) convert(*record.base, expr.type, "record");
  }
  for (FieldValue& field : record.fields) check_field(field, arguments);
}

// The label, and the arguments of the record's type.
std::pair<const LabelInfo*, std::vector<Ty*>> Inference::field_of(Expr& record, const Path& path) {
  const LabelInfo* label = labels_named(std::array{&path}, type_of(record), false)[0];
  if (const Ty* known = resolve(record.type); known->declaration == label->owner)
    return {label, {known->parts.begin(), known->parts.end()}};
  std::vector<Ty*> arguments = types_.instances(label->owner->parameters);
  convert(record, types_.named(*label->owner, arguments), "expression");
  return {label, std::move(arguments)};
}

void Inference::infer(GetField& get, Expr& expr) {
  const auto [label, arguments] = field_of(*get.record, get.path);
  get.label = label;
  Ty* type = types_.substitute(label->type, label->owner->parameters, arguments);
  expect(site(expr), instantiate(type, label->quantified, get.arguments, expr.span));
  if (!get.arguments.empty()) note_instances(root_of(*label).quantified, get.arguments);
}

void Inference::infer(SetField& set, Expr& expr) {
  const auto [label, arguments] = field_of(*set.record, set.field.path);
  if (!label->writable) reject_type(expr.span, fmt::format("the field `{}` is not mutable", label->name));
  set.field.label = label;
  check_field(set.field, arguments);
  expect(site(expr), unit_);
}

void Inference::infer(If& choice, Expr& expr) {
  check(*choice.test, builtin("bool"));
  if (choice.no != nullptr) {
    check(*choice.yes, expr.type);
    return check(*choice.no, expr.type);
  }
  type_of(*choice.yes);
  convert(*choice.yes, unit_, "branch of an `if` without `else`");
  expect({expr.span, expr.type, "`if` without `else`", &expr.type}, unit_);
}

void Inference::infer(Sequence& sequence, Expr& expr) {
  check_statement(*sequence.first);
  check(*sequence.second, expr.type);
}

void Inference::infer(While& loop, Expr& expr) {
  check(*loop.test, builtin("bool"));
  check_statement(*loop.body);
  expect(site(expr), unit_);
}

void Inference::infer(For& loop, Expr& expr) {
  loop.counter = new_value(loop.name, builtin("int"));
  check(*loop.first, loop.counter->type);
  check(*loop.last, loop.counter->type);
  const std::size_t mark = context_.scope->size();
  context_.scope->add(loop.name, loop.counter);
  check_statement(*loop.body);
  context_.scope->truncate(mark);
  expect(site(expr), unit_);
}

void Inference::infer(Annotated& annotated, Expr& expr) {
  Ty* type = translate(*annotated.type);
  check_argument(*annotated.inner, type);
  expect(site(expr), type);
}

void Inference::infer(Assert& assertion, Expr& expr) {
  check(*assertion.test, builtin("bool"));
  if (!always_fails(assertion)) expect(site(expr), unit_);
}

void Inference::infer(Refuted& /*refuted*/, Expr& /*expr*/) {}

}  // namespace talc::ml
