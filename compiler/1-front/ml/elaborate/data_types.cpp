// The data types of F that stand for declared records and variants.
#include <algorithm>
#include <unordered_set>

#include "compiler/1-front/ml/elaborate/type_lowering.hpp"
#include "compiler/1-front/ml/syntax/errors.hpp"

namespace talc::ml {
namespace {

// Without its file's module, which would only clutter listings.
std::string short_name(const Declaration& declaration) {
  return declaration.name.substr(declaration.name.find('.') + 1);
}

}  // namespace

bool TypeLowering::is_link(const LabelInfo& label) const {
  return !inference_.links().labels.empty() && inference_.links().labels.contains(&root_of(label));
}

bool TypeLowering::is_link(const ConstructorInfo& constructor, std::size_t field) const {
  return !inference_.links().fields.empty() && inference_.links().fields.contains({&root_of(constructor), field});
}

void TypeLowering::require_plain(TypeId whole) {
  std::unordered_set<TypeId> seen;
  const auto check = [&](const auto& self, TypeId type) -> void {
    if (!seen.insert(type).second) return;
    if (types_.kind(type) == Kind::Var) unsupported(place_, "imports and exports of local or existential types");
    for (const TypeId part : types_[type].parts) self(self, part);
    if (types_.kind(type) != Kind::Data || is_extensible(type)) return;
    const auto is_linked = [&](const LabelInfo* label) { return is_link(*label); };
    bool plain = declaration(type) == nullptr || std::ranges::none_of(declaration(type)->labels, is_linked);
    for (const Layout* one : source(type).layouts) {
      plain = plain && one->hidden.empty() && one->equations.empty();
      for (std::size_t i = 0; i < one->constructor->fields.size(); ++i) plain = plain && !is_link(*one->constructor, i);
    }
    if (!plain)
      unsupported(place_, "imports and exports of GADTs, or of types that the program makes cyclic values of,");
    for (const Constructor& constructor : types_.declaration(type).constructors) {
      for (const Field& field : constructor.fields) self(self, field.type);
    }
  };
  check(check, whole);
}

// The variables, but for `own`, that these types depend on, directly or through local declarations.
std::vector<Ty*> TypeLowering::free_in(const std::vector<Ty*>& types, std::vector<Ty*> own) {
  std::unordered_set<const Ty*> seen(own.begin(), own.end());
  std::unordered_set<const Declaration*> entered;
  std::vector<Ty*> found;
  const auto search = [&](const auto& self, Ty* type) -> void {
    type = graph_.revealed(type);
    if (!seen.insert(type).second) return;
    if (type->form == Ty::Form::Rigid || (type->is_flexible() && type->level == generic_level))
      return found.push_back(type);
    for (Ty* part : type->parts) self(self, part);
    const Declaration* declaration = type->declaration;
    if (declaration == nullptr || !declaration->local || !entered.insert(declaration).second) return;
    seen.insert(declaration->parameters.begin(), declaration->parameters.end());
    for (const LabelInfo* label : declaration->labels) {
      seen.insert(label->quantified.begin(), label->quantified.end());
      self(self, label->type);
    }
    for (const ConstructorInfo* constructor : declaration->constructors) {
      seen.insert(constructor->variables.begin(), constructor->variables.end());
      self(self, constructor->result);
      for (Ty* field : constructor->fields) self(self, field);
    }
  };
  for (Ty* type : types) search(search, type);
  return found;
}

// F's data types are global, so a local one takes the variables that it mentions as further parameters.
const std::vector<Ty*>& TypeLowering::captured(const Declaration& declaration) {
  const auto [entry, added] = captured_.try_emplace(&declaration);
  if (added && declaration.local)
    entry->second = free_in({graph_.named(declaration, declaration.parameters)}, declaration.parameters);
  return entry->second;
}

DataId TypeLowering::data(const Declaration& declaration) {
  const auto [known, added] = data_.try_emplace(&declaration, static_cast<DataId>(types_.data_types.size()));
  const DataId id = known->second;
  if (!added) return id;
  const Setting independent(depends_, false);
  Source& source = sources_[id] = {Source::Form::Declared, &declaration};
  const std::vector<Ty*>& outer = captured(declaration);
  DataType& out = types_.data_types.emplace_back();
  out = {short_name(declaration), static_cast<std::uint32_t>(declaration.parameters.size() + outer.size()), {}};
  if (declaration.extensible()) {
    // Keeps the type from being taken for a record while it has one extension.
    out.constructors.push_back({"Other", {}});
    source.layouts.push_back(nullptr);
  }
  for (const ConstructorInfo* one : declaration.constructors) {
    Layout& laid = layouts_[one] = {one, one->position};
    source.layouts.push_back(&laid);
    Constructor made = constructor(laid, declaration.parameters.size(), outer);
    out.constructors.push_back(std::move(made));
  }
  if (declaration.labels.empty()) return id;
  Meanings meanings(*this);
  std::vector<TypeVarId> parameters;
  for (Ty* parameter : declaration.parameters) parameters.push_back(meanings.bind(parameter));
  for (Ty* parameter : outer) parameters.push_back(meanings.bind(parameter));
  Constructor record{out.name, {}};
  for (const LabelInfo* label : declaration.labels) {
    const TypeId type = scheme(label->quantified, label->type);
    const bool link = is_link(*label);
    record.fields.push_back({types_.bind(link ? link_to(type) : type, parameters), label->writable || link});
    record.labels.emplace_back(label->name);
  }
  out.constructors.push_back(std::move(record));
  return id;
}

// An argument of the result that is a new variable is just the type's parameter. Any other is an equation.
Constructor TypeLowering::constructor(Layout& layout, std::size_t count, std::span<Ty* const> captured) {
  const ConstructorInfo& info = *layout.constructor;
  Meanings meanings(*this);
  std::vector<TypeVarId> parameters;
  std::vector<bool> plain(info.variables.size());
  const Ty* result = graph_.revealed(info.result);
  for (std::size_t i = 0; i < count; ++i) {
    parameters.push_back(types_.fresh("a"));
    const auto at =
        static_cast<std::size_t>(std::ranges::find(info.variables, resolve(result->parts[i])) - info.variables.begin());
    if (inference_.erased_indices().contains({result->declaration, i})) continue;
    if (at == plain.size() || plain[at]) {
      layout.equations.push_back(i);
      continue;
    }
    plain[at] = true;
    meanings.assign(info.variables[at], types_.var(parameters[i]));
  }
  for (Ty* variable : captured) parameters.push_back(meanings.bind(variable));
  std::vector<TypeVarId> candidates(plain.size());
  for (std::size_t i = 0; i < plain.size(); ++i) {
    if (!plain[i]) candidates[i] = meanings.bind(info.variables[i]);
  }
  std::vector<TypeId> fields;
  for (Ty* field : info.fields) {
    const TypeId type = (*this)(field);
    fields.push_back(is_link(info, fields.size()) ? types_.tuple({link_to(type)}, {true}) : type);
  }
  for (const std::size_t i : layout.equations) {
    const TypeId given = (*this)(result->parts[i]);
    fields.push_back(types_.arrow(types_.var(parameters[i]), given));
    fields.push_back(types_.arrow(given, types_.var(parameters[i])));
  }
  std::vector<TypeVarId> mentioned;
  for (const TypeId field : fields) types_.free_variables(field, mentioned);
  for (std::size_t i = 0; i < plain.size(); ++i) {
    if (!plain[i]) (std::ranges::count(mentioned, candidates[i]) > 0 ? layout.hidden : layout.unused).push_back(i);
  }
  for (const std::size_t i : layout.hidden) {
    for (const Operation operation : hidden_operations(*info.variables[i]))
      fields.push_back(operation_type(operation, types_.var(candidates[i])));
  }
  if (!layout.hidden.empty()) fields = {types_.tuple(fields)};
  for (auto i = layout.hidden.rbegin(); i != layout.hidden.rend(); ++i)
    fields[0] = types_.exists(candidates[*i], fields[0]);
  Constructor made{info.qualified.empty() ? std::string(info.name) : info.qualified, {}};
  for (const TypeId field : fields) made.fields.push_back({types_.bind(field, parameters)});
  return made;
}

const Layout& TypeLowering::layout(const ConstructorInfo& given) {
  const ConstructorInfo& constructor = root_of(given);
  if (const auto known = layouts_.find(&constructor); known != layouts_.end()) return known->second;
  if (constructor.owner->extensible()) return extension(constructor);
  if (constructor.owner->primitive != Kind::None) return layouts_[&constructor] = {&constructor, constructor.position};
  data(*constructor.owner);
  return layouts_.at(&constructor);
}

const Layout& TypeLowering::extension(const ConstructorInfo& info) {
  if (info.specified)
    reject(place_,
           "the constructor `" + std::string(info.name) + "` has an interface, but no earlier file implements it",
           "Scope");
  const Declaration& owner = root_of(*info.owner);
  const DataId id = owner.primitive == Kind::Data ? DataId::Exn : data(owner);
  std::vector<Constructor>& all = types_.data_types[index(id)].constructors;
  Layout& laid = layouts_[&info] = {&info, 0, info.token != nullptr};
  for (const std::uint32_t given : {division_by_zero, invalid_argument}) {
    if (info.predefined && all[given].name == info.name) return laid = {&info, given};
  }
  std::vector<Ty*> mentioned = info.fields;
  mentioned.push_back(info.result);
  laid.smuggled = !free_in(mentioned, info.variables).empty();
  if (laid.smuggled && (!info.variables.empty() || info.general))
    unsupported(info.span, "extensions that have both local types and type variables");
  const Setting independent(depends_, false);
  Constructor made = laid.smuggled ? Constructor{info.qualified, {{types_.arrow(TypeId::Unit, TypeId::Unit)}}}
                                   : constructor(laid, owner.parameters.size(), {});
  if (laid.token) made.fields.insert(made.fields.begin(), {token_type()});
  laid.number = static_cast<std::uint32_t>(all.size());
  all.push_back(std::move(made));
  sources_[id].layouts.resize(all.size());
  return *(sources_[id].layouts.back() = &laid);
}

}  // namespace talc::ml
