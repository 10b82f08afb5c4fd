#include "compiler/calculi/core/types.hpp"

#include <algorithm>
#include <unordered_set>

namespace talc {
namespace {

std::size_t hash_of(const Type& type) {
  constexpr std::size_t odd = 0x9E3779B97F4A7C15;
  std::size_t hash = (index(type.kind) * odd + type.id) * odd + type.count;
  for (const TypeId part : type.parts) hash = (hash ^ hash >> 29U) * odd + index(part);
  return hash;
}

}  // namespace

std::uint32_t variables_bound_by(const Type& type) {
  if (type.kind == Kind::Code) return type.id;
  return type.kind == Kind::Forall || type.kind == Kind::Exists ? 1 : 0;
}

Types::Types() {
  for (const Kind kind : {Kind::None, Kind::Int, Kind::Float, Kind::String, Kind::Bytes, Kind::Tuple}) make({kind});
  data_types.push_back({"bool", 0, {{"false", {}}, {"true", {}}}});
  data_types.push_back({"exn", 0, {{"Division_by_zero", {}}, {"Invalid_argument", {{TypeId::String}}}}});
  data(DataId::Bool);
  data(DataId::Exn);
}

TypeId Types::make(Type type) {
  const std::size_t hash = hash_of(type);
  for (auto [entry, end] = table_.equal_range(hash); entry != end; ++entry) {
    if ((*this)[entry->second] == type) return entry->second;
  }
  Node node{{}, 0, type.kind == Kind::Bound ? type.id + 1 : 0, type.kind == Kind::Var ? type.id + 1 : 0};
  const std::uint32_t binds = variables_bound_by(type);
  for (const TypeId part : type.parts) {
    const Node& inner = nodes_[index(part)];
    node.depth = std::max(node.depth, inner.depth + 1);
    node.loose = std::max(node.loose, inner.loose - std::min(inner.loose, binds));
    node.free = std::max(node.free, inner.free);
  }
  node.type = std::move(type);
  nodes_.push_back(std::move(node));
  return table_.emplace(hash, static_cast<TypeId>(nodes_.size() - 1))->second;
}

TypeId Types::tuple(std::vector<TypeId> fields, std::vector<bool> writable) {
  if (std::find(writable.begin(), writable.end(), true) == writable.end()) writable.clear();
  return make({Kind::Tuple, 0, 0, std::move(fields), std::move(writable)});
}

TypeId Types::data(DataId id, std::vector<TypeId> arguments) {
  return make({Kind::Data, static_cast<std::uint32_t>(id), 0, std::move(arguments)});
}

TypeId Types::variant(TypeId data, std::uint32_t constructor) {
  return make({Kind::Variant, (*this)[data].id, constructor, (*this)[data].parts});
}

TypeId Types::code(std::span<const TypeVarId> variables, std::span<const TypeId> parameters,
                   std::span<const TypeId> results) {
  Type code{Kind::Code, static_cast<std::uint32_t>(variables.size()), static_cast<std::uint32_t>(parameters.size())};
  code.parts.reserve(parameters.size() + results.size());
  for (const TypeId parameter : parameters) code.parts.push_back(bind(parameter, variables));
  for (const TypeId result : results) code.parts.push_back(bind(result, variables));
  return make(std::move(code));
}

TypeVarId Types::fresh(std::string name) {
  variable_names_.push_back(std::move(name));
  return static_cast<TypeVarId>(variable_names_.size() - 1);
}

// Rebuilds a type with each variable replaced by leaf(variable, depth), visiting shared parts once.
template <class Skip, class Leaf>
TypeId Types::rewrite(TypeId type, std::uint32_t depth, Memo& memo, const Skip& skip, const Leaf& leaf) {
  const Node& node = nodes_[index(type)];
  if (skip(node, depth)) return type;
  if (node.type.parts.empty()) return leaf(type, depth);
  const std::uint64_t key = index(type) << 32U | depth;
  if (const auto known = memo.find(key); known != memo.end()) return known->second;
  Type copy = node.type;
  for (TypeId& part : copy.parts) part = rewrite(part, depth + variables_bound_by(copy), memo, skip, leaf);
  return memo[key] = make(std::move(copy));
}

TypeId Types::bind(TypeId body, std::span<const TypeVarId> variables) {
  if (variables.empty()) return body;
  Memo memo;
  // Inner binders usually have the newer variables, so this passes over what only outer ones will bind.
  const std::size_t oldest = index(std::ranges::min(variables));
  const auto skip = [&](const Node& node, std::uint32_t) { return node.free <= oldest; };
  return rewrite(body, 0, memo, skip, [&](TypeId leaf, std::uint32_t depth) {
    const auto found = std::ranges::find(variables, static_cast<TypeVarId>((*this)[leaf].id));
    if (found == variables.end()) return leaf;
    return make({Kind::Bound, depth + static_cast<std::uint32_t>(variables.end() - found - 1)});
  });
}

// Replaces the variables that lie just outside the `inner` nearest ones.
TypeId Types::open(TypeId body, std::uint32_t inner, std::span<const TypeId> arguments) {
  Memo memo;
  const auto skip = [](const Node& node, std::uint32_t depth) { return node.loose <= depth; };
  return rewrite(body, inner, memo, skip, [&](TypeId leaf, std::uint32_t depth) {
    return arguments[arguments.size() - 1 - ((*this)[leaf].id - depth)];
  });
}

TypeId Types::instantiate(TypeId binder, std::span<const TypeId> arguments) {
  if (arguments.empty()) return binder;
  if (kind(binder) != Kind::Code) return open((*this)[binder].parts[0], 0, arguments);
  Type code = (*this)[binder];
  code.id -= static_cast<std::uint32_t>(arguments.size());
  for (TypeId& part : code.parts) part = open(part, code.id, arguments);
  return make(std::move(code));
}

TypeId Types::substitute(TypeId type, const Substitution& substitution) {
  if (substitution.empty() || closed(type)) return type;
  Memo memo;
  const auto skip = [](const Node& node, std::uint32_t) { return node.free == 0; };
  return rewrite(type, 0, memo, skip, [&](TypeId leaf, std::uint32_t) {
    const auto found = substitution.find(static_cast<TypeVarId>((*this)[leaf].id));
    return found == substitution.end() ? leaf : found->second;
  });
}

TypeId Types::shift(TypeId type, std::uint32_t inner) {
  Memo memo;
  const auto skip = [](const Node& node, std::uint32_t depth) { return node.loose <= depth; };
  return rewrite(type, inner, memo, skip, [&](TypeId leaf, std::uint32_t) {
    return make({Kind::Bound, (*this)[leaf].id + 1});
  });
}

void Types::map_declarations(const std::function<TypeId(TypeId)>& map) {
  for (DataType& data : data_types) {
    for (Constructor& constructor : data.constructors) {
      for (Field& field : constructor.fields) field.type = map(field.type);
    }
  }
  fields_.clear();
}

void Types::free_variables(TypeId type, std::vector<TypeVarId>& out) const {
  if (closed(type)) return;
  std::unordered_set<TypeId> seen;
  std::vector<TypeId> pending{type};
  while (!pending.empty()) {
    const TypeId next = pending.back();
    pending.pop_back();
    if (closed(next) || !seen.insert(next).second) continue;
    const Type& node = (*this)[next];
    const auto variable = static_cast<TypeVarId>(node.id);
    if (node.kind == Kind::Var && std::ranges::find(out, variable) == out.end()) out.push_back(variable);
    pending.insert(pending.end(), node.parts.rbegin(), node.parts.rend());
  }
}

std::vector<Field> Types::constructor_fields(TypeId data, std::uint32_t constructor) {
  std::vector<Field> fields = declaration(data).constructors[constructor].fields;
  for (Field& field : fields) field.type = open(field.type, 0, (*this)[data].parts);
  return fields;
}

bool Types::is_record(TypeId type) const {
  if (kind(type) != Kind::Data)
    return kind(type) == Kind::Tuple || kind(type) == Kind::Variant || kind(type) == Kind::Env;
  const std::vector<Constructor>& constructors = declaration(type).constructors;
  return constructors.size() == 1 && !constructors[0].fields.empty();
}

const std::vector<Field>& Types::fields(TypeId record) {
  if (const auto known = fields_.find(record); known != fields_.end()) return known->second;
  const Type& type = (*this)[record];
  if (type.kind == Kind::Data || type.kind == Kind::Variant)
    return fields_[record] = constructor_fields(record, type.count);
  std::vector<Field> fields;
  for (std::size_t i = 0; i < type.parts.size(); ++i) {
    fields.push_back({type.parts[i], !type.writable.empty() && type.writable[i]});
  }
  if (type.kind == Kind::Env) {
    Type entry = (*this)[type.parts[0]];
    entry.parts.insert(entry.parts.begin(), record);
    ++entry.count;
    fields[0].type = make(std::move(entry));
  }
  return fields_[record] = std::move(fields);
}

TypeId Types::widen(TypeId type) {
  const Type& node = (*this)[type];
  if (node.kind == Kind::Variant) return data(static_cast<DataId>(node.id), node.parts);
  return node.kind == Kind::Env ? make({Kind::Closure, 0, 0, {node.parts[0]}}) : type;
}

bool Types::subtype(TypeId found, TypeId expected) {
  return found == expected || (found == TypeId::Bytes && expected == TypeId::String) || widen(found) == expected;
}

}  // namespace talc
