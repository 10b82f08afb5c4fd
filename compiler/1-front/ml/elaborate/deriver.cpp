#include "compiler/1-front/ml/elaborate/deriver.hpp"

#include <algorithm>
#include <array>

#include "compiler/1-front/ml/syntax/errors.hpp"

namespace talc::ml {
namespace {

Name operation_name(Operation operation) {
  static constexpr std::array<Name, operation_count> names{"equal", "less",       "less_equal", "compare", "order",
                                                           "hash",  "hash_level", "same",       "describe"};
  return names[index(operation)];
}

}  // namespace

VarId Deriver::hidden_parameter(Operation operation, TypeVarId variable) {
  return hidden_[{operation, variable}] =
             terms_.variable(operation_name(operation), lowering_.operation_type(operation, types_.var(variable)));
}

// The library's definitions come before the group that is under way, and so must whatever they derive.
TermId Deriver::helper(Name name, const std::vector<TermId>& arguments, const std::vector<TypeId>& types, Name module) {
  Group interrupted = std::exchange(group_, {});
  const TermId function = library_(module, name);
  group_ = std::move(interrupted);
  return terms_.apply(terms_.instantiate(function, types), arguments);
}

// A type with variables has a polymorphic instance, which takes the operation for each of them.
TermId Deriver::function(Operation operation, TypeId type) {
  if (types_.kind(type) == Kind::Var) {
    if (!has(operation, static_cast<TypeVarId>(types_[type].id)))
      unsupported(terms_.span, "comparisons and hashes of existential types");
    return terms_.use(hidden_.at({operation, static_cast<TypeVarId>(types_[type].id)}));
  }
  std::vector<TypeVarId> variables;
  types_.free_variables(type, variables);
  TermId result = terms_.use(instance(operation, type, variables));
  for (const TypeVarId variable : variables) result = terms_.instantiate(result, {types_.var(variable)});
  if (operation == Operation::Same) return result;
  for (const TypeVarId variable : variables) {
    result = terms_.apply(result, {function(operation_on_parts(operation), types_.var(variable))});
  }
  return result;
}

TermId Deriver::apply(Operation operation, TypeId type, const std::vector<TermId>& operands) {
  if (const std::optional<TermId> direct = in_place(operation, type, operands)) return *direct;
  return terms_.apply(function(operation, type), operands);
}

std::optional<TermId> Deriver::in_place(Operation operation, TypeId type, const std::vector<TermId>& operands) {
  if (types_.kind(type) == Kind::Var || operation == Operation::Describe) return std::nullopt;
  if (operation == Operation::Hash || operation == Operation::HashLevel)
    return hash_in_place(operation, type, operands);
  return compare_in_place(operation, type, operands[0], operands[1]);
}

VarId Deriver::instance(Operation operation, TypeId type, const std::vector<TypeVarId>& variables) {
  const auto [entry, added] = instances_.try_emplace({operation, types_.bind(type, variables)});
  Instance& made = entry->second;
  if (!added) {
    if (!made.finished) ++group_.back_references;
    return made.variable;
  }
  std::vector<TypeVarId> own;
  Variables parameters;
  Substitution renaming;
  for (const TypeVarId variable : variables) {
    renaming[variable] = types_.var(own.emplace_back(types_.fresh("a")));
    if (operation != Operation::Same) parameters.push_back(hidden_parameter(operation_on_parts(operation), own.back()));
  }
  type = types_.substitute(type, renaming);
  TypeId signature = lowering_.operation_type(operation, type);
  Variables operands;
  for (TypeId rest = signature; types_.kind(rest) == Kind::Arrow; rest = types_[rest].parts[1]) {
    operands.push_back(terms_.variable("x", types_[rest].parts[0]));
  }
  for (auto next = parameters.rbegin(); next != parameters.rend(); ++next)
    signature = types_.arrow(terms_.program[*next].type, signature);
  for (auto next = own.rbegin(); next != own.rend(); ++next) signature = types_.forall(*next, signature);
  made.variable = terms_.variable(operation_name(operation), signature);

  const std::size_t references = group_.back_references;
  ++group_.under_way;
  const TermId code =
      terms_.type_lambda(own, terms_.lambda(parameters, terms_.lambda(operands, body(operation, type, operands))));
  --group_.under_way;
  if (group_.back_references == references) {
    made.finished = true;
    prelude_.push_back({{{made.variable, code}}});
    return made.variable;
  }
  group_.bindings.push_back({made.variable, code});
  group_.members.push_back(&made);
  if (group_.under_way == 0) {
    for (Instance* member : group_.members) member->finished = true;
    prelude_.push_back({std::exchange(group_, {}).bindings, true});
  }
  return made.variable;
}

TermId Deriver::body(Operation operation, TypeId type, const Variables& operands) {
  std::vector<TermId> uses;
  for (const VarId operand : operands) uses.push_back(terms_.use(operand));
  if (const std::optional<TermId> direct = in_place(operation, type, uses)) return *direct;
  if (operation == Operation::Describe) return describe(operands[0]);
  if (operation == Operation::Hash) return hash_whole(type, operands[0]);
  if (const std::optional<TermId> general = through_general_instance(operation, type, operands)) return *general;
  if (operation == Operation::HashLevel) return hash_level(type, operands[0], operands[1], operands[2]);
  return compare_structure(operation, type, operands[0], operands[1]);
}

// A type such as `'a t = A of 'a | B of ('a * 'a) t` has no end of instances. After a few, the rest call the one
// whose arguments are all variables.
std::optional<TermId> Deriver::through_general_instance(Operation operation, TypeId type, const Variables& operands) {
  constexpr std::size_t most_unfoldings = 8;
  const Declaration* declaration = lowering_.declaration(type);
  if (declaration == nullptr || declaration->regular) return std::nullopt;
  const auto data = static_cast<DataId>(types_[type].id);
  std::vector<TypeVarId> variables;
  std::vector<TypeId> arguments;
  for (std::size_t i = 0; i < types_[type].parts.size(); ++i)
    arguments.push_back(types_.var(variables.emplace_back(types_.fresh("a"))));
  const TypeId general = types_.data(data, arguments);
  std::vector<TypeVarId> free;
  types_.free_variables(type, free);
  if (types_.bind(type, free) == types_.bind(general, variables) || ++unfoldings_[data] <= most_unfoldings)
    return std::nullopt;
  TermId call = terms_.instantiate(terms_.use(instance(operation, general, variables)), types_[type].parts);
  for (const TypeId argument : types_[type].parts) call = terms_.apply(call, {function(operation, argument)});
  for (const VarId operand : operands) call = terms_.apply(call, {terms_.use(operand)});
  return call;
}

bool Deriver::is_immediate(TypeId type) const {
  if (type == TypeId::Int || type == TypeId::Unit) return true;
  return types_.kind(type) == Kind::Data && !lowering_.is_extensible(type) &&
         std::ranges::all_of(types_.declaration(type).constructors,
                             [](const Constructor& one) { return one.fields.empty(); });
}

TermId Deriver::immediate(TypeId type, TermId value) {
  if (type == TypeId::Unit) return terms_.then(value, terms_.integer(0));
  return type == TypeId::Int ? value : terms_.primitive(Prim::Ordinal, {value});
}

TermId Deriver::read(const Part& part) {
  return part.field ? terms_.project(terms_.use(part.variable), *part.field) : terms_.use(part.variable);
}

std::vector<Deriver::Part> Deriver::record_parts(TypeId type, VarId record) {
  std::vector<Part> parts;
  for (const Field& field : types_.fields(type)) parts.push_back({field.type, record, parts.size()});
  return parts;
}

const Layout* Deriver::layout(TypeId type, std::uint32_t constructor) const {
  const std::vector<const Layout*>& all = lowering_.source(type).layouts;
  return constructor < all.size() ? all[constructor] : nullptr;
}

bool Deriver::is_constant(TypeId type, std::uint32_t constructor) const {
  const Layout* laid = layout(type, constructor);
  return laid != nullptr ? laid->constructor->fields.empty()
                         : types_.declaration(type).constructors[constructor].fields.empty();
}

// Those that the source has. Sees through an inline record.
std::vector<Deriver::Part> Deriver::constructor_parts(TypeId type, std::uint32_t constructor, const Variables& fields) {
  std::vector<Part> parts;
  for (const Field& field : types_.constructor_fields(type, constructor))
    parts.push_back({field.type, fields[parts.size()]});
  const Layout* laid = layout(type, constructor);
  if (laid == nullptr) return parts;
  if (laid->token) parts.erase(parts.begin());
  if (!laid->hidden.empty() && !lowering_.is_extensible(type))
    unsupported(terms_.span, "comparisons and hashes of constructors with existential types");
  if (laid->smuggled || !laid->hidden.empty()) return parts;
  parts.resize(laid->constructor->fields.size(), Part{});
  return laid->constructor->record != nullptr ? record_parts(parts[0].type, parts[0].variable) : parts;
}

TermId Deriver::cases(TypeId type, VarId subject, const ArmBody& arm, const std::function<TermId()>& late) {
  f::Match match{terms_.use(subject), {}};
  const std::size_t count = tags(type).size();
  for (std::uint32_t i = 0; i < count; ++i) {
    const Variables fields = terms_.field_variables(types_.declaration(type).constructors[i].fields.size());
    match.arms.push_back({i, fields, arm(i, fields)});
  }
  if (lowering_.is_extensible(type)) match.fallback = late();
  return terms_.add(std::move(match));
}

std::vector<std::int64_t> Deriver::tags(TypeId type) {
  for (std::size_t i = 0; lowering_.is_extensible(type) && i < extensions_.size(); ++i) {
    const Declaration& owner = root_of(*extensions_[i]->owner);
    if (type == TypeId::Exn ? owner.primitive == Kind::Data : &owner == lowering_.declaration(type))
      lowering_.number(*extensions_[i]);
  }
  std::array<std::int64_t, 2> counts{};
  std::vector<std::int64_t> all;
  for (std::uint32_t i = 0; i < types_.declaration(type).constructors.size(); ++i)
    all.push_back(counts[is_constant(type, i) ? 0 : 1]++);
  return all;
}

}  // namespace talc::ml
