#include "verifier/text/build.hpp"

#include <algorithm>

#include "verifier/trusted/syntax/abi.hpp"

namespace tal {

std::uint32_t add_string(Program& program, std::string_view text) {
  std::string& constants = program.constants;
  constants.resize((constants.size() + 7) / 8 * 8);
  const auto offset = static_cast<std::uint32_t>(constants.size());
  for (unsigned shift = 0; shift < 64; shift += 8) constants.push_back(static_cast<char>(text.size() >> shift));
  constants += text;
  return offset;
}

Operand coerce(Program& program, Operand operand, Coercion::Form form, TypeId type, TypeId witness) {
  return program.coerce(operand, {form, type, witness});
}

Malloc fitted_malloc(const Types& types, Reg target, TypeId type) {
  const std::span<const Part> fields = types[type].parts;
  const bool scalars = std::ranges::all_of(fields, [&](Part field) { return types.scalar(field.type); });
  return {target, type, std::max(static_cast<std::uint32_t>(fields.size()), 1U),
          !scalars || fields.size() > abi::max_small};
}

Malloc make_malloc(Types& types, Reg target, TypeId type) {
  const Type tuple = types[type];
  std::vector<Part> fields(tuple.parts.begin(), tuple.parts.end());
  for (Part& field : fields) field.tag = 0;
  return fitted_malloc(types, target, types.make(tuple, fields));
}

TypeId make_file(Types& types, std::vector<Hint> registers) {
  std::ranges::stable_sort(registers, {}, &Hint::reg);
  std::vector<Part> parts;
  parts.reserve(registers.size());
  for (const Hint& entry : registers) parts.push_back({entry.type, number(entry.reg)});
  return types.make({Kind::File}, parts);
}

}  // namespace tal
