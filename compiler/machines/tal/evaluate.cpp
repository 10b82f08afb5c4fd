#include "compiler/machines/tal/evaluate.hpp"

#include <fmt/core.h>

#include <optional>

#include "compiler/machines/tal/machine.hpp"
#include "compiler/machines/tal/retype.hpp"
#include "compiler/machines/tal/snapshot.hpp"
#include "verifier/trusted/check/refusal.hpp"

namespace talc::machine {

int evaluate(tal::Program& program, const tal::Names& names, tal::runtime::Console& console, const Options& options) {
  Machine machine(program, names, console, options);
  std::optional<Retyper> retyper;
  if (options.retype) retyper.emplace(program);
  try {
    machine.start();
    for (std::uint64_t steps = 0; !machine.status(); ++steps) {
      if (steps == options.max_steps) throw OutOfSteps();
      if (options.trace) console.write(1, fmt::format("step {}\n{}", steps, snapshot_text(snapshot(machine))));
      if (retyper) retyper->check(machine);
      machine.step();
    }
  } catch (Stuck& stuck) {
    stuck.state = snapshot_text(snapshot(machine));
    throw;
  } catch (const tal::Refusal&) {
    throw tal::runtime::Trap("the types of this run have grown too large to keep");
  }
  console.flush(1);
  return *machine.status();
}

}  // namespace talc::machine
