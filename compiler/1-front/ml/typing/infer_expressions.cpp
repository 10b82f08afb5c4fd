// Inference for expressions. Each is checked against the type that its context expects, which is often still unknown.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/typing/formats.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"
#include "compiler/calculi/core/names.hpp"

namespace talc::ml {
namespace {

bool is_named(Ty* type, std::string_view name) {
  const Declaration* declaration = declaration_of(type);
  return declaration != nullptr && declaration->name == name;
}

bool is_unit(Ty* type) { return resolve(type)->form == Ty::Form::Tuple && resolve(type)->parts.empty(); }

// The likely cause of some common mismatches.
std::string hint_for(Ty* expected, Ty* found) {
  if (is_named(expected, "int") && is_named(found, "float")) return "floats have operators of their own: +. -. *. /.";
  if (is_named(expected, "float") && is_named(found, "int"))
    return "write 1. for a float, or convert with float_of_int";
  if (is_named(found, "ref") && !is_named(expected, "ref")) return "`!` reads a reference";
  const bool function = resolve(found)->form == Ty::Form::Arrow && resolve(expected)->form != Ty::Form::Arrow;
  return function ? "this is a function: is an argument missing?" : "";
}

}  // namespace

bool always_fails(const Assert& assertion) {
  const auto* constant = as<Construct>(*assertion.test);
  return constant != nullptr && constant->constructor->name == "false";
}

void Inference::expect(const Site& site, Ty* found) {
  const Mismatch mismatch = types_.unify(found, site.expected);
  if (mismatch == Mismatch::None) return;
  TypeNames show;
  tal::Diagnostic error{site.span, {}, "Type"};
  error.found = show(found);
  error.expected = show(site.expected);
  error.message = fmt::format("this {} has type {}, but {} is expected", site.noun, error.found, error.expected);
  const std::string hint = mismatch == Mismatch::Cycle     ? "a type cannot contain itself"
                           : error.found == error.expected ? "these are different types with the same name"
                                                           : hint_for(site.expected, found);
  if (!hint.empty()) error.notes.push_back(hint);
  throw tal::Rejected(std::move(error));
}

// Gives the type's arguments.
std::vector<Ty*> Inference::expect_named(const Site& site, const Declaration& declaration) {
  if (const Ty* known = resolve(site.expected); known->declaration == &declaration)
    return {known->parts.begin(), known->parts.end()};
  std::vector<Ty*> arguments = fresh(declaration.parameters.size());
  expect(site, types_.named(declaration, arguments));
  return arguments;
}

std::vector<Ty*> Inference::expect_tuple(const Site& site, std::size_t size) {
  const Ty* known = resolve(site.expected);
  if (known->form == Ty::Form::Tuple && known->parts.size() == size) return {known->parts.begin(), known->parts.end()};
  std::vector<Ty*> parts = fresh(size);
  expect(site, types_.tuple(parts));
  return parts;
}

// A few lines can square the size of a type again and again.
void Inference::limit_growth(std::size_t before, Span span) const {
  constexpr std::size_t largest = 100'000;
  if (types_.size() - before > largest)
    reject(span, fmt::format("this type is too large: the limit is {} parts", largest), "Limit");
}

Ty* Inference::instantiate(Ty* type, std::span<Ty* const> quantified, std::vector<Ty*>& arguments, Span span) {
  const std::size_t before = types_.size();
  arguments = fresh(quantified.size());
  for (std::size_t i = 0; i < quantified.size(); ++i) quantified[i]->parts.push_back(arguments[i]);
  Ty* instance = types_.substitute(type, quantified, arguments);
  limit_growth(before, span);
  return instance;
}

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
  boost::variant2::visit([&](auto& form) { infer(form, expr); }, expr.form);
}

Ty* Inference::type_of(Expr& expr) {
  check(expr, fresh());
  return expr.type;
}

void Inference::check_statement(Expr& expr) {
  Ty* type = resolve(type_of(expr));
  if (type->form == Ty::Form::Variable || is_unit(type)) return;
  std::string message = fmt::format("this value of type {} is discarded", TypeNames()(type));
  const std::string note = type->form == Ty::Form::Arrow ? "is an argument missing?" : "if that is meant, use `ignore`";
  warnings_.push_back({expr.span, std::move(message), "Statement", {}, {}, {note}, true});
}

void Inference::replace(Expr& expr, Expr& expansion) {
  expr.form = std::move(expansion.form);
  check(expr, expr.type);
}

void Inference::infer(Literal& literal, Expr& expr) {
  if (literal.kind != Literal::Kind::String || declaration_of(expr.type) != builtins_->find<Declaration>("format6"))
    return expect(site(expr), literal_type(literal));
  Ty* channel = resolve(resolve(expr.type)->parts[1]);
  const FormatUse use = channel->form == Ty::Form::Variable ? FormatUse::Either
                        : is_named(channel, "__scanner")    ? FormatUse::Scanning
                                                            : FormatUse::Printing;
  // Inferred on its own, so that a mismatch shows the format's whole type.
  Ty* expected = std::exchange(expr.type, fresh());
  replace(expr, *expand_format(forest_, literal.text, expr.span, use));
  expect({expr.span, expected, "format"}, expr.type);
}

void Inference::infer(Variable& variable, Expr& expr) {
  if (variable.value == nullptr) variable.value = &value_named(variable.path);
  const Value& value = *variable.value;
  if (value.unfinished == context_.functions) tie_knot(expr, value);
  Ty* type = instantiate(value.type, value.quantified, variable.arguments, expr.span);
  if (value.external != nullptr && value.external->operation) {
    demands_.emplace_back(resolve(type)->parts[0], *value.external->operation);
  }
  expect(site(expr), type);
}

void Inference::infer(Apply& call, Expr& expr) {
  if (auto* head = as<Variable>(*call.function)) {
    // Looked up without forcing it, since a literal format does without the function itself.
    Value* value = scope_of(head->path).find<Value>(head->path.name);
    if (value != nullptr && value->deferred != nullptr && value->deferred->module == "Printf") {
      if (Expr* direct = expand_printf(forest_, value->name, call, expr.span)) return replace(expr, *direct);
    }
    if (value != nullptr) head->value = &force(*value);
  }
  Ty* type = type_of(*call.function);
  for (Expr* argument : call.arguments) {
    if (resolve(type)->form == Ty::Form::Variable) types_.unify(type, types_.arrow(fresh(), fresh()));
    type = resolve(type);
    if (type->form != Ty::Form::Arrow) {
      const std::string shown = TypeNames()(call.function->type);
      if (argument == call.arguments[0]) {
        reject_type(call.function->span, fmt::format("this expression has type {}, so it cannot be applied", shown));
      }
      throw tal::Rejected(
          {call.function->span,
           fmt::format("this function has type {}, but is given {} arguments", shown, call.arguments.size()),
           "Type",
           {},
           {},
           {"is a `;` missing?"}});
    }
    check(*argument, type->parts[0]);
    type = type->parts[1];
  }
  expect(site(expr), type);
}

void Inference::infer(Function& function, Expr& expr) {
  if (resolve(expr.type)->form != Ty::Form::Arrow) expect(site(expr), types_.arrow(fresh(), fresh()));
  const Ty* type = resolve(expr.type);
  ++context_.functions;
  check_clauses(function.clauses, type->parts[0], type->parts[1], expr.span);
  --context_.functions;
}

void Inference::infer(Local& local, Expr& expr) {
  const std::size_t mark = context_.scope->size();
  item(*local.item);
  check(*local.body, expr.type);
  context_.scope->truncate(mark);
}

void Inference::infer(Match& match, Expr& expr) {
  if (match.values.list.empty()) {
    check(*match.subject, expr.type);
  } else {
    check_clauses(match.values, type_of(*match.subject), expr.type, expr.span);
  }
  if (!match.handlers.list.empty()) check_clauses(match.handlers, builtin("exn"), expr.type, std::nullopt);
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
  const std::size_t arity = constructor.fields.size();
  if (construct.argument != nullptr) {
    const auto* tuple = as<Tuple>(*construct.argument);
    construct.fields =
        arity > 1 && tuple != nullptr && !tuple->parts.empty() ? tuple->parts : std::vector{construct.argument};
  }
  check_arity(constructor, construct.fields.size(), expr.span);
  const std::vector<Ty*> arguments = expect_named(site(expr), *constructor.owner);
  for (std::size_t i = 0; i < arity; ++i) {
    check(*construct.fields[i], types_.substitute(constructor.fields[i], constructor.owner->parameters, arguments));
  }
}

void Inference::check_field(FieldValue& field, std::span<Ty* const> arguments) {
  const LabelInfo& label = *field.label;
  Ty* type = types_.substitute(label.type, label.owner->parameters, arguments);
  if (label.quantified.empty()) return check(*field.value, type);
  ++context_.level;
  field.variables = fresh(label.quantified.size());
  check(*field.value, types_.substitute(type, label.quantified, field.variables));
  --context_.level;
  close_variables(field.variables, label.quantified, *field.value);
}

void Inference::infer(Record& record, Expr& expr) {
  Ty* base = record.base != nullptr ? type_of(*record.base) : nullptr;
  Ty* known = base != nullptr && declaration_of(expr.type) == nullptr ? base : expr.type;
  const Declaration& declaration = resolve_labels(record.fields, known, base == nullptr);
  const std::vector<Ty*> arguments = expect_named(site(expr), declaration);
  // The copy's type may differ from the original's, except in the fields that they share.
  const std::vector<Ty*> original =
      base != nullptr ? expect_named({record.base->span, base, "record"}, declaration) : arguments;
  std::vector<const LabelInfo*> kept = declaration.labels;
  for (const FieldValue& field : record.fields) kept[field.label->position] = nullptr;
  for (const LabelInfo* label : kept) {
    if (label == nullptr) continue;
    if (base == nullptr) reject_type(expr.span, fmt::format("this record lacks the field `{}`", label->name));
    Ty* before = types_.substitute(label->type, declaration.parameters, original);
    expect({record.base->span, types_.substitute(label->type, declaration.parameters, arguments), "record's field"},
           before);
  }
  for (FieldValue& field : record.fields) check_field(field, arguments);
}

// The label, and the arguments of the record's type.
std::pair<const LabelInfo*, std::vector<Ty*>> Inference::field_of(Expr& record, const Path& path) {
  const LabelInfo* label = labels_named(std::array{&path}, type_of(record), false)[0];
  std::vector<Ty*> arguments = fresh(label->owner->parameters.size());
  expect({record.span, types_.named(*label->owner, arguments), "expression"}, record.type);
  return {label, std::move(arguments)};
}

void Inference::infer(GetField& get, Expr& expr) {
  const auto [label, arguments] = field_of(*get.record, get.path);
  get.label = label;
  Ty* type = types_.substitute(label->type, label->owner->parameters, arguments);
  expect(site(expr), instantiate(type, label->quantified, get.arguments, expr.span));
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
  expect({choice.yes->span, unit_, "branch of an `if` without `else`"}, type_of(*choice.yes));
  expect({expr.span, expr.type, "`if` without `else`"}, unit_);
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
  check(*annotated.inner, type);
  expect(site(expr), type);
}

void Inference::infer(Assert& assertion, Expr& expr) {
  check(*assertion.test, builtin("bool"));
  if (!always_fails(assertion)) expect(site(expr), unit_);
}

}  // namespace talc::ml
