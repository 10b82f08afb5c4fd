#include "compiler/driver/commands.hpp"

#include <fmt/format.h>

#include "compiler/machines/tal/evaluate.hpp"
#include "runtime/commands/executable.hpp"
#include "runtime/commands/run_object.hpp"
#include "runtime/commands/whole_program.hpp"
#include "verifier/source/files.hpp"

namespace talc::driver {

int check_command(const Request& request, Compilation& compilation) {
  compilation.reach(compilation.language == Language::Tal ? Stage::Homes : Stage::F);
  report_success(request, compilation);
  return tal::status::success;
}

int build_command(const Request& request, Compilation& compilation) {
  compilation.reach(Stage::Object);
  const std::string bytes = request.executable ? tal::runtime::make_executable(compilation.object) : compilation.object;
  tal::write_file(request.output, bytes, request.paths, request.executable);
  report_success(request, compilation);
  return tal::status::success;
}

int run_command(const Request& request, Compilation& compilation) {
  compilation.reach(Stage::Object);
  report_warnings(compilation);
  return tal::runtime::run_object(compilation.object, compilation.name, request.limits);
}

int emit_command(const Request& request, Compilation& compilation) {
  reach_view(request, compilation);
  tal::write_file(request.output, listing(compilation, request.view), request.paths);
  return tal::status::success;
}

int eval_command(const Request& request, Compilation& compilation) {
  if (request.trace && request.view != View::Tal && request.view != View::Cam) {
    throw tal::UsageError("--trace is for the stages tal and cam");
  }
  if (request.options.unchecked && compilation.language != Language::Tal)
    throw tal::UsageError("--unchecked is for .tal files");
  reach_view(request, compilation);
  tal::runtime::Console& console = tal::runtime::process_console();
  try {
    const int status = interpret(compilation, request.view, console, request.trace);
    console.flush(1);
    return status;
  } catch (const tal::runtime::Trap& trap) {
    tal::runtime::complain(console, fmt::format("{}: trap: {}\n", tal::printable(compilation.name), trap.what()));
    return tal::status::trapped;
  } catch (const machine::Stuck& stuck) {
    console.write(
        2, tal::render(compilation.sources, {stuck.span, stuck.what(), "Stuck"}, compilation.options.style.colour) +
               stuck.state);
    return request.options.unchecked ? tal::status::trapped : tal::status::bug;
  }
}

}  // namespace talc::driver
