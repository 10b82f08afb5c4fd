// Random well-typed programs, and small versions of those that show a fault.
#pragma once

#include <cstdint>
#include <functional>
#include <string>

namespace tests {

// The .sf text for a seed, the same with every compiler and library. A seed divisible by 3 gives a program of the
// core language. It nearly always halts soon. Its size grows with the square of `scale`, which is at least 1.
std::string generate_program(std::uint64_t seed, std::size_t scale);

// Replaces parts of a well-typed program by smaller ones for as long as `still_fails` holds of the text.
std::string shrink(const std::string& text, const std::function<bool(const std::string&)>& still_fails);

}  // namespace tests
