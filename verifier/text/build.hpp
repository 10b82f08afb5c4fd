// Helpers for whatever writes TAL programs: the parser, the compiler and tests.
#pragma once

#include <string_view>

#include "verifier/trusted/syntax/program.hpp"

namespace tal {

// Appends a string to the constants and gives its offset.
std::uint32_t add_string(Program& program, std::string_view text);
// The operand with one more coercion around it.
Operand coerce(Program& program, Operand operand, Coercion::Form form, TypeId type = TypeId::Never,
               TypeId witness = TypeId::Never);
// Allocates a Tuple or an Env in the size class that suits it.
Malloc fitted_malloc(const Types& types, Reg target, TypeId type);
// The same, whatever flags `type` has.
Malloc make_malloc(Types& types, Reg target, TypeId type);
// A File from registers in any order.
TypeId make_file(Types& types, std::vector<Hint> registers);

}  // namespace tal
