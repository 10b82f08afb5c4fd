// Adding functions and statics to a program.
#pragma once

#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "compiler/calculi/ir/syntax.hpp"

namespace talc::lower {

// A function of a Code type, with new parameters and an empty entry block. It has yet to be put in a Fix or among
// the globals. `variables` are its type parameters; if there are none, it gets as many new ones as the type calls for.
ir::FunctionId add_function(ir::Program& program, std::string name, TypeId code, std::vector<TypeVarId> variables = {});

ir::VarId add_static(ir::Program& program, std::string name, TypeId type, std::vector<ir::Atom> fields);
// A static with one writable field.
ir::VarId add_cell(ir::Program& program, std::string name, TypeId contents, ir::Atom first);
ir::Atom add_string(ir::Program& program, std::string text);

// Throws tal::Rejected for an object that is too wide: checking its stores takes the square of its fields.
void require_narrow(std::size_t fields, Span span);

std::vector<TypeId> as_types(Types& types, std::span<const TypeVarId> variables);

// Values that exist from the start, to stand in a static of a K program until main stores the real one.
class Placeholders {
 public:
  explicit Placeholders(ir::Program& program) : program_(program) {}

  // Nothing if the type is open, needs a package or an empty data type, or would take too many statics.
  std::optional<ir::Atom> of(TypeId type);

 private:
  [[nodiscard]] std::uint32_t simplest_constructor(TypeId data) const;
  TypeId record_for(TypeId type);
  bool gather(TypeId type, std::vector<TypeId>& missing);
  ir::Atom make(TypeId type);

  ir::Program& program_;
  std::unordered_map<TypeId, std::optional<ir::Atom>> known_;
};

}  // namespace talc::lower
