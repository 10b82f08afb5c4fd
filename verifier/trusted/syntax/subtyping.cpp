// Subtyping. It never looks beneath the outermost type constructor, so every field is invariant.
#include <algorithm>

#include "verifier/trusted/syntax/types.hpp"

namespace tal {
namespace {

bool within(Shape inner, Shape outer) { return outer.low <= inner.low && inner.high <= outer.high; }

Shape hull(Shape a, Shape b) { return {a.kind, a.id, std::min(a.low, b.low), std::max(a.high, b.high)}; }

}  // namespace

bool Types::scalar(TypeId type) const {
  const Type& node = nodes_[index(type)].type;
  if (node.kind == Kind::Data) return node.high < data_types[node.id].constants;
  return node.kind == Kind::Int || node.kind == Kind::Float || node.kind == Kind::Range || node.kind == Kind::Code;
}

bool Types::fewer_flags(const Type& found, const Type& expected) {
  spend(expected.parts.size());
  const auto forgets = [](Part a, Part b) { return a.type == b.type && a.tag >= b.tag; };
  return found.kind == expected.kind && std::ranges::equal(found.parts, expected.parts, forgets);
}

bool Types::constructor_of(TypeId found, TypeId data) {
  const Type value = (*this)[found];
  const Type wanted = (*this)[data];
  const DataType& declaration = data_types[wanted.id];
  if (value.kind == Kind::Range) return within(value, wanted) && value.high < declaration.constants;
  if (value.kind == Kind::Data) {
    spend(wanted.parts.size());
    return value.id == wanted.id && within(value, wanted) && std::ranges::equal(value.parts, wanted.parts);
  }
  if (value.kind != Kind::Tuple || value.parts.empty()) return false;
  // Field 0 only suggests the constructor: the payload's type decides.
  const std::uint32_t constructor = declaration.tagged() ? (*this)[value.parts[0].type].low : declaration.constants;
  return constructor >= declaration.constants && constructor >= wanted.low && constructor <= wanted.high &&
         payload(data, constructor) == found;
}

bool Types::proper_subtype(TypeId found, TypeId expected) {
  spend(8);
  const Type value = (*this)[found];
  const Type wanted = (*this)[expected];
  const bool small = value.kind == Kind::Range || (value.kind == Kind::Data && scalar(found));
  switch (wanted.kind) {
    case Kind::Int:
      return small;
    case Kind::Range:
      return small && within(value, wanted);
    case Kind::String:
      return value.kind == Kind::Bytes;
    case Kind::Data:
      return constructor_of(found, expected);
    case Kind::Tuple:
    case Kind::Env:
      return fewer_flags((*this)[unfold(found)], wanted);
    case Kind::Closure:
      spend(value.parts.size());
      return value.kind == Kind::Env && value.parts[0].type == wanted.parts[0].type &&
             std::ranges::all_of(value.parts, [](Part field) { return field.tag == 1; });
    case Kind::Never:
    case Kind::Float:
    case Kind::Bytes:
    case Kind::Bound:
    case Kind::Free:
    case Kind::Array:
    case Kind::Exists:
    case Kind::File:
    case Kind::Code:
      break;
  }
  return false;
}

TypeId Types::join(TypeId a, TypeId b) {
  if (subtype(a, b)) return b;
  if (subtype(b, a)) return a;
  if (kind(b) == Kind::Data) std::swap(a, b);
  const Type left = (*this)[a];
  const Type right = (*this)[b];
  if (left.kind == Kind::Data) {
    const TypeId whole = data(static_cast<DataId>(left.id), left.parts);
    if (subtype(b, whole)) return right.kind == Kind::Data ? make(hull(left, right), left.parts) : whole;
  }
  if (left.kind == Kind::Range && right.kind == Kind::Range) return make(hull(left, right));
  return subtype(a, TypeId::Int) && subtype(b, TypeId::Int) ? TypeId::Int : TypeId::Never;
}

}  // namespace tal
