#include "compiler/1-front/ml/elaborate/type_lowering.hpp"

#include <algorithm>
#include <unordered_set>
#include <utility>

namespace talc::ml {

std::vector<Operation> hidden_operations(const Ty& variable) {
  std::vector<Operation> all;
  for (std::size_t i = 0; variable.needs != 0 && i < operation_count; ++i) {
    if (variable.requires_operation(static_cast<Operation>(i))) all.push_back(static_cast<Operation>(i));
  }
  return all;
}

TypeLowering::Lowered& TypeLowering::entry(const Ty& type) {
  if (type.id >= lowered_.size()) lowered_.resize(type.id + type.id / 8 + 1);
  return lowered_[type.id];
}

void TypeLowering::set_meaning(Ty* variable, TypeId type) {
  entry(*variable).meaning = type;
  ++epoch_;
}

TypeLowering::Meanings::~Meanings() {
  for (auto next = outer_.rbegin(); next != outer_.rend(); ++next) owner_.set_meaning(next->first, next->second);
}

void TypeLowering::Meanings::assign(Ty* variable, TypeId type) {
  outer_.emplace_back(variable, owner_.entry(*variable).meaning);
  owner_.set_meaning(variable, type);
}

TypeVarId TypeLowering::Meanings::bind(Ty* variable) {
  const TypeVarId fresh = owner_.types_.fresh(std::string(1, static_cast<char>('a' + variable->id % 26)));
  assign(variable, owner_.types_.var(fresh));
  return fresh;
}

std::optional<TypeId> TypeLowering::known(const Ty& type) {
  const Lowered found = entry(type);
  const bool variable = type.form == Ty::Form::Variable || type.form == Ty::Form::Rigid || type.form == Ty::Form::Bound;
  depends_ = depends_ || (type.is_flexible() ? type.level == generic_level : variable);
  if (found.meaning != TypeId::None) return found.meaning;
  if (variable) return TypeId::Unit;
  if (found.type == TypeId::None || (found.epoch != 0 && found.epoch != epoch_)) return std::nullopt;
  depends_ = depends_ || found.epoch != 0;
  return found.type;
}

TypeId TypeLowering::operator()(Ty* type) {
  type = resolve(type);
  const bool outer = std::exchange(depends_, false);
  std::optional<TypeId> result = known(*type);
  if (!result) {
    Ty* meant = graph_.revealed(type);
    result = meant != type ? (*this)(meant) : lower(*type);
    entry(*type).type = *result;
    entry(*type).epoch = depends_ ? epoch_ : 0;
  }
  depends_ = depends_ || outer;
  return *result;
}

TypeId TypeLowering::lower(Ty& type) {
  if (type.is_structural()) return structural(type);
  if (type.form == Ty::Form::Package) return package(type);
  if (type.form == Ty::Form::Poly) return scheme(type.arguments().subspan(1), type.parts[0]);
  std::vector<TypeId> parts;
  for (Ty* child : children(type)) parts.push_back((*this)(child));
  return compose(type, std::move(parts));
}

// The types that F's form of this one is made from.
std::vector<Ty*> TypeLowering::children(Ty& type) {
  std::vector<Ty*> all(type.parts.begin(), type.parts.end());
  if (type.form == Ty::Form::Poly) all.resize(1);
  if (type.form == Ty::Form::Variant) {
    all.clear();
    for (std::size_t i = 0; i < type.parts.size(); ++i) {
      if (type.row->members[i].present && !type.row->members[i].constant) all.push_back(tag_argument(type, i));
    }
  }
  if (type.form != Ty::Form::Named) return all;
  const Declaration& declaration = *type.declaration;
  if (declaration.shape == Declaration::Shape::Abstract && declaration.primitive == Kind::None) return {};
  for (std::size_t i = 0; i < all.size() && !inference_.erased_indices().empty(); ++i) {
    if (inference_.erased_indices().contains({&declaration, i})) all[i] = graph_.tuple({});
  }
  if (declaration.local) all.insert(all.end(), captured(declaration).begin(), captured(declaration).end());
  return all;
}

TypeId TypeLowering::compose(Ty& type, std::vector<TypeId> parts) {
  if (type.form == Ty::Form::Arrow) return types_.arrow(parts[0], parts[1]);
  if (type.form == Ty::Form::Tuple) return types_.tuple(std::move(parts));
  const Declaration& declaration = *type.declaration;
  if (declaration.primitive == Kind::Data) return declaration.extensible() ? TypeId::Exn : TypeId::Bool;
  if (declaration.primitive != Kind::None) return types_.make({declaration.primitive, 0, 0, std::move(parts)});
  if (declaration.constructors.empty() && declaration.labels.empty() && !declaration.extensible()) return TypeId::Unit;
  return types_.data(data(declaration), std::move(parts));
}

TypeId TypeLowering::quantify(std::span<Ty* const> quantified, std::span<const TypeVarId> variables, TypeId body) {
  for (std::size_t i = variables.size(); i-- > 0;) {
    const std::vector<Operation> operations = hidden_operations(*quantified[i]);
    for (auto next = operations.rbegin(); next != operations.rend(); ++next)
      body = types_.arrow(operation_type(*next, types_.var(variables[i])), body);
  }
  for (auto next = variables.rbegin(); next != variables.rend(); ++next) body = types_.forall(*next, body);
  return body;
}

TypeId TypeLowering::scheme(std::span<Ty* const> quantified, Ty* type) {
  Meanings meanings(*this);
  std::vector<TypeVarId> variables;
  for (Ty* variable : quantified) variables.push_back(meanings.bind(variable));
  return quantify(quantified, variables, (*this)(type));
}

// ∃ the types that it leaves abstract. ⟨values, the operations on those types⟩
TypeId TypeLowering::package(Ty& type) {
  const Package& layout = *type.row->signature->layout;
  std::vector<TypeId> given;
  for (Ty* part : type.parts) given.push_back((*this)(part));
  Meanings meanings(*this);
  std::vector<TypeVarId> hidden;
  std::vector<TypeId> operations;
  for (const auto& [name, stand_in] : layout.types) {
    if (type.row->has(name)) {
      meanings.assign(stand_in, given[type.row->find(name)]);
      continue;
    }
    hidden.push_back(meanings.bind(stand_in));
    for (const Operation operation : hidden_operations(*stand_in))
      operations.push_back(operation_type(operation, types_.var(hidden.back())));
  }
  std::vector<TypeId> fields;
  for (const Value* value : layout.values) fields.push_back(scheme(value->quantified, value->type));
  fields.insert(fields.end(), operations.begin(), operations.end());
  TypeId result = types_.tuple(std::move(fields));
  for (auto next = hidden.rbegin(); next != hidden.rend(); ++next) result = types_.exists(*next, result);
  return result;
}

bool TypeLowering::needs_instances(Ty* type) {
  std::unordered_set<const Ty*> seen;
  const auto is_generic = [](const Ty& part) { return part.is_flexible() && part.level == generic_level; };
  const auto search = [&](const auto& self, Ty* part) -> bool {
    if (resolve(part)->level != generic_level) return false;
    part = graph_.revealed(part);
    if (!seen.insert(part).second) return false;
    if (part->is_structural()) return graph_.contains(part, is_generic);
    return std::ranges::any_of(part->parts, [&](Ty* inner) { return self(self, inner); });
  };
  return search(search, type);
}

bool TypeLowering::is(TypeId type, Source::Form form) {
  return types_.kind(type) == Kind::Data && source(type).form == form;
}

TypeId TypeLowering::operation_type(Operation operation, TypeId subject) {
  switch (operation) {
    case Operation::Equal:
    case Operation::Less:
    case Operation::LessEqual:
    case Operation::Same:
      return types_.arrow(subject, types_.arrow(subject, TypeId::Bool));
    case Operation::Compare:
    case Operation::Order:
      return types_.arrow(subject, types_.arrow(subject, TypeId::Int));
    case Operation::Hash:
      return types_.arrow(subject, TypeId::Int);
    case Operation::HashLevel:
      return types_.arrow(TypeId::Int, types_.arrow(TypeId::Int, types_.arrow(subject, TypeId::Int)));
    case Operation::Describe:
      break;
  }
  return types_.arrow(subject, TypeId::String);
}

}  // namespace talc::ml
