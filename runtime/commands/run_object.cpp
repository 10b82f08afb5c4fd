#include "runtime/commands/run_object.hpp"

#include "runtime/commands/whole_program.hpp"
#include "runtime/trusted/deadline.hpp"
#include "verifier/command_line/tool_main.hpp"
#include "verifier/report/refusals/verdict.hpp"
#include "verifier/source/files.hpp"

namespace tal::runtime {

int run_object(std::string_view bytes, std::string_view name, const Limits& limits, Console& console) {
  const Nanoseconds began = clock_now();
  std::optional<Loaded> loaded;
  try {
    loaded.emplace(bytes);
  } catch (const Refusal&) {
    // The load path keeps nothing to word a refusal with, so the reporter goes over the object again.
    const bool colour = &console == &process_console() && wants_colour(2);
    for (const Finding& finding : check_object(bytes)) complain(console, render({}, name, finding, colour));
    return status::rejected;
  }
  // The time limit is for the whole run.
  Limits rest = limits;
  if (limits.seconds > 0)
    rest.seconds = std::max(1e-9, limits.seconds - static_cast<double>(clock_now() - began) / 1e9);
  return run_module(*loaded, name, rest, console);
}

}  // namespace tal::runtime
