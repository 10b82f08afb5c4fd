// Declarations of types, and of the constructors that extend them.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"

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
    if (member.name == "_" || seen.insert(member.name).second) continue;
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

Variance variance_marked(char mark) { return {mark != '-', mark != '+', mark == ' '}; }

}  // namespace

Declaration* Inference::new_declaration(Name name, std::size_t parameters, Span span) {
  Declaration* declaration = keep(Declaration{context_.prefix + std::string(name)});
  declaration->parameters = types_.variables(parameters, generic_level);
  declaration->variances.assign(parameters, variance_marked(' '));
  declaration->scope = types_.level > outermost_level ? types_.level : ground_level;
  declaration->local = types_.level > outermost_level || (unpacked_ && context_.steps != nullptr);
  declaration->span = span;
  declaration->number = std::get<std::deque<Declaration>>(store_).size();
  return declaration;
}

Declaration* Inference::announce(const TypeSyntax& syntax) {
  Declaration* declaration = new_declaration(syntax.name, syntax.parameters.size(), syntax.span);
  declaration->shape = syntax.shape;
  declaration->is_private = syntax.is_private;
  declaration->variance_declared = syntax.manifest == nullptr || syntax.is_private;
  for (std::size_t i = 0; i < syntax.parameters.size(); ++i)
    declaration->variances[i] = variance_marked(syntax.parameters[i].variance);
  if (context_.library == "Builtin") {
    declaration->primitive = primitive_kind(syntax.name);
    if (syntax.name == "exn") declaration->shape = Declaration::Shape::Extensible;
  }
  return declaration;
}

void Inference::declare(TypeItem& group, Span /*span*/) {
  require_distinct(group.types, "type");
  std::vector<Declaration*> declared;
  for (const TypeSyntax& syntax : group.types) {
    if (context_.specifying && !group.destructive)
      require_new(syntax.name, static_cast<Declaration*>(nullptr), syntax.span);
    declared.push_back(announce(syntax));
    if (group.recursive) define(syntax.name, declared.back());
  }
  // Uses within the group can heed constraints only once those are known.
  const auto constrained = [](const Declaration* one) { return !one->written.empty(); };
  for (int round = 0; round == 0 || (round == 1 && std::ranges::any_of(declared, constrained)); ++round) {
    for (Declaration* one : declared) one->manifest = nullptr;
    for (std::size_t i = 0; i < declared.size(); ++i) fill(*declared[i], group.types[i]);
  }
  analyse_variance(with_inline_records(declared));
  for (std::size_t i = 0; i < declared.size(); ++i) {
    const TypeSyntax& syntax = group.types[i];
    Declaration& declaration = *declared[i];
    check_definition(declaration, syntax);
    if (declaration.manifest == nullptr) remember(declaration);
    if (declaration.is_gadt() && !context_.hypothetical) gadts_.push_back(&declaration);
    declaration.follows = i > 0;
    declaration.erased = group.destructive;
    if (group.destructive) context_.scope->add(syntax.name, &declaration);
    if (!group.recursive && !group.destructive) define(syntax.name, &declaration);
  }
  // As in OCaml, the first of a group's types has the first claim on a name.
  for (auto one = declared.rbegin(); one != declared.rend(); ++one) {
    for (ConstructorInfo* member : (*one)->constructors) define(member->name, member);
    for (const LabelInfo* member : (*one)->labels) define(member->name, member);
  }
}

std::vector<Ty*> Inference::bind_parameters(const std::vector<ParameterSyntax>& parameters) {
  require_distinct(parameters, "type parameter");
  std::vector<Ty*> variables = fresh(parameters.size());
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    if (parameters[i].name != "_") variables[i]->label.name = parameters[i].name;
    context_.type_variables.emplace_back(parameters[i].name, variables[i]);
  }
  return variables;
}

// Generalises a part of a declaration whose parameters are generic already.
void Inference::require_closed(Ty* type, Span span) {
  std::vector<Ty*> unbound;
  types_.generalise(type, unbound);
  if (unbound.empty()) return;
  const Ty& first = *unbound[0];
  if (first.label.name.empty())
    reject_type(first.origin.end != 0 ? first.origin : span, "a declaration cannot leave a type unsaid, or a row open");
  reject(first.origin, fmt::format("the type variable '{} is not a parameter of this declaration", first.label.name),
         "Scope");
}

void Inference::fill(Declaration& declaration, const TypeSyntax& syntax) {
  require_distinct(syntax.constructors, "constructor");
  const Setting variables(context_.type_variables, {});
  const Setting annotations(context_.annotation_level, types_.level + 1);
  std::vector<Ty*> formals;
  Ty* manifest = nullptr;
  declaration.constructors.clear();
  declaration.labels.clear();
  {
    const auto level = deeper();
    formals = bind_parameters(syntax.parameters);
    for (const auto& [left, right] : syntax.constraints) {
      Ty* first = translate(*left);
      expect({right->span, first, "constraint"}, translate(*right));
    }
    if (syntax.manifest != nullptr) manifest = translate(*syntax.manifest);
    for (const ConstructorSyntax& one : syntax.constructors) {
      if (one.alias) reject_syntax(one.span, "only an exception or an extension can be another's name");
      declaration.constructors.push_back(constructor(declaration, one));
    }
    fill_labels(declaration, syntax.labels);
  }
  declaration.parameters.clear();
  for (Ty*& formal : formals) types_.generalise(formal = resolve(formal), declaration.parameters);
  const bool plain = formals == declaration.parameters && std::ranges::none_of(formals, &Ty::is_structural);
  declaration.written = plain ? std::vector<Ty*>() : formals;
  if (!plain) declaration.variances.assign(declaration.parameters.size(), variance_marked(' '));
  declaration.manifest = manifest;
  if (syntax.is_private && syntax.shape == Declaration::Shape::Abstract) make_private(declaration, syntax.span);
  if (declaration.manifest != nullptr) require_closed(manifest, syntax.manifest->span);
  if (manifest != nullptr) check_abbreviation(declaration, syntax.manifest->span);
  for (const LabelInfo* label : declaration.labels) require_closed(label->type, syntax.span);
  for (ConstructorInfo* one : declaration.constructors) {
    if (!one->general)
      close_constructor(*one, declaration.parameters, types_.named(declaration, declaration.parameters));
  }
}

// A private row stands for one type that fits it. Any other private abbreviation is abstract, but for coercions.
void Inference::make_private(Declaration& declaration, Span span) {
  Ty* bound = resolve(declaration.manifest);
  if (!bound->is_open_row()) {
    require_closed(bound, span);
    declaration.private_bound = std::exchange(declaration.manifest, nullptr);
    if (!context_.specifying) declaration.representation = bound;
    return;
  }
  if (!declaration.parameters.empty()) unsupported(span, "private rows with type parameters");
  Row row = *bound->row;
  row.fixed = true;
  bound->row = types_.keep(std::move(row));
  bound->level = declaration.scope;
  for (Ty* part : bound->parts) require_closed(part, span);
}

// An abbreviation may contain itself only inside a variant or an object, and only with its own parameters.
void Inference::check_abbreviation(const Declaration& declaration, Span span) {
  std::set<std::pair<const Ty*, bool>> seen;
  const std::string name = printer().relative(declaration.name);
  const auto walk = [&](const auto& self, Ty* type, bool guarded) -> void {
    type = resolve(type);
    if (!seen.emplace(type, guarded).second) return;
    const Declaration* named = type->declaration;
    if (named == &declaration && declaration.shape == Declaration::Shape::Abstract) {
      if (!guarded) reject_type(span, fmt::format("the abbreviation {} is cyclic", name));
      if (!declaration.written.empty() || std::ranges::equal(type->parts, declaration.parameters, {}, resolve)) return;
      reject_type(span, fmt::format("the abbreviation {} contains itself with other arguments", name));
    }
    if (named == &declaration && type == resolve(declaration.manifest))
      reject_type(span, fmt::format("the abbreviation {} is cyclic", name));
    if (named != nullptr && named != &declaration && named->manifest != nullptr)
      return self(self, types_.unfold(type, named->manifest), guarded);
    for (Ty* part : type->parts) self(self, part, guarded || type->is_structural());
  };
  walk(walk, declaration.manifest != nullptr ? declaration.manifest : declaration.private_bound, false);
}

void Inference::check_definition(Declaration& declaration, const TypeSyntax& syntax) {
  for (std::size_t i = 0; i < syntax.parameters.size() && declaration.written.empty(); ++i) {
    const Variance promised = variance_marked(syntax.parameters[i].variance);
    const Variance found = declaration.variances[i];
    if ((found.positive && !promised.positive) || (found.negative && !promised.negative))
      reject_type(syntax.parameters[i].span, "this parameter does not have the variance that it is marked with");
  }
  if (declaration.manifest == nullptr || declaration.shape == Declaration::Shape::Abstract) return;
  // type t = M.t = A | B
  const Declaration* original = concrete(declaration.manifest);
  Ty* manifest = declaration.manifest;
  std::string why = original == nullptr || original->formals().size() != declaration.formals().size()
                        ? "that has no such constructors or fields"
                        : "";
  if (why.empty()) equate(declaration, *original);
  if (why.empty() && !equal(manifest, declaration.parameters, declaration.manifest, declaration.parameters))
    why = "their parameters differ";
  if (why.empty() && !context_.checked) why = difference_of_members(declaration, *original);
  if (!why.empty()) reject_type(syntax.span, "this definition differs from that of the type it abbreviates: " + why);
}

void Inference::fill_labels(Declaration& record, const std::vector<LabelSyntax>& labels) {
  require_distinct(labels, "field");
  for (const LabelSyntax& syntax : labels) {
    LabelInfo label{syntax.name, &record, static_cast<std::uint32_t>(record.labels.size()), syntax.writable};
    label.type = translate(syntax.type, label.quantified);
    if (std::ranges::any_of(label.quantified, &Ty::is_structural))
      unsupported(syntax.span, "fields that are polymorphic in a variant's or an object's row");
    record.labels.push_back(keep(std::move(label)));
  }
}

// An inline record is a type of its own, whose labels only the expected type can find. This runs one level deeper
// than the declaration.
ConstructorInfo* Inference::constructor(const Declaration& owner, const ConstructorSyntax& syntax) {
  ConstructorInfo* info =
      keep(ConstructorInfo{syntax.name, &owner, static_cast<std::uint32_t>(owner.constructors.size())});
  info->general = syntax.result != nullptr;
  info->span = syntax.span;
  info->is_private = owner.is_private && !owner.extensible();
  const NamedTypes parameters = context_.type_variables;
  if (info->general) context_.type_variables.clear();
  for (const TypeExpr* field : syntax.fields) info->fields.push_back(translate(*field));
  if (!syntax.labels.empty()) {
    const Setting level(types_.level, types_.level - 1);
    info->record = new_declaration(syntax.name, 0, syntax.span);
    info->record->name = fmt::format("{}.{}", owner.name, syntax.name);
    info->record->shape = Declaration::Shape::Record;
    info->record->is_private = info->is_private;
  }
  if (info->record != nullptr) fill_labels(*info->record, syntax.labels);
  if (!info->general) return info;
  Ty* result = translate(*syntax.result);
  if (declaration_of(result) != &owner)
    reject_type(syntax.result->span,
                fmt::format("a constructor of {} must give that type", printer().relative(owner.name)));
  context_.type_variables = parameters;
  const Setting level(types_.level, types_.level - 1);
  std::vector<Ty*> variables;
  types_.generalise(result, variables);
  for (Ty* field : info->fields) types_.generalise(field, variables);
  for (std::size_t i = 0; i < syntax.labels.size(); ++i) types_.generalise(info->record->labels[i]->type, variables);
  if (std::ranges::any_of(variables, &Ty::is_structural))
    unsupported(syntax.span, "GADT constructors with open variant or object types");
  close_constructor(*info, std::move(variables), result);
  return info;
}

void Inference::close_constructor(ConstructorInfo& constructor, std::vector<Ty*> variables, Ty* result) {
  constructor.variables = std::move(variables);
  constructor.result = result;
  for (Ty* field : constructor.fields) require_closed(field, constructor.span);
  if (constructor.record == nullptr) return;
  for (const LabelInfo* label : constructor.record->labels) require_closed(label->type, constructor.span);
  constructor.record->parameters = constructor.variables;
  constructor.record->variances.assign(constructor.variables.size(), variance_marked(' '));
  constructor.fields = {types_.named(*constructor.record, constructor.variables)};
}

ConstructorInfo* Inference::extension(const Declaration& owner, const ExtensionItem& item,
                                      const ConstructorSyntax& syntax) {
  const Setting variables(context_.type_variables, {});
  const Setting annotations(context_.annotation_level, types_.level + 1);
  ConstructorInfo* info = nullptr;
  std::vector<Ty*> parameters;
  {
    const auto level = deeper();
    parameters = bind_parameters(item.parameters);
    info = constructor(owner, syntax);
  }
  std::vector<Ty*> generics;
  for (Ty* parameter : parameters) types_.generalise(parameter, generics);
  if (!info->general) close_constructor(*info, generics, types_.named(owner, generics));
  const bool standard = context_.library == "Stdlib" && syntax.name == "Exit";
  const std::string path = context_.module == nullptr ? "" : standard ? "Stdlib." : context_.runtime_prefix;
  info->qualified = path + std::string(syntax.name);
  info->predefined = context_.library == "Builtin";
  info->is_private = item.is_private;
  info->specified = context_.specifying;
  return info;
}

void Inference::declare(ExtensionItem& extension, Span span) {
  const Declaration& owner = extension.type ? type_named(*extension.type) : *builtins_->find<Declaration>("exn");
  if (!owner.extensible() || (owner.is_private && !context_.specifying && !extension.constructors[0].alias))
    reject_type(extension.type->span, "this type cannot be extended");
  if (owner.parameters.size() != extension.parameters.size())
    reject_type(span, "this extension does not have the parameters of its type");
  require_distinct(extension.constructors, "constructor");
  for (const ConstructorSyntax& syntax : extension.constructors) {
    if (syntax.alias) {
      ConstructorInfo& original = constructor_named(*syntax.alias, types_.named(owner, fresh(owner.parameters.size())));
      if (&root_of(*original.owner) != &root_of(owner))
        reject_type(syntax.alias->span,
                    fmt::format("this constructor does not extend {}", printer().relative(owner.name)));
      ConstructorInfo* alias = keep(original);
      alias->name = syntax.name;
      alias->original = &original;
      define(syntax.name, alias);
      continue;
    }
    ConstructorInfo* info = this->extension(owner, extension, syntax);
    define(syntax.name, info);
    const bool local = types_.level > outermost_level || (unpacked_ && !info->fields.empty());
    if (!local || context_.specifying || context_.steps == nullptr) continue;
    info->token = new_value("token", unit_);
    context_.steps->push_back(keep(Step{.extension = info, .span = span}));
  }
}

}  // namespace talc::ml
