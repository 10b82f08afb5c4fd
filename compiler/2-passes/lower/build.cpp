#include "compiler/2-passes/lower/build.hpp"

#include <algorithm>
#include <utility>

#include "verifier/source/diagnostic.hpp"

namespace talc::lower {

using namespace ir;

FunctionId add_function(Program& program, std::string name, TypeId code, std::vector<TypeVarId> variables) {
  Types& types = program.types;
  while (variables.size() < types[code].id) variables.push_back(types.fresh("a"));
  const Type& signature = types[types.instantiate(code, as_types(types, variables))];
  Function& function = program.functions.emplace_back();
  function.name = program.variable(std::move(name), code);
  function.type_parameters = std::move(variables);
  function.results.assign(signature.parts.begin() + signature.count, signature.parts.end());
  Block& entry = function.blocks.emplace_back();
  for (const TypeId parameter : signature.parameters()) entry.parameters.push_back(program.variable("", parameter));
  return static_cast<FunctionId>(program.functions.size() - 1);
}

VarId add_static(Program& program, std::string name, TypeId type, std::vector<Atom> fields) {
  program.statics.push_back({program.variable(std::move(name), type), std::move(fields)});
  return program.statics.back().name;
}

VarId add_cell(Program& program, std::string name, TypeId contents, Atom first) {
  return add_static(program, std::move(name), program.types.tuple({contents}, {true}), {first});
}

Atom add_string(Program& program, std::string text) {
  program.strings.push_back(std::move(text));
  return {Atom::Form::String, TypeId::None, static_cast<std::int64_t>(program.strings.size() - 1)};
}

void require_narrow(std::size_t fields, Span span) {
  constexpr std::size_t widest = 1500;
  if (fields <= widest) return;
  throw tal::Rejected({span,
                       "this makes a tuple or a closure of " + std::to_string(fields) + " values, and the limit is " +
                           std::to_string(widest),
                       "Limit"});
}

std::vector<TypeId> as_types(Types& types, std::span<const TypeVarId> variables) {
  std::vector<TypeId> result;
  result.reserve(variables.size());
  for (const TypeVarId variable : variables) result.push_back(types.var(variable));
  return result;
}

std::optional<Atom> Placeholders::of(TypeId type) {
  if (const auto known = known_.find(type); known != known_.end()) return known->second;
  std::vector<TypeId> missing;
  if (program_.types.closed(type) && gather(type, missing)) return make(type);
  return known_[type] = std::nullopt;
}

std::uint32_t Placeholders::simplest_constructor(TypeId data) const {
  const std::vector<Constructor>& constructors = program_.types.declaration(data).constructors;
  const auto size = [](const Constructor& constructor) { return constructor.fields.size(); };
  return static_cast<std::uint32_t>(std::ranges::min_element(constructors, {}, size) - constructors.begin());
}

// The type of the static record that stands in for a type, or None if no record does.
TypeId Placeholders::record_for(TypeId type) {
  Types& types = program_.types;
  if (types.is_record(type)) return type == TypeId::Unit ? TypeId::None : type;
  if (types.kind(type) != Kind::Data) return TypeId::None;
  const std::uint32_t constructor = simplest_constructor(type);
  return types.declaration(type).constructors[constructor].fields.empty() ? TypeId::None
                                                                          : types.variant(type, constructor);
}

bool Placeholders::gather(TypeId type, std::vector<TypeId>& missing) {
  // A data type whose arguments grow as it recurs would need statics without end.
  constexpr std::size_t most_new_values = 128;
  Types& types = program_.types;
  if (const auto known = known_.find(type); known != known_.end()) return known->second.has_value();
  if (std::ranges::find(missing, type) != missing.end()) return true;
  if (missing.size() == most_new_values || types.kind(type) == Kind::Exists) return false;
  if (types.kind(type) == Kind::Data && types.declaration(type).constructors.empty()) return false;
  missing.push_back(type);
  const TypeId record = record_for(type);
  return record == TypeId::None ||
         std::ranges::all_of(types.fields(record), [&](const Field& field) { return gather(field.type, missing); });
}

Atom Placeholders::make(TypeId type) {
  std::optional<Atom>& known = known_[type];
  if (known) return *known;
  const Kind kind = program_.types.kind(type);
  if (const TypeId record = record_for(type); record != TypeId::None) {
    // It is known before its fields are made, since they may lead back to it.
    const std::size_t position = program_.statics.size();
    known = Atom::of(add_static(program_, "unset", record, {}));
    for (const Field& field : program_.types.fields(record)) {
      const Atom value = make(field.type);
      program_.statics[position].fields.push_back(value);
    }
  } else if (kind == Kind::Code) {
    Function& function = program_[program_.globals.emplace_back(add_function(program_, "unset", type))];
    function[BlockId::Entry].terminator = {Abort{Stop::Fail}, {add_string(program_, "called before it is defined")}};
    known = Atom::of(function.name);
  } else if (kind == Kind::Array || kind == Kind::Bytes) {
    known = Atom::of(add_static(program_, "unset", type, {}));
  } else if (kind == Kind::String) {
    known = add_string(program_, "");
  } else {
    known = Atom::constant(type, kind == Kind::Data ? simplest_constructor(type) : 0);
  }
  return *known;
}

}  // namespace talc::lower
