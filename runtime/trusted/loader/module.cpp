#include "runtime/trusted/loader/module.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "runtime/trusted/limits.hpp"
#include "runtime/trusted/standard/show_typed.hpp"

namespace tal::runtime {
namespace {

struct NativeMemory {
  static std::int64_t integer(Word word) { return static_cast<std::int64_t>(word); }
  static double real(Word word) { return std::bit_cast<double>(word); }
  static std::string_view text(Word word) { return {bytes_at(word).data(), bytes_at(word).size()}; }
  static bool is_address(Word word) { return word >= small_limit; }
  static Word field(Word tuple, std::size_t i) { return pointer_to(tuple)[i]; }
  static std::size_t length(Word array) { return field(array, 0); }
  static Word element(Word array, std::size_t i) { return field(array, i + 1); }
};
using NativeLook = TypedLook<Word, NativeMemory>;

Parameter parameter_of(const Types& types, TypeId type, Reg reg) {
  constexpr std::array plain{TypeId::Int, TypeId::Float, TypeId::Bool, TypeId::Unit, TypeId::String, TypeId::Bytes};
  const auto crossing = static_cast<Crossing>(std::ranges::find(plain, type) - plain.begin());
  const Type range = types[type];
  if (crossing != Crossing::Value || range.kind != Kind::Range) return {crossing, type, reg};
  return {Crossing::Int, type, reg, range.low, Word{range.high} - range.low};
}

std::string_view name_of(Crossing crossing) {
  constexpr std::array names{"int", "float", "bool", "unit", "string", "bytes", "value"};
  return names.at(index(crossing));
}

// The verifier has seen to it that each parameter has a type and a register.
Port port_of(const Types& types, std::string_view name, const Signature& signature, std::uint32_t entry) {
  const Reg result = signature.result == TypeId::Float ? float_reg(1) : r1;
  Port port{name, "(", {}, parameter_of(types, signature.result, result), entry};
  unsigned words = 0;
  unsigned floats = 0;
  for (const TypeId type : signature.parameters) {
    port.parameters.push_back(
        parameter_of(types, type, type == TypeId::Float ? float_reg(++floats) : word_reg(++words)));
    port.type += port.parameters.size() > 1 ? ", " : "";
    port.type += name_of(port.parameters.back().crossing);
    port.numeric = port.numeric && port.parameters.back().crossing < Crossing::String;
  }
  port.type += ") -> ";
  port.type += name_of(port.result.crossing);
  return port;
}

// A file whose unchecked sections are damaged still runs.
std::string optional_section(std::string_view file, std::string_view name) {
  try {
    return std::string(find_section(file, name).value_or(""));
  } catch (const Refusal&) {
    return "";
  }
}

std::string without_spaces(std::string_view text) {
  std::string packed(text);
  std::erase(packed, ' ');
  return packed;
}

}  // namespace

void Parameter::out_of_range(std::int64_t value) const {
  throw Stop(Reason::Mismatch, "the guest takes an integer from " + std::to_string(low) + " to " +
                                   std::to_string(low + width) + ", not " + std::to_string(value));
}

bool Port::has_type(std::string_view text) const { return usable() && without_spaces(text) == without_spaces(type); }

Module::Module(std::string_view file) {
  verify_object(file, object_);
  types_at_load_ = object_.program.types.stored();
  for (const Import& need : object_.program.imports)
    imports_.push_back(port_of(object_.program.types, need.name, need.signature, {}));
  for (const Export& offer : object_.program.exports)
    exports_.push_back(port_of(object_.program.types, offer.name, offer.signature,
                               object_.program.blocks[index(offer.block)].span.begin));
  symbols_ = optional_section(file, ".symtab");
  symbol_names_ = optional_section(file, ".strtab");
}

// Printing a data type with parameters makes types, so it has a budget.
std::string Module::show_value(Word word, TypeId type) const {
  const std::lock_guard lock(types_mutex_);
  object_.program.types.set_budget(8 * show_limit);
  return show(Typed<Word>{word, type}, NativeLook(object_.program, object_.program.types, {}));
}

// No limit of the instance's covers this, so each takes under a millisecond, and all together add 4 MB of types.
std::string Module::show_exception(Word word, TypeId type) const {
  constexpr std::size_t most_parts = megabyte / 2;
  const std::lock_guard lock(types_mutex_);
  Types& types = object_.program.types;
  types.set_budget(types.stored() - types_at_load_ < most_parts ? 50 * exception_show_limit : 0);
  return show_uncaught(Typed<Word>{word, type}, NativeLook(object_.program, types, {}, exception_show_limit));
}

std::string brief(const Refusal& refusal) {
  const Place& place = refusal.place;
  const std::string where = place.in == Place::In::Block ? "block " + std::to_string(place.item) + ", at .text+" +
                                                               std::to_string(place.span.begin) + ": "
                                                         : "";
  return where + std::string(premises()[index(refusal.premise)].rule) + " requires that " + refusal.what();
}

}  // namespace tal::runtime
