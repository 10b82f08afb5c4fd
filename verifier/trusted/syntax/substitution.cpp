// Substitution, and the types that are found by it.
#include "verifier/trusted/syntax/types.hpp"

namespace tal {

// Replaces a binder's variables by `arguments`, and moves the variables beyond them up by `lift`.
class Types::Substitution {
 public:
  Substitution(Types& types, std::span<const Part> arguments, std::uint32_t lift = 0)
      : arguments(arguments), lift(lift), types_(types) {}

  // What a type has become under so many binders; Never if that is not yet known.
  TypeId done(TypeId type, std::uint32_t depth) {
    return table_.empty() ? TypeId::Never : slot_for(type, depth).result;
  }
  void note(TypeId type, std::uint32_t depth, TypeId result) {
    if (2 * ++used_ > table_.size()) {
      const std::vector<Entry> old =
          std::exchange(table_, std::vector<Entry>(std::max<std::size_t>(32, 4 * table_.size())));
      types_.spend(4 * table_.size());
      types_.hold(types_.held_by_substitution_, sizeof(Entry) * table_.size());
      for (const Entry& entry : old) {
        if (entry.result != TypeId::Never) slot_for(entry.type, entry.depth) = entry;
      }
    }
    slot_for(type, depth) = {type, depth, result};
  }

  const std::span<const Part> arguments;
  const std::uint32_t lift;

 private:
  struct Entry {
    TypeId type = TypeId::Never;
    std::uint32_t depth = 0;
    TypeId result = TypeId::Never;
  };

  // Every probe is paid for, so a sender who floods one slot runs out of budget rather than time.
  Entry& slot_for(TypeId type, std::uint32_t depth) {
    for (std::size_t i = mix_hash(index(type), std::uint64_t{depth} << 32U);; ++i) {
      types_.spend(4);
      Entry& entry = table_[i & (table_.size() - 1)];
      if (entry.result == TypeId::Never || (entry.type == type && entry.depth == depth)) return entry;
    }
  }

  Types& types_;
  std::vector<Entry> table_;
  std::size_t used_ = 0;
};

// Nothing if the type's parts have yet to be replaced.
std::optional<TypeId> Types::replaced(TypeId type, std::uint32_t depth, Substitution& substitution) {
  const Type node = (*this)[type];
  if (node.loose <= depth) return type;
  if (node.kind != Kind::Bound) {
    const TypeId known = substitution.done(type, depth);
    return known == TypeId::Never ? std::nullopt : std::optional(known);
  }
  const auto count = static_cast<std::uint32_t>(substitution.arguments.size());
  if (node.id - depth >= count) return make({Kind::Bound, node.id - count + substitution.lift});
  Substitution shift(*this, {}, depth);
  return replace(substitution.arguments[count - 1 - (node.id - depth)].type, 0, shift);
}

// It keeps its own stack, because a host's thread may have little.
TypeId Types::replace(TypeId root, std::uint32_t root_depth, Substitution& substitution) {
  if (const std::optional<TypeId> known = replaced(root, root_depth, substitution)) return *known;
  std::vector<std::pair<TypeId, std::uint32_t>> pending{{root, root_depth}};
  std::vector<Part> parts;
  spend(60);
  while (!pending.empty()) {
    const auto [type, depth] = pending.back();
    if (substitution.done(type, depth) != TypeId::Never) {
      pending.pop_back();
      continue;
    }
    const Type node = (*this)[type];
    const std::size_t before = pending.size();
    spend(20 + 4 * node.parts.size());
    parts.assign(node.parts.begin(), node.parts.end());
    for (Part& part : parts) {
      const std::optional<TypeId> known = replaced(part.type, depth + node.binds(), substitution);
      if (!known) pending.emplace_back(part.type, depth + node.binds());
      part.type = known.value_or(part.type);
    }
    if (pending.size() == before) substitution.note(type, depth, make(node, parts));
  }
  return substitution.done(root, root_depth);
}

TypeId Types::substitute(TypeId body, std::span<const Part> arguments) {
  Substitution substitution(*this, arguments);
  return replace(body, 0, substitution);
}

TypeId Types::instantiate(TypeId code, TypeId argument) {
  if (const Node& node = nodes_[index(code)]; node.memo != TypeId::Never && node.memo_key == index(argument))
    return node.memo;
  const Part only{argument};
  Substitution substitution(*this, {&only, 1});
  const std::uint32_t rest = (*this)[code].id - 1;
  const auto at = [&](std::size_t i) { return replace(part(code, i), rest, substitution); };
  const TypeId result = make({Kind::Code, rest}, {{at(0)}, {at(1)}, {at(2)}});
  nodes_[index(code)].memo_key = static_cast<std::uint32_t>(argument);
  return nodes_[index(code)].memo = result;
}

TypeId Types::payload(TypeId data, std::uint32_t constructor) {
  const Node node = nodes_[index(data)];
  if (node.memo != TypeId::Never && node.memo_key == constructor) return node.memo;
  const DataType& declaration = data_types[node.type.id];
  const TypeId result = substitute(declaration.payloads[constructor - declaration.constants], node.type.parts);
  nodes_[index(data)] = {node.type, constructor, result};
  return result;
}

TypeId Types::entry(TypeId env) {
  const Type object = (*this)[env];
  std::vector<Part> fields(object.parts.begin(), object.parts.end());
  for (Part& field : fields) field.tag = 1;
  const Type signature = (*this)[fields[0].type];
  Substitution shift(*this, {}, signature.id);
  spend(100 + 2 * (fields.size() + (*this)[signature.parts[0].type].parts.size()));
  std::vector<Part> file{{replace(make(object, fields), 0, shift), number(r1)}};
  for (const Part parameter : (*this)[signature.parts[0].type].parts) file.push_back(parameter);
  return code(signature.id, make({Kind::File}, file), signature.parts[1].type, signature.parts[2].type);
}

}  // namespace tal
