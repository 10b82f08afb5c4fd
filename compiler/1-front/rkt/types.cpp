#include "compiler/1-front/rkt/types.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace talc::rkt {
namespace {

using dynamic::Form;
using dynamic::ShapeId;

struct NamedType {
  std::string_view name;
  ShapeId shape;
};
constexpr std::array<NamedType, 6> named_types{{{"Integer", ShapeId::Integer},
                                                {"Boolean", ShapeId::Boolean},
                                                {"Void", ShapeId::Void},
                                                {"Any", ShapeId::Any},
                                                {"int", ShapeId::Integer},
                                                {"bool", ShapeId::Boolean}}};

[[noreturn]] void refuse_type(const Datum& datum, std::string message) {
  throw tal::Rejected({.span = datum.span,
                       .message = std::move(message),
                       .notes = {"a type is Integer, Boolean, Void, Any, (Vector T …), (Vectorof T) or (T … -> T)"}});
}

bool is_arrow(const Datum& datum) { return datum.symbol == "->" || datum.symbol == "→"; }

void write_type(const dynamic::Embedding& code, ShapeId type, std::string& out) {
  constexpr std::size_t longest = 200;
  const dynamic::Shape& shape = code[type];
  if (const auto* const named = std::ranges::find(named_types, type, &NamedType::shape); named != named_types.end()) {
    out += named->name;
    return;
  }
  const bool function = shape.form == Form::Function;
  out += function ? "(" : shape.form == Form::Vectorof ? "(Vectorof" : "(Vector";
  for (std::size_t i = 0; i < shape.parts.size(); ++i) {
    if (i > 0 || !function) out += ' ';
    if (out.size() > longest) {
      out += "…";
      break;
    }
    if (function && i == shape.arity()) out += "-> ";
    write_type(code, shape.parts[i], out);
  }
  out += ')';
}

}  // namespace

ShapeId parse_type(dynamic::Embedding& code, const Datum& datum) {
  if (datum.is_symbol()) {
    const auto* const named = std::ranges::find(named_types, datum.symbol, &NamedType::name);
    if (named == named_types.end()) refuse_type(datum, fmt::format("unknown type '{}'", datum.symbol));
    return named->shape;
  }
  const std::vector<Datum>& items = datum.items;
  const auto make = [&](Form form, std::size_t skipped) {
    std::vector<ShapeId> parts;
    for (std::size_t i = 0; i < items.size(); ++i) {
      if (i != skipped) parts.push_back(parse_type(code, items[i]));
    }
    return code.shape(form, std::move(parts));
  };
  if (datum.head() == "Vector") return make(Form::Vector, 0);
  if (datum.head() == "Vectorof" && items.size() == 2) return make(Form::Vectorof, 0);
  if (items.size() >= 2 && is_arrow(items[items.size() - 2])) return make(Form::Function, items.size() - 2);
  if (items.size() >= 2 && is_arrow(items[0])) return make(Form::Function, 0);
  refuse_type(datum, "expected a type");
}

std::string type_text(const dynamic::Embedding& code, ShapeId type) {
  std::string out;
  write_type(code, type, out);
  return out;
}

}  // namespace talc::rkt
