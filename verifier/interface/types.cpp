#include "verifier/interface/types.hpp"

#include <algorithm>
#include <array>

namespace tal {
namespace {

// A nested data type has ever deeper instances.
constexpr std::uint32_t deepest_instance = 48;

// A variant that is one of the standard ones, by its shape and its constructors' names, becomes that.
void recognise(InterfaceType& type, bool named) {
  if (type.parts.size() != 2) return;
  const InterfaceType& first = *type.parts[0];
  const InterfaceType& second = *type.parts[1];
  const auto is = [&](std::string_view a, std::string_view b) { return type.labels[0] == a && type.labels[1] == b; };
  const auto become = [&](Sort sort, std::vector<const InterfaceType*> parts) {
    type = {.sort = sort, .parts = std::move(parts), .id = type.id};
  };
  if (first.sort != Sort::Tuple || second.sort != Sort::Tuple) return;
  const bool chain = first.parts.empty() && second.parts.size() == 2 && second.parts[1] == &type;
  if (chain && (!named || is("[]", "::") || is("Nil", "Cons"))) return become(Sort::List, {second.parts[0]});
  if (second.parts.size() != 1) return;
  if (first.parts.empty() && is("None", "Some")) return become(Sort::Option, second.parts);
  if (first.parts.size() == 1 && is("Ok", "Error")) become(Sort::Result, {first.parts[0], second.parts[0]});
}

}  // namespace

InterfaceType& TypeDescriber::node(TypeId type) {
  InterfaceType*& known = known_[type];
  if (known == nullptr) {
    known = &nodes_.emplace_back(InterfaceType{.id = type});
    unfilled_.push_back(known);
  }
  return *known;
}

const InterfaceType& TypeDescriber::describe(TypeId type) {
  const InterfaceType& described = node(type);
  for (; !unfilled_.empty(); unfilled_.pop_front()) fill(*unfilled_.front());
  return described;
}

const InterfaceType& TypeDescriber::describe(const Signature& signature) {
  InterfaceType& function = nodes_.emplace_back(InterfaceType{Sort::Function});
  for (const TypeId parameter : signature.parameters) function.parts.push_back(&node(parameter));
  function.parts.push_back(&describe(signature.result));
  return function;
}

bool TypeDescriber::afford(std::size_t parts) {
  if (parts >= room_) return false;
  room_ -= parts + 1;
  return true;
}

std::string_view TypeDescriber::number_name(std::size_t constructor) {
  while (number_names_.size() <= constructor) number_names_.push_back("#" + std::to_string(number_names_.size()));
  return number_names_[constructor];
}

void TypeDescriber::fill(InterfaceType& type) {
  // In the order of Sort.
  constexpr std::array plain{TypeId::Int, TypeId::Float, TypeId::Bool, TypeId::Unit, TypeId::String, TypeId::Bytes};
  type.sort = static_cast<Sort>(std::ranges::find(plain, type.id) - plain.begin());
  if (type.sort != Sort::Abstract) return;
  const Type form = store_.form(type.id);
  if (form.kind == Kind::Range) {
    type = {.sort = Sort::Int, .id = type.id, .ranged = true, .low = form.low, .high = form.high};
  } else if (form.kind == Kind::Array && afford(1)) {
    type.sort = Sort::Array;
    type.parts = {&node(form.parts[0].type)};
  } else if (form.kind == Kind::Tuple && afford(form.parts.size())) {
    fill_fields(type, form.parts);
  } else if (form.kind == Kind::Data && form.depth <= deepest_instance) {
    fill_data(type, form);
  } else if (form.kind == Kind::Closure || form.kind == Kind::Exists) {
    fill_function(type, form);
  }
}

void TypeDescriber::fill_fields(InterfaceType& type, std::span<const Part> fields) {
  type.sort = Sort::Tuple;
  for (const Part field : fields) type.parts.push_back(&node(field.tag == 1 ? field.type : TypeId::Never));
}

void TypeDescriber::fill_data(InterfaceType& type, const Type& form) {
  const DataType& data = data_types_[form.id];
  const auto entry = names_.find(form.id);
  const bool named = entry != names_.end() && entry->second.constructors.size() == data.constructors();
  if (!afford(data.constructors())) return;
  InterfaceType variant{.sort = Sort::Variant, .id = type.id};
  if (named) variant.name = entry->second.name;
  for (std::uint32_t constructor = 0; constructor < data.constructors(); ++constructor) {
    std::span<const Part> fields;
    if (constructor >= data.constants) {
      const TypeId payload = store_.payload(type.id, constructor);
      if (payload == TypeId::Never) return;
      fields = store_.form(payload).parts.subspan(data.tagged() ? 1 : 0);
    }
    if (!afford(fields.size())) return;
    InterfaceType& payload = nodes_.emplace_back();
    fill_fields(payload, fields);
    variant.parts.push_back(&payload);
    variant.labels.push_back(named ? entry->second.constructors[constructor].name : number_name(constructor));
    if (!named || fields.empty() || entry->second.constructors[constructor].labels.size() != fields.size()) continue;
    const std::vector<std::string>& labels = entry->second.constructors[constructor].labels;
    payload.sort = Sort::Record;
    payload.labels.assign(labels.begin(), labels.end());
  }
  type = std::move(variant);
  // A record is a data type whose one constructor has the type's own name.
  if (type.parts.size() == 1 && type.parts[0]->sort == Sort::Record && type.labels[0] == type.name)
    type = {Sort::Record, type.parts[0]->parts, type.parts[0]->labels, type.name, type.id};
  if (type.sort == Sort::Variant) recognise(type, named);
  for (std::size_t i = 0; type.sort == Sort::Variant && i < type.labels.size(); ++i) {
    if (!is_name_byte(type.labels[i][0])) type.labels[i] = number_name(i);
  }
}

// A flat closure, or the paper's ∃e.⟨code, e⟩, whose code takes e first.
void TypeDescriber::fill_function(InterfaceType& type, const Type& form) {
  Type code = store_.form(form.parts[0].type);
  const bool package = form.kind == Kind::Exists;
  if (package) {
    if (code.kind != Kind::Tuple || code.parts.size() != 2 || store_.form(code.parts[1].type).kind != Kind::Bound)
      return;
    code = store_.form(code.parts[0].type);
  }
  if (code.kind != Kind::Code || code.id != 0) return;
  const std::span<const Part> parameters = store_.form(code.parts[0].type).parts;
  const std::span<const Part> results = store_.form(code.parts[1].type).parts;
  if ((package && parameters.empty()) || results.size() > 1 || !afford(parameters.size() + 1)) return;
  type.sort = Sort::Function;
  for (const Part parameter : parameters.subspan(package ? 1 : 0)) type.parts.push_back(&node(parameter.type));
  type.parts.push_back(&node(results.empty() ? TypeId::Unit : results[0].type));
}

}  // namespace tal
