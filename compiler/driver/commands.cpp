#include "compiler/driver/commands.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include "compiler/driver/folding.hpp"
#include "compiler/driver/judgments.hpp"
#include "compiler/machines/tal/evaluate.hpp"
#include "runtime/commands/executable.hpp"
#include "runtime/commands/run_object.hpp"
#include "runtime/commands/whole_program.hpp"
#include "verifier/source/files.hpp"

namespace talc::driver {

namespace {

void typecheck(Compilation& compilation) {
  compilation.reach(compilation.language == Language::Tal ? Stage::Homes : Stage::F);
}

// A refused program has a derivation too, up to the premise that fails.
int derivation_command(const Request& request, Compilation& compilation) {
  const auto report = [&] {
    return derivation_report(compilation, request.json ? "json" : request.derivation, tal::wants_colour(STDOUT_FILENO));
  };
  try {
    typecheck(compilation);
  } catch (const Failure& failure) {
    const std::string partial = failure.findings.front().diagnostic.rule == "O-Limit" ? "" : report();
    tal::write_stdout(partial);
    if (partial.empty() || !request.json) throw;
    return failure.status;
  }
  report_warnings(compilation);
  tal::write_stdout(report());
  return tal::status::success;
}

// The stages that read back stay whole, unless a person is reading.
bool folds(const Request& request) {
  const bool reads_back = request.view == View::F || request.view == View::Tal;
  return !request.whole && (!reads_back || (request.output == "-" && isatty(STDOUT_FILENO) != 0));
}

}  // namespace

int check_command(const Request& request, Compilation& compilation) {
  if (!request.derivation.empty()) return derivation_command(request, compilation);
  typecheck(compilation);
  if (request.options.typings) tal::write_stdout(types_report(compilation, request.json));
  if (!request.options.typings || !request.json) report_success(request, compilation);
  return tal::status::success;
}

int build_command(const Request& request, Compilation& compilation) {
  if (!request.executable && !request.permissions.empty())
    throw tal::UsageError("an object carries no grants: add --exe, or give --dir, --dir-write and --env to talrun");
  compilation.reach(Stage::Object);
  const std::string bytes =
      request.executable ? tal::runtime::make_executable(compilation.object, request.permissions) : compilation.object;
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
  const std::vector<Line> lines = listing_lines(compilation, request.view);
  const std::vector<Fold> hidden = folds(request) ? find_folds(lines, compilation.sources) : std::vector<Fold>();
  tal::write_file(request.output,
                  text_of(lines, hidden) + (hidden.empty() ? "" : "\n(--whole shows the support code.)\n"),
                  request.paths);
  return tal::status::success;
}

int eval_command(const Request& request, Compilation& compilation) {
  if (request.trace && request.view != View::Tal && request.view != View::Cam) {
    throw tal::UsageError("--trace is for the stages tal and cam");
  }
  if (request.options.unchecked && compilation.language != Language::Tal)
    throw tal::UsageError("--unchecked is for .tal files");
  // An interpreter has no line table to trace with.
  compilation.options.debug = false;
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
