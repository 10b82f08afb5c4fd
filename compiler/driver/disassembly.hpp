// An object's machine code as Zydis reads it, beside the TAL that the verifier reads from the same bytes.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "verifier/text/names.hpp"

namespace talc::driver {

struct MachineLine {
  std::uint32_t offset;  // in .text
  std::string text;
};

// The object has been accepted. `names` are those of the program that it was assembled from.
std::vector<MachineLine> disassemble_lines(std::string_view object, const tal::Names& names);
std::string disassemble(std::string_view object, const tal::Names& names);

}  // namespace talc::driver
