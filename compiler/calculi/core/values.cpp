#include "compiler/calculi/core/values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>

#include "runtime/explain/show.hpp"

namespace talc {
namespace {

using tal::runtime::Trap;

// A length that the interpreter will try to allocate.
std::size_t checked_length(const Value& length, std::size_t element_size) {
  constexpr std::size_t largest_object = std::size_t{4} << 30U;
  if (length.bits < 0) throw Trap("negative length");
  if (static_cast<std::size_t>(length.bits) > largest_object / element_size) throw Trap("out of memory");
  return static_cast<std::size_t>(length.bits);
}

template <class Elements>
auto checked_range(Elements& elements, const Value& start, const Value& count) {
  const auto first = static_cast<std::size_t>(start.bits);
  const auto size = static_cast<std::size_t>(count.bits);
  if (first > elements.size() || size > elements.size() - first) throw Trap("range out of bounds");
  return std::span(elements).subspan(first, size);
}

// (from, start, to, start, count), where the ranges may overlap.
template <class Elements>
void copy_range(Elements& from, Elements& to, std::span<const Value> arguments) {
  const auto source = checked_range(from, arguments[1], arguments[4]);
  const Elements copy(source.begin(), source.end());
  std::ranges::copy(copy, checked_range(to, arguments[3], arguments[4]).begin());
}

Outcome bad_index() { return {Value::record({Value::text(std::string(index_out_of_bounds))}, invalid_argument), true}; }

Outcome access_bytes(Prim prim, std::span<const Value> arguments) {
  std::string& bytes = arguments[0].object->bytes;
  const auto position = static_cast<std::size_t>(arguments[1].bits);
  if (position >= bytes.size() || access_width(prim) > bytes.size() - position) return bad_index();
  std::uint64_t number = 0;
  for (std::size_t i = 0; i < access_width(prim); ++i) {
    if (writes_at_index(prim)) bytes[position + i] = static_cast<char>(arguments[2].bits >> 8 * i);
    number |= std::uint64_t{static_cast<unsigned char>(bytes[position + i])} << 8 * i;
  }
  return {{writes_at_index(prim) ? 0 : static_cast<std::int64_t>(number)}};
}

Outcome apply_to_scalars(Prim prim, std::span<const Value> arguments) {
  const std::array<std::int64_t, 2> words{arguments.front().bits, arguments.back().bits};
  const std::optional<std::int64_t> result = fold(prim, std::span(words).first(arguments.size()));
  return {{result.value_or(division_by_zero)}, !result};
}

std::string_view host_type_name(TypeId type) {
  constexpr std::array<std::string_view, 7> names{"", "int", "float", "string", "bytes", "unit", "bool"};
  return index(type) < names.size() ? names[index(type)] : "";
}

std::string host_signature(const Import& import) {
  std::vector<std::string_view> parameters;
  for (const TypeId parameter : import.parameters) parameters.push_back(host_type_name(parameter));
  return fmt::format("({}) -> {}", fmt::join(parameters, ", "), host_type_name(import.result));
}

struct TypedValue {
  const Value* value;
  TypeId type;
};
using ValueLook = tal::runtime::Look<TypedValue>;

std::vector<TypedValue> typed_fields(const Value& record, std::span<const Field> fields) {
  std::vector<TypedValue> parts;
  for (const Field& field : fields) parts.push_back({&record.object->fields[parts.size()], field.type});
  return parts;
}

// The paper's closure, ∃β.⟨code, β⟩. No type of F has this form.
bool is_packaged_closure(const Types& types, const Type& package) {
  const Type& body = types[package.parts[0]];
  return body.kind == Kind::Tuple && body.parts.size() == 2 && types.kind(body.parts[0]) == Kind::Code;
}

ValueLook look_at(Types& types, TypedValue typed) {
  const Value& value = *typed.value;
  const Type& type = types[typed.type];
  switch (type.kind) {
    case Kind::Int:
      return ValueLook::integer(value.bits);
    case Kind::Float:
      return ValueLook::real(std::bit_cast<double>(value.bits));
    case Kind::String:
    case Kind::Bytes:
      return ValueLook::string(std::string_view(value.object->bytes).substr(0, 16 * tal::runtime::show_limit));
    case Kind::Array: {
      std::vector<TypedValue> elements;
      for (const Value& element : value.object->fields) elements.push_back({&element, type.parts[0]});
      return ValueLook::array(std::move(elements));
    }
    case Kind::Tuple:
      return ValueLook::tuple(typed_fields(value, types.fields(typed.type)));
    case Kind::Data:
    case Kind::Variant: {
      const auto constructor = static_cast<std::uint32_t>(value.bits);
      return ValueLook::constructor(types.declaration(typed.type).constructors[constructor].name,
                                    typed_fields(value, types.fields(types.variant(typed.type, constructor))));
    }
    case Kind::Exists:
      return is_packaged_closure(types, type) ? ValueLook::function() : ValueLook::abstract();
    case Kind::Arrow:
    case Kind::Forall:
    case Kind::Code:
    case Kind::Closure:
    case Kind::Env:
      return ValueLook::function();
    case Kind::None:
    case Kind::Var:
    case Kind::Bound:
    case Kind::Partial:
      break;
  }
  return ValueLook::abstract();
}

}  // namespace

Value Value::record(std::vector<Value> fields, std::int64_t bits) {
  Value made{bits, std::make_shared<HeapObject>()};
  made.object->fields = std::move(fields);
  return made;
}

Value Value::text(std::string bytes) {
  Value made = record({});
  made.object->bytes = std::move(bytes);
  return made;
}

HeapObject::~HeapObject() {
  while (!fields.empty()) {
    const Value last = std::move(fields.back());
    fields.pop_back();
    if (last.object.use_count() != 1) continue;
    std::ranges::move(last.object->fields, std::back_inserter(fields));
    last.object->fields.clear();
  }
}

Outcome apply_primitive(Prim prim, std::span<const Value> arguments) {
  if (prim <= Prim::Ordinal) return apply_to_scalars(prim, arguments);
  if (access_width(prim) != 0 && prim > Prim::CopyArray) return access_bytes(prim, arguments);
  const auto elements = [&](std::size_t i) -> auto& { return arguments[i].object->fields; };
  const auto bytes = [&](std::size_t i) -> auto& { return arguments[i].object->bytes; };
  const auto number = [](auto value) { return Outcome{{static_cast<std::int64_t>(value)}}; };
  const std::size_t position = arguments.size() > 1 ? static_cast<std::size_t>(arguments[1].bits) : 0;
  switch (prim) {
    case Prim::Same:
      return number(arguments[0].bits == arguments[1].bits && arguments[0].object == arguments[1].object);
    case Prim::Select:
      return {arguments[arguments[0].bits != 0 ? 1 : 2]};
    case Prim::NewArray:
      return {Value::record(std::vector(checked_length(arguments[0], sizeof(Value)), arguments[1]))};
    case Prim::MakeArray:
      return {Value::record({arguments.begin(), arguments.end()})};
    case Prim::ArrayLength:
      return number(elements(0).size());
    case Prim::ArrayGet:
      return position < elements(0).size() ? Outcome{elements(0)[position]} : bad_index();
    case Prim::ArraySet:
      if (position >= elements(0).size()) return bad_index();
      elements(0)[position] = arguments[2];
      return {};
    case Prim::CopyArray:
      copy_range(elements(0), elements(2), arguments);
      return {};
    case Prim::NewBytes:
      return {Value::text(std::string(checked_length(arguments[0], 1), '\0'))};
    case Prim::Freeze:
      return {arguments[0]};
    case Prim::StringLength:
      return number(bytes(0).size());
    case Prim::CopyBytes:
      copy_range(bytes(0), bytes(2), arguments);
      return {};
    case Prim::FillBytes:
      std::ranges::fill(checked_range(bytes(0), arguments[1], arguments[2]), static_cast<char>(arguments[3].bits));
      return {};
    case Prim::CompareStrings:
      return number(std::clamp(bytes(0).compare(bytes(1)), -1, 1));
    default:
      throw std::logic_error("the primitives on scalars must come before Same");
  }
}

Host::Host(std::span<const Import> imports, tal::runtime::Console& console) : imports_(imports), console_(console) {
  for (const Import& import : imports) {
    const tal::runtime::StandardImport* const function = tal::runtime::find_standard_import(import.name);
    functions_.push_back(function != nullptr && function->type == host_signature(import) ? function : nullptr);
  }
}

Value Host::call(ImportId import, std::span<const Value> arguments) const {
  const Import& declared = imports_[index(import)];
  if (functions_[index(import)] == nullptr) {
    throw Trap(
        fmt::format("the import {}: {} is not granted", tal::printable(declared.name), host_signature(declared)));
  }
  std::vector<tal::runtime::Argument> given;
  for (const Value& argument : arguments) {
    given.push_back({argument.bits, std::bit_cast<double>(argument.bits), {}});
    if (argument.object) given.back().bytes = argument.object->bytes;
  }
  tal::runtime::Answer answer = functions_[index(import)]->call(console_, given);
  if (declared.result == TypeId::String || declared.result == TypeId::Bytes) return Value::text(std::move(answer.text));
  return {declared.result == TypeId::Float ? std::bit_cast<std::int64_t>(answer.real) : answer.integer};
}

std::string show_value(Types types, const Value& value, TypeId type) {
  return tal::runtime::show(TypedValue{&value, type}, [&](TypedValue part) { return look_at(types, part); });
}

void trap_uncaught(Types types, const Value& exception) {
  throw Trap(tal::runtime::show_uncaught(TypedValue{&exception, TypeId::Exn},
                                         [&](TypedValue part) { return look_at(types, part); }));
}

int stop_program(Stop stop, const Value& argument) {
  if (stop == Stop::Fail) throw Trap(tal::runtime::printable(argument.object->bytes));
  return static_cast<unsigned char>(argument.bits);
}

}  // namespace talc
