#include "compiler/explore/recording.hpp"

#include <fmt/core.h>

#include <utility>

#include "verifier/trusted/check/refusal.hpp"

namespace talc::explore {
namespace {

constexpr std::size_t most_steps = 2000;
constexpr std::size_t most_printed = 1000;  // by one step
constexpr std::size_t most_memory = std::size_t{256} << 20U;

struct Transcript : tal::runtime::Console {
  void write(int /*stream*/, std::string_view text) override { printed += text.substr(0, most_printed); }
  void flush(int /*stream*/) override {}
  std::size_t read(std::span<char> buffer) override {
    const std::size_t count = input.copy(buffer.data(), buffer.size());
    input.remove_prefix(count);
    return count;
  }

  std::string_view input;
  std::string printed;
};

}  // namespace

Recording record(tal::NamedProgram& named, std::string_view input) {
  Transcript console;
  console.input = input;
  machine::Machine machine(named.program, named.names, console, {.trace = true, .max_heap = most_memory});
  Recording recording;
  try {
    machine.start();
    while (recording.states.size() <= most_steps) {
      recording.states.push_back({snapshot(machine), std::exchange(console.printed, {})});
      if (machine.status()) break;
      machine.step();
    }
    recording.ending = machine.status()
                           ? fmt::format("the program has ended, with status {}", *machine.status())
                           : fmt::format("the program goes on, but only its first {} steps are kept", most_steps);
  } catch (const machine::Stuck& stuck) {
    recording.ending = stuck.what();
    recording.stuck = true;
  } catch (const tal::runtime::Trap& trap) {
    recording.ending = fmt::format("trap: {}", trap.what());
  } catch (const tal::Refusal&) {
    recording.ending = "the types of this run have grown too large to keep";
  }
  return recording;
}

}  // namespace talc::explore
