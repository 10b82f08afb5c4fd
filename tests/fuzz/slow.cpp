// A libFuzzer target whose goal is a slow load. A file gets 200 steps for each byte, so its time for each byte is
// bounded if the time of a step is. The fuzzer keeps each object that reaches a new time for a step, or for a byte, and
// fails at one whose steps are so slow that a file of them would take over 30 times as long as ordinary code.
// It is built without instrumentation, which would change the times. TAL_ORDINARY names an object to compare with,
// and TAL_SEEDS a folder for the costly families' objects.
#include <fmt/core.h>

#include <cmath>
#include <cstdlib>
#include <ctime>

#include "tests/verifier/costly.hpp"
#include "verifier/source/files.hpp"
#include "verifier/trusted/binary/object.hpp"

namespace {

constexpr std::size_t levels = 128;
constexpr double greatest_slowdown = 30;

// libFuzzer takes a counter that no earlier input has set as new coverage.
[[gnu::section("__libfuzzer_extra_counters"), gnu::used]] std::array<std::uint8_t, 2 * levels * levels> counters;

double ordinary_byte = 0;  // in nanoseconds
double worst = 0;

struct Cost {
  double nanoseconds;
  double steps;
};

Cost cost_of(std::string_view file, int tries) {
  Cost cost{HUGE_VAL, 0};
  for (int i = 0; i < tries; ++i) {
    const std::clock_t start = std::clock();
    tal::Object object;
    try {
      tal::verify_object(file, object);
    } catch (const tal::Refusal&) {
      object.steps = tal::budget_for(file.size()) - object.program.types.budget();
    }
    cost = {std::min(cost.nanoseconds, 1e9 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC),
            static_cast<double>(object.steps)};
  }
  return cost;
}

// Of a large file that spends its whole budget on such steps. The first millisecond is part of any load's constant.
double slowdown(Cost cost, std::size_t bytes) {
  const auto steps_per_byte = static_cast<double>(tal::budget_for(1) - tal::budget_for(0));
  return cost.nanoseconds / (1e6 / steps_per_byte + std::max(cost.steps / steps_per_byte, static_cast<double>(bytes))) /
         ordinary_byte;
}

std::size_t level_of(double number) {
  return std::min(levels - 1, static_cast<std::size_t>(4 * std::log2(1 + std::max(number, 0.0))));
}

const char* setting(const char* name) {
  const char* const value = std::getenv(name);
  if (value == nullptr) throw std::invalid_argument(std::string(name) + " is not set");
  return value;
}

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  const std::string ordinary = tal::read_file(setting("TAL_ORDINARY"));
  const Cost usual = cost_of(ordinary, 10);
  ordinary_byte = usual.nanoseconds / static_cast<double>(tal::find_section(ordinary, ".text").value().size());
  fmt::print(stderr, "ordinary code takes {:.1f} ns for a byte\n", ordinary_byte);
  for (const costly::Family& family : costly::families()) {
    tal::write_file(fmt::format("{}/{}.o", setting("TAL_SEEDS"), family.name), family.object(40), {});
    const std::string large = family.object(3000);
    const Cost cost = cost_of(large, 2);
    fmt::print(stderr, "{}: {:.2f} ns for a step, {:.1f} times as slow\n", family.name, cost.nanoseconds / cost.steps,
               slowdown(cost, large.size()));
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string file(data, data + size);
  Cost cost = cost_of(file, 1);
  // A record must not be the work of a busy machine.
  if (slowdown(cost, size) > worst) cost = cost_of(file, 7);
  if (slowdown(cost, size) > worst) {
    worst = slowdown(cost, size);
    fmt::print(stderr, "the slowest so far: {:.1f} times, with {} bytes and {} steps\n", worst, size, cost.steps);
  }
  if (worst > greatest_slowdown) std::abort();
  counters.at(level_of(cost.steps) * levels + level_of(slowdown(cost, size))) = 1;
  counters.at((levels + level_of(static_cast<double>(size))) * levels +
              level_of(cost.nanoseconds / static_cast<double>(size + 1))) = 1;
  return 0;
}
