// What a function of numbers, strings and bytes is given by a guest, and gives back.
#pragma once

#include <cstdint>
#include <span>

#include "runtime/trusted/stop.hpp"

namespace tal::runtime {

// Only the member for the parameter's type counts; bool and unit are integers.
struct Argument {
  std::int64_t integer = 0;
  double real = 0;
  std::span<char> bytes;
};
struct Answer {
  std::int64_t integer = 0;
  double real = 0;
  std::string text;
};

// The arguments are bytes, a start and a count. Throws Trap.
inline std::span<char> slice_of(std::span<const Argument> arguments, const char* who) {
  const std::span<char> bytes = arguments[0].bytes;
  const auto start = static_cast<std::size_t>(arguments[1].integer);
  const auto count = static_cast<std::size_t>(arguments[2].integer);
  if (start > bytes.size() || count > bytes.size() - start) throw Trap(std::string(who) + ": range out of bounds");
  return bytes.subspan(start, count);
}

}  // namespace tal::runtime
