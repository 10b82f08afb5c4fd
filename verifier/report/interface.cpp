#include "verifier/report/interface.hpp"

#include <fmt/core.h>

#include <unordered_set>

#include "verifier/interface/notation.hpp"
#include "verifier/source/diagnostic.hpp"

namespace tal {
namespace {

NamedData named_data(const DataNames& names, std::size_t constructors) {
  NamedData data{names.name, std::vector<NamedData::Constructor>(constructors)};
  for (std::size_t i = 0; i < constructors; ++i) {
    const bool named = i < names.constructors.size() && !names.constructors[i].empty();
    data.constructors[i].name = named ? names.constructors[i] : "#" + std::to_string(i);
    if (i < names.labels.size()) data.constructors[i].labels = names.labels[i];
  }
  return data;
}

}  // namespace

NameTable interface_names(const Program& program, const Names& names) {
  std::vector<TypeId> waiting;
  const auto start_from = [&](const auto& ports) {
    for (const auto& port : ports) {
      waiting.insert(waiting.end(), port.signature.parameters.begin(), port.signature.parameters.end());
      waiting.push_back(port.signature.result);
    }
  };
  start_from(program.imports);
  start_from(program.exports);
  NameTable table;
  for (std::unordered_set<TypeId> seen; !waiting.empty();) {
    const TypeId id = waiting.back();
    waiting.pop_back();
    if (!seen.insert(id).second) continue;
    const Type type = program.types[id];
    // What a closure may raise is no part of its interface.
    for (const Part part : type.parts.first(type.kind == Kind::Code ? 2 : type.parts.size()))
      waiting.push_back(part.type);
    if (type.kind != Kind::Data || type.id >= names.data_types.size() || table.contains(type.id)) continue;
    const DataType& data = program.types.data_types[type.id];
    table[type.id] = named_data(names.data_types[type.id], data.constructors());
    waiting.insert(waiting.end(), data.payloads.begin(), data.payloads.end());
  }
  return table;
}

Interface interface_of(const Subject& subject) {
  Types& types = subject.program.types;
  const auto payload = [&](TypeId data, std::uint32_t constructor) {
    try {
      return types.payload(data, constructor);
    } catch (const Refusal&) {  // a nested data type has outgrown the limits on types
      return TypeId::Never;
    }
  };
  const std::string names = subject.object != nullptr ? subject.object->data_names
                                                      : write_names(interface_names(subject.program, subject.names));
  TypeDescriber describer({[&](TypeId type) { return types[type]; }, payload}, types.data_types, read_names(names));
  Interface interface;
  for (const Import& each : subject.program.imports)
    interface.imports.push_back({each.name, type_text(describer.describe(each.signature))});
  for (const Export& each : subject.program.exports)
    interface.exports.push_back({each.name, type_text(describer.describe(each.signature))});
  return interface;
}

std::string interface_text(const Interface& interface) {
  std::string out;
  for (const auto& [name, type] : interface.imports) out += fmt::format("import {} : {}\n", printable(name), type);
  for (const auto& [name, type] : interface.exports) out += fmt::format("export {} : {}\n", printable(name), type);
  return out.empty() ? "no imports and no exports\n" : out;
}

}  // namespace tal
