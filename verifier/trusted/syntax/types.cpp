// Making types: hash-consing and well-formedness.
#include "verifier/trusted/syntax/types.hpp"

#include <algorithm>

#include "verifier/trusted/check/refusal.hpp"

namespace tal {
namespace {

// A type takes about as much memory as this many parts. The store holds at most 512 MB.
constexpr std::size_t node_cost = 8;
constexpr std::size_t max_stored = std::size_t{64} << 20U;

std::size_t hash_of(Shape shape, std::span<const Part> parts) {
  std::uint64_t hash =
      mix_hash(index(shape.kind), std::uint64_t{shape.id} << 32U | std::uint64_t{shape.low} << 16U | shape.high);
  for (const Part part : parts) hash = mix_hash(hash, index(part.type) << 32U | part.tag);
  return hash;
}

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
  spend(bytes / 2);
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
  spend(100);
  stored_ += node_cost + parts.size();
  require(stored_ <= max_stored, Premise::Budget);
  hold(2 * sizeof(Node) + sizeof(Part) * parts.size());

  Type type{shape};
  type.loose = shape.kind == Kind::Bound ? shape.id + 1 : 0;
  type.free = shape.kind == Kind::Free ? shape.id + 1 : 0;
  for (const Part part : parts) {
    const Type& inner = nodes_[index(part.type)].type;
    type.loose = std::max(type.loose, inner.loose - std::min(inner.loose, shape.binds()));
    type.free = std::max(type.free, inner.free);
    type.depth = std::max(type.depth, inner.depth + 1);
  }
  require(type.depth <= max_type_depth, Premise::TypeDepth);

  // A chunk never grows past what it reserved, so spans into it stay valid.
  if (chunks_.empty() || chunks_.back().capacity() - chunks_.back().size() < parts.size()) {
    chunks_.emplace_back().reserve(std::max<std::size_t>(512, parts.size()));
  }
  chunks_.back().insert(chunks_.back().end(), parts.begin(), parts.end());
  type.parts = std::span(chunks_.back()).last(parts.size());
  nodes_.push_back({type});
  return static_cast<TypeId>(nodes_.size() - 1);
}

TypeId Types::make(Shape shape, std::span<const Part> parts) {
  // Every probe is paid for, so colliding types run out of budget rather than time.
  const auto slot_for = [this](Shape wanted, std::span<const Part> wanted_parts) -> TypeId& {
    spend(2 * wanted_parts.size());
    for (std::size_t i = hash_of(wanted, wanted_parts);; ++i) {
      TypeId& slot = table_[i & (table_.size() - 1)];
      const Type& known = nodes_[index(slot)].type;
      const bool alike = wanted == known && wanted_parts.size() == known.parts.size();
      const auto same = alike ? std::ranges::mismatch(wanted_parts, known.parts).in1 - wanted_parts.begin() : -1;
      // A large table does not stay in the cache.
      spend((nodes_.size() < 10'000 ? 12 : 60) + static_cast<std::size_t>(same + 1));
      if (slot == TypeId::Never || same == std::ssize(wanted_parts)) return slot;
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
  scratch_.assign(node.type.parts.begin(), node.type.parts.end());
  scratch_[field].tag = 1;
  const TypeId result = make(node.type, scratch_);
  nodes_[index(tuple)] = {node.type, static_cast<std::uint32_t>(field), result, node.blank};
  return result;
}

TypeId Types::blank(TypeId tuple) {
  const Node node = nodes_[index(tuple)];
  if (node.blank != TypeId::Never) return node.blank;
  scratch_.assign(node.type.parts.begin(), node.type.parts.end());
  for (Part& field : scratch_) field.tag = 0;
  const TypeId result = make(node.type, scratch_);
  return nodes_[index(tuple)].blank = result;
}

}  // namespace tal
