#include "compiler/1-front/ml/elaborate/type_lowering.hpp"

#include <algorithm>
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

TypeId TypeLowering::operator()(Ty* type) {
  type = resolve(type);
  const Lowered known = entry(*type);
  if (type->form == Ty::Form::Variable) return known.type == TypeId::None ? TypeId::Unit : known.type;
  if (known.type != TypeId::None && (known.epoch == epoch_ || types_.closed(known.type))) return known.type;
  const TypeId result = lower(*type);
  entry(*type) = {result, epoch_};
  return result;
}

TypeId TypeLowering::lower(Ty& type) {
  std::vector<TypeId> parts;
  parts.reserve(type.parts.size());
  for (Ty* part : type.parts) parts.push_back((*this)(part));
  if (type.form == Ty::Form::Arrow) return types_.arrow(parts[0], parts[1]);
  if (type.form == Ty::Form::Tuple) return types_.tuple(std::move(parts));
  const Declaration& declaration = *type.declaration;
  if (declaration.primitive == Kind::Data) return declaration.extensible ? TypeId::Exn : TypeId::Bool;
  if (declaration.primitive != Kind::None) return types_.make({declaration.primitive, 0, 0, std::move(parts)});
  if (declaration.constructors.empty() && declaration.labels.empty()) return TypeId::Unit;
  return types_.data(data(declaration), std::move(parts));
}

TypeVarId TypeLowering::bind(Ty* variable) {
  const TypeVarId fresh = types_.fresh(std::string(1, static_cast<char>('a' + variable->id % 26)));
  if (std::exchange(entry(*variable).type, types_.var(fresh)) != TypeId::None) ++epoch_;
  return fresh;
}

TypeVarId TypeLowering::meaning(Ty* variable) {
  const TypeId known = entry(*variable).type;
  return known == TypeId::None ? bind(variable) : static_cast<TypeVarId>(types_[known].id);
}

TypeId TypeLowering::scheme(std::span<Ty* const> quantified, Ty* type) {
  std::vector<TypeVarId> variables;
  for (Ty* variable : quantified) variables.push_back(meaning(variable));
  TypeId result = (*this)(type);
  for (std::size_t i = variables.size(); i-- > 0;) {
    const std::vector<Operation> operations = hidden_operations(*quantified[i]);
    for (auto next = operations.rbegin(); next != operations.rend(); ++next) {
      result = types_.arrow(operation_type(*next, types_.var(variables[i])), result);
    }
  }
  for (auto next = variables.rbegin(); next != variables.rend(); ++next) result = types_.forall(*next, result);
  return result;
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

DataId TypeLowering::data(const Declaration& declaration) {
  const auto [known, added] = data_.try_emplace(&declaration, static_cast<DataId>(types_.data_types.size()));
  const DataId id = known->second;
  if (!added) return id;
  declarations_[id] = &declaration;
  DataType& out = types_.data_types.emplace_back();
  out = {declaration.name, static_cast<std::uint32_t>(declaration.parameters.size()), {}};
  std::vector<TypeVarId> parameters;
  for (Ty* parameter : declaration.parameters) parameters.push_back(meaning(parameter));
  for (const ConstructorInfo* constructor : declaration.constructors) {
    out.constructors.push_back({std::string(constructor->name), {}});
    for (Ty* field : constructor->fields)
      out.constructors.back().fields.push_back({types_.bind((*this)(field), parameters)});
  }
  if (!declaration.labels.empty()) out.constructors.push_back({declaration.name, {}});
  for (const LabelInfo* label : declaration.labels) {
    const TypeId type = scheme(label->quantified, label->type);
    const bool link = is_link(*label);
    out.constructors[0].fields.push_back(
        {types_.bind(link ? link_to(type) : type, parameters), label->writable || link});
  }
  return id;
}

std::uint32_t TypeLowering::number(const ConstructorInfo& constructor) {
  if (!constructor.owner->extensible) return constructor.position;
  if (const auto known = exceptions_.find(&constructor); known != exceptions_.end()) return known->second;
  std::vector<Constructor>& all = types_.data_types[index(DataId::Exn)].constructors;
  for (const std::uint32_t given : {division_by_zero, invalid_argument}) {
    if (constructor.predefined && all[given].name == constructor.name) return given;
  }
  Constructor added{constructor.qualified, {}};
  for (Ty* field : constructor.fields) added.fields.push_back({(*this)(field)});
  all.push_back(std::move(added));
  return exceptions_[&constructor] = static_cast<std::uint32_t>(all.size() - 1);
}

bool TypeLowering::has_inline_record(TypeId data, std::uint32_t constructor) const {
  if (const Declaration* known = declaration(data)) return known->constructors[constructor]->record != nullptr;
  return data == TypeId::Exn && std::ranges::any_of(exceptions_, [&](const auto& exception) {
           return exception.second == constructor && exception.first->record != nullptr;
         });
}

const Declaration* TypeLowering::declaration(TypeId data) const {
  const auto found = declarations_.find(static_cast<DataId>(types_[data].id));
  return found == declarations_.end() ? nullptr : found->second;
}

}  // namespace talc::ml
