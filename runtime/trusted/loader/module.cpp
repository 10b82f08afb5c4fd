#include "runtime/trusted/loader/module.hpp"

#include <algorithm>
#include <array>

#include "runtime/trusted/stop.hpp"

namespace tal::runtime {
namespace {

// No instance's limits cover the types that a module makes after it is loaded. So each takes
// about a millisecond at most, and all together add 4 MB to twice what loading stored.
constexpr std::int64_t steps_for_a_type = 1'000'000;
constexpr std::size_t spare_parts = std::size_t{1} << 19U;

// In the order of Crossing.
constexpr std::array plain_types{TypeId::Int, TypeId::Float, TypeId::Bool, TypeId::Unit, TypeId::String, TypeId::Bytes};
constexpr std::array<std::string_view, 7> crossing_names{"int", "float", "bool", "unit", "string", "bytes", "value"};

Port completed(Port port) {
  for (const auto [type, reg] : port.parameters) {
    port.type.append(port.type.empty() ? "" : ", ").append(crossing_names.at(index(type->crossing)));
    port.any_words = port.any_words && (type->id == TypeId::Int || type->id == TypeId::Float);
    port.floats = port.floats || is_float(reg);
  }
  port.type = "(" + port.type + ") -> " + std::string(crossing_names.at(index(port.result.type->crossing)));
  return port;
}

// Of a flat closure, its signature. Of the paper's ∃e.⟨code, e⟩, the code, which must take e in r1. Otherwise Never.
TypeId code_in(const Types& types, const Type& closure) {
  if (closure.kind == Kind::Closure) return closure.parts[0].type;
  if (closure.kind != Kind::Exists) return TypeId::Never;
  const Type pair = types[closure.parts[0].type];
  if (pair.kind != Kind::Tuple || pair.parts.size() != 2 || pair.parts[0].tag != 1 || pair.parts[1].tag != 1 ||
      types.kind(pair.parts[0].type) != Kind::Code)
    return TypeId::Never;
  const std::span<const Part> file = types[types.part(pair.parts[0].type, 0)].parts;
  return !file.empty() && file[0] == Part{pair.parts[1].type, number(r1)} ? pair.parts[0].type : TypeId::Never;
}

}  // namespace

Module::Module(std::string_view file, const LoadLimits& limits) {
  verify_object(file, object_, limits);
  const Program& program = object_.program;
  room_ = program.types.stored() + spare_parts;
  for (const Import& need : program.imports) imports_.push_back(port_of(need.name, need.signature, 0));
  for (const Export& offer : program.exports)
    exports_.push_back(port_of(offer.name, offer.signature, program.blocks[index(offer.block)].span.begin));
}

// The verifier has seen to it that each parameter has a type and a register.
Port Module::port_of(std::string_view name, const Signature& signature, std::uint32_t entry) const {
  Port port{
      name, {}, {&intern(signature.result), signature.result == TypeId::Float ? float_reg(1) : r1}, nullptr, entry};
  unsigned words = 0;
  unsigned floats = 0;
  for (const TypeId type : signature.parameters)
    port.parameters.push_back({&intern(type), type == TypeId::Float ? float_reg(++floats) : word_reg(++words)});
  return completed(std::move(port));
}

const Port* Module::closure_port(const HostType& closure) const {
  const Types& types = object_.program.types;
  const TypeId code = code_in(types, closure.form);
  if (code == TypeId::Never || types[code].id != 0) return nullptr;
  const std::span<const Part> parameters = types[types.part(code, 0)].parts.subspan(closure.form.kind == Kind::Exists);
  const std::span<const Part> results = types[types.part(code, 1)].parts;
  const TypeId raises = types.part(code, 2);
  // A type that mentions the package's hidden one means something else in each package.
  const auto closed = [&](TypeId type) { return types[type].loose == 0; };
  const auto can_give = [&](Part part) {
    return closed(part.type) && part.tag < first_overflow + object_.layout.overflow_registers;
  };
  const auto can_take = [&](Part part) {
    return closed(part.type) && (part.tag == number(r1) || part.tag == number(float_reg(1)));
  };
  if (parameters.size() > max_parameters || !std::ranges::all_of(parameters, can_give) || results.size() > 1 ||
      !std::ranges::all_of(results, can_take) || !closed(raises))
    return nullptr;

  const auto parameter = [&](Part part) { return Parameter{&intern(part.type), static_cast<Reg>(part.tag)}; };
  Port port{"", {}, results.empty() ? Parameter{&intern(TypeId::Unit), Reg::None} : parameter(results[0])};
  if (raises != TypeId::Never) port.raises = &intern(raises);
  for (const Part part : parameters) port.parameters.push_back(parameter(part));
  return &closure_ports_.emplace_back(completed(std::move(port)));
}

const HostType& Module::intern(TypeId type) const {
  std::unique_ptr<HostType>& known = host_types_[type];
  if (known != nullptr) return *known;
  const Type form = object_.program.types[type];
  const DataType* const data = form.kind == Kind::Data ? &object_.program.types.data_types[form.id] : nullptr;
  auto crossing = static_cast<Crossing>(std::ranges::find(plain_types, type) - plain_types.begin());
  const bool range = form.kind == Kind::Range;
  if (range && crossing == Crossing::Value) crossing = Crossing::Int;
  const bool has_parts = form.kind == Kind::Tuple || form.kind == Kind::Array;
  const std::size_t parts = data != nullptr ? data->payloads.size() : has_parts ? form.parts.size() : 0;
  const std::size_t kept = std::min({parts, std::size_t{small_limit}, room_});
  room_ -= kept;
  known.reset(new HostType{*this, type, form, data, crossing, range ? form.low : Word{0},
                           range ? Word{form.high} - form.low : UINT64_MAX, decltype(HostType::known_parts)(kept)});
  return *known;
}

TypeId Module::payload(const HostType& data, std::size_t i) const {
  Types& types = object_.program.types;
  if (data.data->parameters == 0) return data.data->payloads[i];
  if (room_ == 0) return TypeId::Never;
  const std::size_t before = types.stored();
  TypeId type = TypeId::Never;
  types.set_budget(steps_for_a_type);
  try {
    type = types.payload(data.id, data.data->constants + static_cast<std::uint32_t>(i));
  } catch (const Refusal&) {  // a nested data type has outgrown the limits on types
  }
  room_ -= std::min(room_, types.stored() - before);
  return type;
}

const HostType& Module::host_type(TypeId type) const {
  const std::lock_guard lock(mutex_);
  return intern(type);
}

const HostType& HostType::find_part(std::size_t i) const {
  const bool array = form.kind == Kind::Array;
  const std::size_t count = data != nullptr ? data->payloads.size() : form.kind == Kind::Tuple ? form.parts.size() : 0;
  if (!array && i >= count) throw Stop(Reason::Mismatch, "the type has no part " + std::to_string(i));
  const std::lock_guard lock(module.mutex_);
  const HostType& found = module.intern(data != nullptr                   ? module.payload(*this, i)
                                        : array || form.parts[i].tag == 1 ? form.parts[i].type
                                                                          : TypeId::Never);
  if (i < known_parts.size()) known_parts[i].store(&found, std::memory_order_release);
  return found;
}

const Port* HostType::port() const {
  if (const Port* const known = known_port) return known;
  const std::lock_guard lock(module.mutex_);
  if (known_port == nullptr) known_port = module.closure_port(*this);
  return known_port;
}

}  // namespace tal::runtime
