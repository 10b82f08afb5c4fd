// Making types: hash-consing, well-formedness and substitution.
#include "verifier/trusted/syntax/types.hpp"

#include <algorithm>
#include <map>

#include "verifier/trusted/check/refusal.hpp"

namespace tal {
namespace {

// A type takes about as much memory as this many parts. The store holds at most 512 MB.
constexpr std::size_t node_cost = 8;
constexpr std::size_t max_stored = std::size_t{64} << 20U;

std::size_t hash_of(Shape shape, std::span<const Part> parts) {
  const auto mix = [](std::uint64_t hash, std::uint64_t word) {
    hash = (hash ^ word) * 0x9E3779B97F4A7C15;
    return hash ^ hash >> 32U;
  };
  std::uint64_t hash =
      mix(index(shape.kind), std::uint64_t{shape.id} << 32U | std::uint64_t{shape.low} << 16U | shape.high);
  for (const Part part : parts) hash = mix(hash, index(part.type) << 32U | part.tag);
  return hash;
}

std::uint32_t binds(Shape shape) { return shape.kind == Kind::Code ? shape.id : shape.kind == Kind::Exists ? 1 : 0; }

void check_file(std::span<const Part> parts) {
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const auto reg = static_cast<Reg>(parts[i].tag);
    const bool exists = parts[i].tag < first_slot && (is_machine_word(reg) || is_float(reg) || is_overflow(reg));
    require(exists && (i == 0 || parts[i - 1].tag < parts[i].tag), Premise::FileRegisters, {.reg = reg});
    require(!is_float(reg) || parts[i].type == TypeId::Float, Premise::FloatRegister,
            {.found = parts[i].type, .reg = reg});
  }
}

}  // namespace

// Replaces a binder's variables by `arguments`, and moves the variables beyond them up by `lift`.
struct Types::Substitution {
  std::span<const Part> arguments;
  std::uint32_t lift = 0;
  // By type and depth. A tree, because the sender could choose types that collide in a hash table.
  std::map<std::pair<TypeId, std::uint32_t>, TypeId> done = {};
};

Types::Types() : table_(256) {
  nodes_.emplace_back();
  for (const Kind kind : {Kind::Int, Kind::Float, Kind::String, Kind::Bytes}) make({kind});
  range(0, 0);
  range(0, 1);
  nodes_.emplace_back();  // Vector
}

void Types::overspent() { refuse(Premise::Budget); }

void Types::hold(std::size_t bytes) {
  require(bytes <= allowance_, Premise::Budget);
  allowance_ -= bytes;
}

void Types::check_well_formed(Shape shape, std::span<const Part> parts) const {
  const auto is_value = [&](Part part) { return kind(part.type) != Kind::Never && kind(part.type) != Kind::File; };
  const auto values = [&](std::uint32_t max_tag) {
    return std::ranges::all_of(parts, [&](Part part) { return is_value(part) && part.tag <= max_tag; });
  };
  const auto starts_with_signature = [&] {
    if (parts.empty() || kind(parts[0].type) != Kind::Code) return false;
    // A file's registers rise, and only rt comes before r1.
    const std::span<const Part> file = (*this)[part(parts[0].type, 0)].parts;
    return file.empty() || file[0].tag > number(r1);
  };
  const auto well_formed = [&] {
    switch (shape.kind) {
      case Kind::Never:
        return false;
      case Kind::Int:
      case Kind::Float:
      case Kind::String:
      case Kind::Bytes:
        return parts.empty();
      case Kind::Range:
        return parts.empty() && shape.low <= shape.high && shape.high < small_limit;
      case Kind::Bound:
      case Kind::Free:
        return parts.empty() && shape.id < INT32_MAX;
      case Kind::Array:
      case Kind::Exists:
        return parts.size() == 1 && values(0);
      case Kind::Tuple:
        return values(1);
      case Kind::Env:
        return starts_with_signature() && values(1);
      case Kind::Closure:
        return parts.size() == 1 && starts_with_signature() && values(0);
      case Kind::Data:
        return shape.id < data_types.size() && parts.size() == data_types[shape.id].parameters && values(0) &&
               shape.low <= shape.high && shape.high < data_types[shape.id].constructors() &&
               data_types[shape.id].constructors() <= small_limit;
      case Kind::File:
        check_file(parts);
        return values(first_slot);
      case Kind::Code:
        return shape.id < small_limit && parts.size() == 3 && kind(parts[0].type) == Kind::File &&
               !is_value(parts[1]) && kind(parts[2].type) != Kind::File;
    }
    return false;
  };
  require(well_formed(), Premise::TypeShape);
}

TypeId Types::add(Shape shape, std::span<const Part> parts) {
  check_well_formed(shape, parts);
  spend(4 * (node_cost + parts.size()));
  stored_ += node_cost + parts.size();
  require(stored_ <= max_stored, Premise::Budget);
  hold(2 * sizeof(Node) + sizeof(Part) * parts.size());

  Type type{shape};
  type.loose = shape.kind == Kind::Bound ? shape.id + 1 : 0;
  type.free = shape.kind == Kind::Free ? shape.id + 1 : 0;
  for (const Part part : parts) {
    const Type& inner = nodes_[index(part.type)].type;
    type.loose = std::max(type.loose, inner.loose - std::min(inner.loose, binds(shape)));
    type.free = std::max(type.free, inner.free);
    type.depth = std::max(type.depth, inner.depth + 1);
  }
  require(type.depth <= max_type_depth, Premise::TypeDepth);

  // A chunk never grows past what it reserved, so spans into it stay valid.
  if (chunks_.empty() || chunks_.back().capacity() - chunks_.back().size() < parts.size()) {
    chunks_.emplace_back().reserve(std::max<std::size_t>(512, parts.size()));
  }
  for (const Part part : parts) chunks_.back().push_back(part);
  type.parts = std::span(chunks_.back()).last(parts.size());
  nodes_.push_back({type});
  return static_cast<TypeId>(nodes_.size() - 1);
}

TypeId Types::make(Shape shape, std::span<const Part> parts) {
  // Every probe is paid for, so colliding types run out of budget rather than time.
  const auto slot_for = [this](Shape wanted, std::span<const Part> wanted_parts) -> TypeId& {
    for (std::size_t i = hash_of(wanted, wanted_parts);; ++i) {
      spend(1 + wanted_parts.size());
      TypeId& slot = table_[i & (table_.size() - 1)];
      const Type& known = nodes_[index(slot)].type;
      if (slot == TypeId::Never || (wanted == known && std::ranges::equal(wanted_parts, known.parts))) return slot;
    }
  };
  if (2 * nodes_.size() > table_.size()) {
    table_.assign(4 * table_.size(), TypeId::Never);
    for (std::size_t i = 1; i < nodes_.size(); ++i) {
      if (i != index(TypeId::Vector)) slot_for(nodes_[i].type, nodes_[i].type.parts) = static_cast<TypeId>(i);
    }
  }
  TypeId& slot = slot_for(shape, parts);
  if (slot == TypeId::Never) slot = add(shape, parts);
  return slot;
}

TypeId Types::range(std::uint32_t low, std::uint32_t high) {
  require(low <= high && high < small_limit, Premise::TypeShape);
  const Shape shape{Kind::Range, 0, static_cast<std::uint16_t>(low), static_cast<std::uint16_t>(high)};
  if (low != high) return make(shape);
  if (singletons_.size() <= low) singletons_.resize(low + 1);
  if (singletons_[low] == TypeId::Never) singletons_[low] = make(shape);
  return singletons_[low];
}

TypeId Types::code(std::uint32_t variables, TypeId parameters, TypeId results, TypeId raises) {
  return make({Kind::Code, variables}, {{parameters}, {results}, {raises}});
}

TypeId Types::data(DataId id, std::span<const Part> arguments) {
  const auto last = static_cast<std::uint16_t>(data_types[index(id)].constructors() - 1);
  return make({Kind::Data, static_cast<std::uint32_t>(id), 0, last}, arguments);
}

// Nothing if the type's parts have yet to be replaced.
std::optional<TypeId> Types::replaced(TypeId type, std::uint32_t depth, const Substitution& substitution) {
  const Type node = (*this)[type];
  if (node.loose <= depth) return type;
  if (node.kind != Kind::Bound) {
    const auto known = substitution.done.find({type, depth});
    return known == substitution.done.end() ? std::nullopt : std::optional(known->second);
  }
  const auto count = static_cast<std::uint32_t>(substitution.arguments.size());
  if (node.id - depth >= count) return make({Kind::Bound, node.id - count + substitution.lift});
  Substitution shift{{}, depth};
  return replace(substitution.arguments[count - 1 - (node.id - depth)].type, 0, shift);
}

// It keeps its own stack, because a host's thread may have little.
TypeId Types::replace(TypeId root, std::uint32_t root_depth, Substitution& substitution) {
  if (const std::optional<TypeId> known = replaced(root, root_depth, substitution)) return *known;
  std::vector<std::pair<TypeId, std::uint32_t>> pending{{root, root_depth}};
  std::vector<Part> parts;
  while (!pending.empty()) {
    const auto [type, depth] = pending.back();
    if (substitution.done.contains({type, depth})) {
      pending.pop_back();
      continue;
    }
    const Type node = (*this)[type];
    const std::size_t before = pending.size();
    spend(node_cost + node.parts.size());
    parts.assign(node.parts.begin(), node.parts.end());
    for (Part& part : parts) {
      const std::optional<TypeId> known = replaced(part.type, depth + binds(node), substitution);
      if (!known) pending.emplace_back(part.type, depth + binds(node));
      part.type = known.value_or(part.type);
    }
    if (pending.size() == before) substitution.done[{type, depth}] = make(node, parts);
  }
  return substitution.done[{root, root_depth}];
}

TypeId Types::substitute(TypeId body, std::span<const Part> arguments) {
  Substitution substitution{arguments};
  return replace(body, 0, substitution);
}

TypeId Types::instantiate(TypeId code, TypeId argument) {
  const Part only{argument};
  Substitution substitution{{&only, 1}};
  const std::uint32_t rest = (*this)[code].id - 1;
  const auto at = [&](std::size_t i) { return replace(part(code, i), rest, substitution); };
  return make({Kind::Code, rest}, {{at(0)}, {at(1)}, {at(2)}});
}

TypeId Types::payload(TypeId data, std::uint32_t constructor) {
  const Node node = nodes_[index(data)];
  if (node.memo != TypeId::Never && node.memo_key == constructor) return node.memo;
  const DataType& declaration = data_types[node.type.id];
  const TypeId result = substitute(declaration.payloads[constructor - declaration.constants], node.type.parts);
  nodes_[index(data)] = {node.type, constructor, result};
  return result;
}

TypeId Types::unfold(TypeId type) {
  const Type& node = nodes_[index(type)].type;
  const bool one_payload =
      node.kind == Kind::Data && node.low == node.high && node.low >= data_types[node.id].constants;
  return one_payload ? payload(type, node.low) : type;
}

TypeId Types::initialise(TypeId tuple, std::size_t field) {
  const Node node = nodes_[index(tuple)];
  if (node.type.parts[field].tag == 1) return tuple;
  if (node.memo != TypeId::Never && node.memo_key == field) return node.memo;
  std::vector<Part> parts(node.type.parts.begin(), node.type.parts.end());
  parts[field].tag = 1;
  const TypeId result = make(node.type, parts);
  nodes_[index(tuple)] = {node.type, static_cast<std::uint32_t>(field), result};
  return result;
}

TypeId Types::entry(TypeId env) {
  const Type object = (*this)[env];
  std::vector<Part> fields(object.parts.begin(), object.parts.end());
  for (Part& field : fields) field.tag = 1;
  const Type signature = (*this)[fields[0].type];
  Substitution shift{{}, signature.id};
  std::vector<Part> file{{replace(make(object, fields), 0, shift), number(r1)}};
  for (const Part parameter : (*this)[signature.parts[0].type].parts) file.push_back(parameter);
  return code(signature.id, make({Kind::File}, file), signature.parts[1].type, signature.parts[2].type);
}

}  // namespace tal
