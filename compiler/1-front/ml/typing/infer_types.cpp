// Declarations of types and exceptions, and types as they are written.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"
#include "compiler/calculi/core/names.hpp"

namespace talc::ml {
namespace {

// What F has for a type that library/builtin.ml declares.
Kind primitive_kind(Name name) {
  static constexpr auto kinds = std::to_array<std::pair<Name, Kind>>({{"int", Kind::Int},
                                                                      {"char", Kind::Int},
                                                                      {"int32", Kind::Int},
                                                                      {"int64", Kind::Int},
                                                                      {"nativeint", Kind::Int},
                                                                      {"float", Kind::Float},
                                                                      {"string", Kind::String},
                                                                      {"bytes", Kind::Bytes},
                                                                      {"array", Kind::Array},
                                                                      {"bool", Kind::Data},
                                                                      {"exn", Kind::Data}});
  const auto found = std::ranges::find(kinds, name, &std::pair<Name, Kind>::first);
  return found == kinds.end() ? Kind::None : found->second;
}

template <class Member>
void require_distinct(const std::vector<Member>& members, std::string_view what) {
  std::set<Name> seen;
  for (const Member& member : members) {
    if (seen.insert(member.name).second) continue;
    reject(member.span, fmt::format("the {} `{}` is declared twice", what, member.name), "Scope");
  }
}

std::vector<Declaration*> with_inline_records(const std::vector<Declaration*>& group) {
  std::vector<Declaration*> all = group;
  for (const Declaration* one : group) {
    for (const ConstructorInfo* constructor : one->constructors) {
      if (constructor->record != nullptr) all.push_back(constructor->record);
    }
  }
  return all;
}

// Finds the parameters of a group of declarations that a value can be converted along by rebuilding it. That
// rules out more than variance does: anything mutable would lose its identity.
class VarianceAnalysis {
 public:
  explicit VarianceAnalysis(const std::vector<Declaration*>& group) : group_(group.begin(), group.end()) {
    for (Declaration* one : group) one->covariant.assign(one->parameters.size(), one->primitive != Kind::Array);
    while (std::exchange(changed_, false)) {
      for (Declaration* one : group) {
        if (!one->parameters.empty() && one->manifest == nullptr) analyse(*one);
      }
    }
  }

 private:
  void analyse(Declaration& declaration) {
    current_ = &declaration;
    seen_.clear();
    const auto rigid = [](const LabelInfo* label) { return label->writable || !label->quantified.empty(); };
    const bool rebuildable = declaration.regular && std::ranges::none_of(declaration.labels, rigid);
    for (const LabelInfo* label : declaration.labels) walk(label->type, rebuildable);
    for (const ConstructorInfo* constructor : declaration.constructors) {
      for (Ty* field : constructor->fields) walk(field, rebuildable);
    }
    for (Ty* parameter : declaration.parameters) walk(parameter, rebuildable);
  }

  void walk(Ty* type, bool covariant) {
    type = resolve(type);
    if (type->level != generic_level || !seen_.emplace(type, covariant).second) return;
    if (type->form == Ty::Form::Variable) {
      for (std::size_t i = 0; i < current_->parameters.size(); ++i) {
        if (covariant || current_->parameters[i] != type || !current_->covariant[i]) continue;
        current_->covariant[i] = false;
        changed_ = true;
      }
      return;
    }
    for (std::size_t i = 0; i < type->parts.size(); ++i) {
      const Ty* part = resolve(type->parts[i]);
      const bool grows = part->form != Ty::Form::Variable && part->level == generic_level;
      if (grows && group_.contains(type->declaration) && std::exchange(current_->regular, false)) changed_ = true;
      const bool keeps =
          type->form == Ty::Form::Named ? type->declaration->covariant[i] : type->form == Ty::Form::Tuple || i == 1;
      walk(type->parts[i], covariant && keeps);
    }
  }

  std::set<const Declaration*> group_;
  Declaration* current_ = nullptr;
  std::set<std::pair<const Ty*, bool>> seen_;
  bool changed_ = true;
};

}  // namespace

void Inference::declare(TypeItem& group, Span /*span*/) {
  require_distinct(group.types, "type");
  std::vector<Declaration*> declared;
  // A file's own name would only clutter messages.
  const std::string path =
      context_.library.empty() ? context_.prefix.substr(context_.prefix.find('.') + 1) : context_.prefix;
  for (const TypeSyntax& syntax : group.types) {
    Declaration* declaration = keep(Declaration{path + std::string(syntax.name)});
    declaration->parameters = types_.variables(syntax.parameters.size(), generic_level);
    if (context_.library == "Builtin") {
      declaration->primitive = primitive_kind(syntax.name);
      declaration->extensible = syntax.name == "exn";
    }
    if (syntax.manifest != nullptr) abbreviations_[declaration] = &syntax;
    if (group.recursive) define(syntax.name, declaration);
    declared.push_back(declaration);
  }
  for (std::size_t i = 0; i < declared.size(); ++i) {
    expand_abbreviation(*declared[i], group.types[i].span);
    if (declared[i]->manifest == nullptr) fill(*declared[i], group.types[i]);
  }
  for (std::size_t i = 0; i < declared.size(); ++i) {
    const TypeSyntax& syntax = group.types[i];
    if (!group.recursive) define(syntax.name, declared[i]);
    if (syntax.constructors.empty() && syntax.labels.empty()) continue;
    // type t = M.t = A | B brings the members of M.t into scope.
    const Declaration* original = syntax.manifest != nullptr ? declaration_of(declared[i]->manifest) : declared[i];
    if (original == nullptr ||
        !std::ranges::equal(original->constructors, syntax.constructors, {}, &ConstructorInfo::name,
                            &ConstructorSyntax::name) ||
        !std::ranges::equal(original->labels, syntax.labels, {}, &LabelInfo::name, &LabelSyntax::name)) {
      reject_type(syntax.span, "this definition differs from that of the type it abbreviates");
    }
    for (ConstructorInfo* member : original->constructors) define(member->name, member);
    for (const LabelInfo* member : original->labels) define(member->name, member);
  }
  const VarianceAnalysis analysis(with_inline_records(declared));
}

// Runs `body` with just the parameters of a declaration as type variables.
template <class Body>
void Inference::with_parameters(std::span<const Name> names, std::span<Ty* const> parameters, const Body& body) {
  NamedTypes table;
  for (std::size_t i = 0; i < names.size(); ++i) table.emplace_back(names[i], parameters[i]);
  std::swap(context_.type_variables, table);
  const TypeLevel level = std::exchange(context_.annotation_level, generic_level);
  body();
  context_.annotation_level = level;
  context_.type_variables = std::move(table);
}

void Inference::expand_abbreviation(Declaration& declaration, Span use) {
  const auto pending = abbreviations_.find(&declaration);
  if (pending == abbreviations_.end()) return;
  const TypeSyntax* syntax = std::exchange(pending->second, nullptr);
  if (syntax == nullptr) reject_type(use, fmt::format("the abbreviation {} is cyclic", declaration.name));
  with_parameters(syntax->parameters, declaration.parameters,
                  [&] { declaration.manifest = translate(*syntax->manifest); });
  abbreviations_.erase(&declaration);
}

void Inference::fill(Declaration& declaration, const TypeSyntax& syntax) {
  require_distinct(syntax.constructors, "constructor");
  with_parameters(syntax.parameters, declaration.parameters, [&] {
    for (const ConstructorSyntax& one : syntax.constructors)
      declaration.constructors.push_back(constructor(declaration, one));
    fill_labels(declaration, syntax.labels);
  });
}

void Inference::fill_labels(Declaration& record, const std::vector<LabelSyntax>& labels) {
  require_distinct(labels, "field");
  for (const LabelSyntax& syntax : labels) {
    LabelInfo label{syntax.name, &record, static_cast<std::uint32_t>(record.labels.size()), syntax.writable};
    label.quantified = types_.variables(syntax.type.variables.size(), generic_level);
    label.type = translate(syntax.type, label.quantified);
    record.labels.push_back(keep(std::move(label)));
  }
}

// An inline record is a type of its own, whose labels only the expected type can find.
ConstructorInfo* Inference::constructor(const Declaration& owner, const ConstructorSyntax& syntax) {
  ConstructorInfo info{syntax.name, &owner, static_cast<std::uint32_t>(owner.constructors.size())};
  for (const TypeExpr* field : syntax.fields) info.fields.push_back(translate(*field));
  if (!syntax.labels.empty()) {
    info.record = keep(Declaration{fmt::format("{}.{}", owner.name, syntax.name), owner.parameters});
    fill_labels(*info.record, syntax.labels);
    info.fields = {types_.named(*info.record, owner.parameters)};
  }
  return keep(std::move(info));
}

void Inference::declare(ExceptionItem& exception, Span /*span*/) {
  const Name name = exception.constructor.name;
  Ty* exn = builtin("exn");
  if (exception.alias) {
    ConstructorInfo& original = constructor_named(*exception.alias, exn);
    if (!original.owner->extensible) reject_type(exception.alias->span, "this constructor is not an exception");
    return define(name, &original);
  }
  with_parameters({}, {}, [&] {
    ConstructorInfo* info = constructor(*exn->declaration, exception.constructor);
    const bool standard = !context_.library.empty() && (!context_.prefix.empty() || name == "Exit");
    const std::string path = context_.exports == nullptr ? "" : (standard ? "Stdlib." : "") + context_.prefix;
    info->qualified = path + std::string(name);
    info->predefined = context_.library == "Builtin";
    define(name, info);
  });
}

Ty* Inference::type_variable(const Path& name) {
  NamedTypes& table = context_.type_variables;
  const auto found =
      std::find_if(table.rbegin(), table.rend(), [&](const auto& entry) { return entry.first == name.name; });
  if (found != table.rend()) return found->second;
  if (context_.annotation_level == generic_level) {
    reject(name.span, fmt::format("the type variable '{} is not a parameter of this declaration", name.name), "Scope");
  }
  return table.emplace_back(name.name, types_.variable(context_.annotation_level)).second;
}

Ty* Inference::translate(const TypeExpr& type) {
  std::vector<Ty*> parts;
  for (const TypeExpr* part : type.parts) parts.push_back(translate(*part));
  const bool declaring = context_.annotation_level == generic_level;
  switch (type.kind) {
    case TypeExpr::Kind::Any:
      if (declaring) reject_type(type.span, "a declaration cannot leave a type unsaid");
      return fresh();
    case TypeExpr::Kind::Variable:
      return type_variable(type.path);
    case TypeExpr::Kind::Alias:
      if (declaring || resolve(parts[0])->level == generic_level || type_variable(type.path)->level == generic_level) {
        unsupported(type.span, "aliases in polymorphic types");
      }
      expect({type.span, type_variable(type.path), "alias"}, parts[0]);
      return parts[0];
    case TypeExpr::Kind::Arrow:
      return types_.arrow(parts[0], parts[1]);
    case TypeExpr::Kind::Tuple:
      return types_.tuple(parts);
    case TypeExpr::Kind::Named:
      break;
  }
  Declaration& declaration = type_named(type.path);
  if (declaring && declaration.locally_abstract)
    unsupported(type.span, "declarations that use a locally abstract type");
  const std::size_t wanted = declaration.parameters.size();
  if (wanted > 1 && parts.size() == 1 && type.parts[0]->kind == TypeExpr::Kind::Any) parts = fresh(wanted);
  if (parts.size() != wanted) {
    reject_type(type.span, fmt::format("the type {} takes {}, but here has {}", declaration.name,
                                       count_of(wanted, "argument"), parts.size()));
  }
  expand_abbreviation(declaration, type.span);
  const std::size_t before = types_.size();
  Ty* result = types_.named(declaration, parts);
  limit_growth(before, type.span);
  return result;
}

Ty* Inference::translate(const SchemeExpr& scheme, std::span<Ty* const> variables) {
  const std::size_t mark = context_.scope->size();
  const auto first = static_cast<std::ptrdiff_t>(context_.type_variables.size());
  for (std::size_t i = 0; i < variables.size(); ++i) {
    context_.type_variables.emplace_back(scheme.variables[i], variables[i]);
    if (scheme.abstract) declare_abstract(scheme.variables[i], variables[i]);
  }
  Ty* type = translate(*scheme.type);
  const auto start = context_.type_variables.begin() + first;
  context_.type_variables.erase(start, start + std::ssize(variables));
  context_.scope->truncate(mark);
  return type;
}

}  // namespace talc::ml
