// Executables that stand alone: the statically linked runner, with an object as one more segment.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "runtime/commands/permissions.hpp"

namespace tal::runtime {

// In p_flags, among the bits that are left to the operating system: this segment is the packed permissions,
// and then the object.
constexpr std::uint32_t object_segment = 0x00100000;

// The bytes of an executable that checks `object` and runs it. The runner is looked for relative to the
// running program, as it lies in a build and in an installed tree. Throws FileError.
std::string make_executable(std::string_view object, const Permissions& permissions = {});

}  // namespace tal::runtime
