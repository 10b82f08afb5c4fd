#include "runtime/commands/run_object.hpp"

#include "runtime/commands/whole_program.hpp"
#include "verifier/command_line/tool_main.hpp"
#include "verifier/report/refusals/verdict.hpp"
#include "verifier/source/files.hpp"

namespace tal::runtime {

int run_object(std::string_view bytes, std::string_view name, const Limits& limits, Console& console) {
  std::shared_ptr<const Module> module;
  try {
    module = std::make_shared<const Module>(bytes);
  } catch (const Refusal&) {
    // The load path keeps nothing to word a refusal with, so the reporter goes over the object again.
    const bool colour = &console == &process_console() && wants_colour(2);
    for (const Finding& finding : check_object(bytes)) complain(console, render({}, name, finding, colour));
    return status::rejected;
  }
  return run_module(module, name, limits, console);
}

}  // namespace tal::runtime
