// Random programs that run one loop over arrays and bytes, several times, on arguments that may be bad.
#pragma once

#include <cstdint>
#include <string>

namespace tests {

// In .sf. Its value has each run's result or exception, and a digest of the arrays as that run left them.
std::string generate_array_loop(std::uint64_t seed);

}  // namespace tests
