// Damages valid objects at random.
#pragma once

#include <optional>
#include <random>
#include <string>

namespace mutants {

// Changes one to three bytes, mostly in the sections that are checked.
std::string of_bytes(std::string object, std::mt19937_64& random);

// Decodes the object, changes an instruction or a type, and assembles it with the check off. Nothing if
// the result can't be written down.
std::optional<std::string> of_program(const std::string& object, std::mt19937_64& random);

}  // namespace mutants
