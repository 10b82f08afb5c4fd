#include "compiler/3-backend/select/types.hpp"

#include <algorithm>
#include <stdexcept>
#include <unordered_set>

#include "verifier/text/build.hpp"

namespace talc::backend {

TypeTranslator::TypeTranslator(Types& source, const Conventions& conventions, tal::NamedProgram& output)
    : source_(source),
      conventions_(conventions),
      output_(output),
      target_(output.program.types),
      numberings_(source.data_types.size()),
      declared_(source.data_types.size()),
      built_exceptions_(source.declaration(TypeId::Exn).constructors.size()) {}

void TypeTranslator::enter(std::span<const TypeVarId> variables) {
  for (const TypeId type : open_) known_[index(type)] = tal::TypeId::Never;
  open_.clear();
  for (std::uint32_t i = 0; i < variables.size(); ++i) delta_[variables[i]] = i;
}

tal::TypeId TypeTranslator::operator()(TypeId type) {
  if (known_.size() <= index(type)) known_.resize(source_.size(), tal::TypeId::Never);
  if (known_[index(type)] != tal::TypeId::Never) return known_[index(type)];
  const tal::TypeId translated = translate(type);
  if (!source_.closed(type)) open_.push_back(type);
  return known_[index(type)] = translated;
}

tal::TypeId TypeTranslator::translate(TypeId id) {
  const Type& type = source_[id];
  switch (type.kind) {
    case Kind::Int:
      return tal::TypeId::Int;
    case Kind::Float:
      return tal::TypeId::Float;
    case Kind::String:
      return tal::TypeId::String;
    case Kind::Bytes:
      return tal::TypeId::Bytes;
    case Kind::Var:
      return target_.make({tal::Kind::Free, delta_.at(TypeVarId{type.id})});
    case Kind::Bound:
      return target_.make({tal::Kind::Bound, type.id});
    case Kind::Array:
      return target_.make({tal::Kind::Array}, parts(type.parts, 0));
    case Kind::Exists:
      return target_.make({tal::Kind::Exists}, parts(type.parts, 0));
    case Kind::Tuple:
      return id == TypeId::Unit ? tal::TypeId::Unit : target_.make({tal::Kind::Tuple}, parts(type.parts, 1));
    case Kind::Data:
      return id == TypeId::Bool ? tal::TypeId::Bool : target_.data(declare(id), parts(type.parts, 0));
    case Kind::Variant:
      return target_.payload((*this)(source_.widen(id)), numbering(id).numbers[type.count]);
    case Kind::Code:
      return code(id, conventions_.of_pointer(type.count, type.returns()));
    case Kind::Closure:
    case Kind::Env:
      return closure(type);
    case Kind::Partial:
      return partial(type);
    case Kind::None:
    case Kind::Arrow:
    case Kind::Forall:
      break;
  }
  throw std::logic_error("a type that λA does not have");
}

tal::TypeId TypeTranslator::closure(const Type& type) {
  const Type& entry = source_[type.parts[0]];
  const tal::TypeId signature = code(type.parts[0], conventions_.of_pointer(entry.count + 1, entry.returns()), 2);
  if (type.kind == Kind::Closure) return target_.make({tal::Kind::Closure}, {{signature}});
  std::vector<tal::Part> fields = parts(std::span(type.parts).subspan(1), 1);
  fields.insert(fields.begin(), {signature, 1});
  return target_.make({tal::Kind::Env}, fields);
}

tal::TypeId TypeTranslator::partial(const Type& type) {
  const tal::Type whole = target_[target_.unfold((*this)(type.parts[0]))];
  std::vector<tal::Part> fields(whole.parts.begin(), whole.parts.end());
  for (std::size_t i = type.count + (tagged(type.parts[0]) ? 1 : 0); i < fields.size(); ++i) fields[i].tag = 0;
  return target_.make(whole, fields);
}

tal::TypeId TypeTranslator::code(TypeId id, Convention convention, unsigned first_word) {
  const Type& type = source_[id];
  const tal::TypeId parameters = file(type.parameters(), convention.parameters, first_word);
  const tal::TypeId results = convention.returns ? file(type.results(), convention.results, 1) : tal::TypeId::Never;
  return target_.code(type.id, parameters, results, convention.raises ? (*this)(TypeId::Exn) : tal::TypeId::Never);
}

tal::Signature TypeTranslator::signature(const std::string& name, std::span<const TypeId> parameters, TypeId result,
                                         Span span) {
  if (std::ranges::count(parameters, TypeId::Float) > tal::machine_floats) {
    const std::string limit = std::to_string(tal::machine_floats);
    throw tal::Rejected(
        {span, "`" + name + "` takes more than the " + limit + " floats that a host can pass", "Limit"});
  }
  tal::Signature signature{{}, (*this)(result)};
  for (const TypeId parameter : parameters) signature.parameters.push_back((*this)(parameter));
  return signature;
}

tal::TypeId TypeTranslator::file(std::span<const TypeId> types, Passing passing, unsigned first_word) {
  const std::vector<tal::Reg> registers = registers_for(types, passing, first_word);
  std::vector<tal::Hint> entries;
  for (std::size_t i = 0; i < types.size(); ++i) {
    if (registers[i] != tal::Reg::None) entries.push_back({registers[i], (*this)(types[i])});
  }
  return tal::make_file(target_, std::move(entries));
}

std::vector<tal::Part> TypeTranslator::parts(std::span<const TypeId> types, std::uint32_t flag) {
  std::vector<tal::Part> translated;
  translated.reserve(types.size());
  for (const TypeId type : types) translated.push_back({(*this)(type), flag});
  return translated;
}

const Numbering& TypeTranslator::numbering(TypeId data) {
  Numbering& numbering = numberings_[source_[data].id];
  if (!numbering.numbers.empty()) return numbering;
  const DataType& declaration = source_.declaration(data);
  if (declaration.constructors.size() > tal::small_limit) {
    const std::string limit = std::to_string(tal::small_limit);
    throw tal::Rejected({{}, "the type " + declaration.name + " has more than " + limit + " constructors", "Limit"});
  }
  for (const Constructor& constructor : declaration.constructors) numbering.constants += constructor.fields.empty();
  std::uint32_t constant = 0;
  std::uint32_t payload = numbering.constants;
  for (const Constructor& constructor : declaration.constructors) {
    numbering.numbers.push_back(constructor.fields.empty() ? constant++ : payload++);
  }
  return numbering;
}

bool TypeTranslator::tagged(TypeId record) {
  return source_.kind(record) == Kind::Variant && numbering(record).tagged();
}

bool TypeTranslator::scalar(TypeId type) {
  if (source_.kind(type) == Kind::Data) return numbering(type).constants == numbering(type).numbers.size();
  return type == TypeId::Int || type == TypeId::Float || type == TypeId::Unit;
}

tal::DataId TypeTranslator::declare(TypeId data) {
  std::optional<tal::DataId>& declared = declared_[source_[data].id];
  if (declared) return *declared;
  const DataType& declaration = source_.declaration(data);
  const Numbering& order = numbering(data);
  // A type without constructors has no values, so it may as well have one constant.
  const std::uint32_t constants = order.numbers.empty() ? 1 : order.constants;
  const auto id = static_cast<tal::DataId>(target_.data_types.size());
  declared = id;
  target_.data_types.push_back(
      {declaration.parameters, constants, std::vector<tal::TypeId>(order.numbers.size() - order.constants)});
  output_.names.data_types.push_back({declaration.name, std::vector<std::string>(order.numbers.size())});

  for (std::size_t i = 0; i < order.numbers.size(); ++i) {
    const Constructor& constructor = declaration.constructors[i];
    const std::uint32_t number = order.numbers[i];
    output_.names.data_types[index(id)].constructors[number] = constructor.name;
    if (constructor.fields.empty()) continue;
    output_.names.data_types[index(id)].labels.resize(order.numbers.size());
    output_.names.data_types[index(id)].labels[number] = constructor.labels;
    std::vector<tal::Part> fields;
    if (order.tagged()) fields.push_back({target_.range(number, number), 1});
    for (const Field& field : constructor.fields) fields.push_back({(*this)(field.type), 1});
    const tal::TypeId payload = target_.make({tal::Kind::Tuple}, fields);
    target_.data_types[index(id)].payloads[number - constants] = payload;
  }
  return id;
}

void TypeTranslator::note_built(TypeId data, std::uint32_t constructor) {
  if (source_.widen(data) == TypeId::Exn) built_exceptions_[constructor] = true;
}

void TypeTranslator::name_printed_constructors() {
  std::unordered_set<TypeId> seen;
  while (!printed_.empty()) {
    const TypeId id = source_.widen(printed_.back());
    printed_.pop_back();
    const Type& type = source_[id];
    const bool shown = type.kind == Kind::Tuple || type.kind == Kind::Array || type.kind == Kind::Data;
    if (!shown || id == TypeId::Bool || !seen.insert(id).second) continue;
    printed_.insert(printed_.end(), type.parts.begin(), type.parts.end());
    if (type.kind != Kind::Data) continue;

    const tal::DataId data = declare(id);
    std::vector<std::uint32_t>& names = target_.data_types[index(data)].names;
    if (!names.empty()) continue;
    const std::vector<Constructor>& constructors = source_.declaration(id).constructors;
    names.resize(constructors.size(), tal::DataType::no_name);
    for (std::size_t i = 0; i < constructors.size(); ++i) {
      if (id == TypeId::Exn && !built_exceptions_[i]) continue;
      names[numbering(id).numbers[i]] = tal::add_string(output_.program, constructors[i].name);
      for (const Field& field : constructors[i].fields) printed_.push_back(field.type);
    }
  }
}

}  // namespace talc::backend
