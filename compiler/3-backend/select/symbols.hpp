// The TAL heap as it grows: each block, static, string and import is added when code first mentions it.
#pragma once

#include <array>
#include <string_view>
#include <unordered_map>

#include "compiler/3-backend/code.hpp"
#include "compiler/3-backend/select/types.hpp"

namespace talc::backend {

// What a primitive may raise.
enum class Fault : std::uint8_t { Bounds, Division };

class Symbols {
 public:
  Symbols(ir::Program& program, const Conventions& conventions, TypeTranslator& types, tal::NamedProgram& output);

  // Whether the atom is a constant, a string, a function or a static; and then its value, without any packing.
  [[nodiscard]] bool is_constant(const ir::Atom& atom) const;
  Value constant(const ir::Atom& atom);
  // The static that an atom names, or null.
  [[nodiscard]] const ir::Static* static_named(const ir::Atom& atom) const;

  tal::BlockId block(ir::FunctionId function);
  tal::BlockId add_block(std::string name, tal::TypeId type, Span span);
  Value import(ImportId id);
  Value exception(Fault fault);
  // A block that halts with the fault as an uncaught exception.
  tal::BlockId uncaught(Fault fault);
  tal::Halt halt_uncaught();

  // The functions that have blocks, in order of first mention.
  [[nodiscard]] const std::vector<ir::FunctionId>& functions() const { return functions_; }

 private:
  Value string(std::string_view text);
  tal::Operand word(const ir::Atom& atom);
  Value static_data(const ir::Static& data);
  Value add_static(std::string name, TypeId type, const std::vector<Value>& fields);
  std::vector<Value> header_of(TypeId type, std::size_t fields);

  ir::Program& program_;
  const Conventions& conventions_;
  TypeTranslator& types_;
  tal::NamedProgram& output_;
  std::vector<ir::FunctionId> functions_;
  std::vector<std::optional<tal::BlockId>> blocks_;  // by function
  std::vector<const ir::Static*> statics_;           // by variable
  std::vector<std::optional<Value>> placed_;         // by position among the program's statics
  std::unordered_map<std::string_view, std::uint32_t> strings_;
  std::unordered_map<std::string_view, std::size_t> imports_;
  std::optional<Value> out_of_bounds_;
  std::array<std::optional<tal::BlockId>, 2> uncaught_;  // by fault
};

// Of a value that mentions no temporary.
inline tal::Operand constant_operand(const Value& value) { return tal::Operand::of(value.form, value.bits); }

}  // namespace talc::backend
