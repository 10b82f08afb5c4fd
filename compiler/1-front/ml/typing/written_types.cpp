// Types as they are written.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"
#include "compiler/calculi/core/names.hpp"

namespace talc::ml {

Ty* Inference::type_variable(const Path& name) {
  NamedTypes& table = context_.type_variables;
  const auto found =
      std::find_if(table.rbegin(), table.rend(), [&](const auto& entry) { return entry.first == name.name; });
  if (found != table.rend()) return found->second;
  if (name.name.starts_with('_')) reject_type(name.span, "the name of a type variable cannot start with `_`");
  Ty* variable = types_.variable(context_.annotation_level);
  variable->label.name = name.name;
  variable->origin = name.span;
  return table.emplace_back(name.name, variable).second;
}

Ty* Inference::apply_type(const Declaration& declaration, std::vector<Ty*> arguments, Span span) {
  const std::size_t wanted = declaration.formals().size();
  if (arguments.size() != wanted) {
    reject_type(span, fmt::format("the type {} takes {}, but here has {}", printer().relative(declaration.name),
                                  count_of(wanted, "argument"), arguments.size()));
  }
  // Inside its own definition, a class has only one instance.
  for (std::size_t i = 0; declaration.transparent && i < wanted; ++i)
    expect({span, declaration.parameters[i], "type's argument"}, arguments[i]);
  if (declaration.written.empty()) return types_.named(declaration, arguments);
  const std::vector<Ty*> parameters = types_.instances(declaration.parameters);
  for (std::size_t i = 0; i < wanted; ++i) {
    expect({span, types_.substitute(declaration.written[i], declaration.parameters, parameters), "type's argument"},
           arguments[i]);
  }
  return types_.named(declaration, parameters);
}

Ty* Inference::translate(const TypeExpr& type) {
  if (type.kind == TypeExpr::Kind::Poly) return poly_type(type.names, *type.parts[0]);
  if (type.kind == TypeExpr::Kind::Class) return open_class_type(type);
  std::vector<Ty*> parts;
  for (const TypeExpr* part : type.parts) parts.push_back(translate(*part));
  switch (type.kind) {
    case TypeExpr::Kind::Any:
      parts = fresh(1);
      parts[0]->origin = type.span;
      return parts[0];
    case TypeExpr::Kind::Variable:
      return type_variable(type.path);
    case TypeExpr::Kind::Alias:
      if (type_variable(type.path)->form == Ty::Form::Bound)
        unsupported(type.span, "methods that are polymorphic in a variant's or an object's row");
      if (const Mismatch why = types_.unify(type_variable(type.path), parts[0]))
        reject_mismatch({type.span, type_variable(type.path), "alias"}, parts[0], why);
      return parts[0];
    case TypeExpr::Kind::Arrow:
      return types_.arrow(type.label.optional ? builtin("option", std::array{parts[0]}) : parts[0], parts[1],
                          type.label);
    case TypeExpr::Kind::Tuple:
      return types_.tuple(parts);
    case TypeExpr::Kind::Variant:
      return variant_type(type);
    case TypeExpr::Kind::Object:
      return object_type(type);
    case TypeExpr::Kind::Package:
      return package_type(type);
    case TypeExpr::Kind::Class:
    case TypeExpr::Kind::Poly:
    case TypeExpr::Kind::Named:
      break;
  }
  const Declaration& declaration = type_named(type.path);
  const std::size_t wanted = declaration.formals().size();
  if (wanted > 1 && parts.size() == 1 && type.parts[0]->kind == TypeExpr::Kind::Any) parts = fresh(wanted);
  return apply_type(declaration, std::move(parts), type.span);
}

// The variables are made generic in the order in which they occur. Others that the type has stay unknown.
Ty* Inference::translate(const SchemeExpr& scheme, std::vector<Ty*>& quantified) {
  if (scheme.variables.empty()) return translate(*scheme.type);
  const std::size_t mark = context_.scope->size();
  const auto first = std::ssize(context_.type_variables);
  const TypeLevel outer = types_.level;
  Ty* type = nullptr;
  {
    const auto level = deeper();
    const std::vector<Ty*> variables = fresh(scheme.variables.size());
    for (std::size_t i = 0; i < variables.size(); ++i) {
      context_.type_variables.emplace_back(variables[i]->label.name = scheme.variables[i], variables[i]);
      if (scheme.abstract) declare_abstract(scheme.variables[i], variables[i]);
    }
    type = translate(*scheme.type);
    std::vector<const Ty*> own;
    for (Ty* variable : variables) own.push_back(resolve(variable));
    const auto is_own = [&](const Ty& part) { return std::ranges::find(own, &part) != own.end(); };
    std::vector<Ty*> others;
    types_.contains(type, [&](Ty& part) {
      if (part.is_flexible() && part.level > outer && !is_own(part)) others.push_back(&part);
      return false;
    });
    const Setting back(types_.level, outer);
    for (Ty* other : others) {
      if (!types_.contains(other, is_own)) types_.pin(other);
    }
  }
  types_.generalise(type, quantified);
  const auto start = context_.type_variables.begin() + first;
  context_.type_variables.erase(start, start + std::ssize(scheme.variables));
  context_.scope->truncate(mark);
  return type;
}

Ty* Inference::poly_type(std::span<const Name> names, const TypeExpr& body) {
  const auto first = std::ssize(context_.type_variables);
  std::vector<Ty*> variables;
  for (const Name name : names) context_.type_variables.emplace_back(name, variables.emplace_back(types_.bound()));
  Ty* type = translate(body);
  const auto start = context_.type_variables.begin() + first;
  context_.type_variables.erase(start, start + std::ssize(names));
  return types_.poly(type, variables);
}

// [> `tag of argument], or the same without its being present.
Ty* Inference::tag_type(Member tag, Ty* argument) {
  tag.constant = argument == nullptr;
  return types_.with_row(Ty::Form::Variant, {{tag}, false},
                         std::array{argument != nullptr ? types_.tuple(std::array{argument}) : unit_});
}

Ty* Inference::variant_type(const TypeExpr& type) {
  Row row{{}, type.bound != TypeExpr::Bound::AtLeast};
  std::vector<Ty*> parts;
  const auto add = [&](Member tag, Ty* part, Span span) {
    tag.present = type.bound != TypeExpr::Bound::AtMost || std::ranges::count(type.names, tag.name) > 0;
    if (tag.present && part->parts.size() + (tag.constant ? 1 : 0) > 1)
      reject_type(span, "a tag that is present must have one type");
    const auto known = std::ranges::find(row.members, tag.name, &Member::name);
    if (known != row.members.end())
      return expect({span, parts[static_cast<std::size_t>(known - row.members.begin())], "tag's argument"}, part);
    row.members.push_back(tag);
    parts.push_back(part);
  };
  for (const MemberSyntax& member : type.members) {
    std::vector<Ty*> arguments;
    for (const TypeExpr* argument : member.types) arguments.push_back(translate(*argument));
    if (!member.path.name.empty()) {
      add({member.path.name, true, member.constant}, types_.tuple(arguments), member.path.span);
      continue;
    }
    const Ty* included = types_.head(arguments[0]);
    if (included->form != Ty::Form::Variant || !included->row->is_exact()) {
      reject_type(member.types[0]->span, fmt::format("the type {} is not a polymorphic variant whose tags are known",
                                                     printer()(arguments[0])));
    }
    for (std::size_t i = 0; i < included->parts.size(); ++i)
      add(included->row->members[i], included->parts[i], member.types[0]->span);
  }
  for (const Name name : type.names) {
    if (std::ranges::count(row.members, name, &Member::name) == 0)
      reject_type(type.span, fmt::format("the tag `{} is required, but not allowed", name));
  }
  return types_.with_row(Ty::Form::Variant, std::move(row), parts);
}

Ty* Inference::object_type(const TypeExpr& type) {
  Row row{{}, type.bound == TypeExpr::Bound::Exact};
  std::vector<Ty*> parts;
  const auto add = [&](Name name, Ty* part, Span span) {
    const auto known = std::ranges::find(row.members, name, &Member::name);
    if (known != row.members.end())
      return expect({span, parts[static_cast<std::size_t>(known - row.members.begin())], "method"}, part);
    row.members.push_back({name});
    parts.push_back(part);
  };
  for (const MemberSyntax& member : type.members) {
    Ty* written = translate(*member.types[0]);
    if (!member.path.name.empty()) {
      add(member.path.name, written, member.path.span);
      continue;
    }
    const Ty* included = types_.head(written);
    if (included->form != Ty::Form::Object || !included->row->closed)
      reject_type(member.types[0]->span, fmt::format("the type {} is not a closed object type", printer()(written)));
    for (std::size_t i = 0; i < included->parts.size(); ++i)
      add(included->row->members[i].name, included->parts[i], member.types[0]->span);
  }
  return types_.with_row(Ty::Form::Object, std::move(row), parts);
}

}  // namespace talc::ml
