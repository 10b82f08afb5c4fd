// Makes objects for the tests, sound or damaged, and says what becomes of them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "verifier/text/names.hpp"

namespace objects {

tal::NamedProgram parsed(std::string_view text);
// The assembler's own check is off, so the program may be ill typed.
std::string assembled(tal::NamedProgram named);
inline std::string assembled(std::string_view text) { return assembled(parsed(text)); }
// An object whose main is these bytes.
std::string with_code(std::string_view code);

// "accepted", or the name of the premise that fails.
std::string verdict(std::string_view object);
std::string verdict(tal::NamedProgram& named);

// What the program prints, to either stream.
std::string natively(std::string_view object);
std::string on_machine(tal::NamedProgram& named);

// Where a section's bytes lie in the object.
tal::Span section(std::string_view object, std::string_view name);
// Where each x86-64 instruction of .text starts, as Zydis reads it.
std::vector<std::size_t> instruction_starts(std::string_view object);
// The bytes of "48 8b 07".
std::string from_hex(std::string_view digits);
inline std::vector<unsigned char> octets(std::string_view bytes) { return {bytes.begin(), bytes.end()}; }

}  // namespace objects
