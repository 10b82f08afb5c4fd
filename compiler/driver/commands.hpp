// talc's commands, each a function from a parsed command line to an exit status.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compiler/driver/views.hpp"
#include "runtime/commands/permissions.hpp"
#include "runtime/trusted/limits.hpp"

namespace talc::driver {

struct Request {
  std::vector<std::string> paths;
  std::optional<Language> language;
  Options options;
  bool json = false;
  std::string output;  // "-" is standard output
  View view = View::F;
  bool executable = false;
  bool trace = false;
  bool whole = false;      // a listing keeps its support code
  std::string derivation;  // its format, if one is wanted
  tal::runtime::Limits limits;
  tal::runtime::Permissions permissions;
};

// A command gets the request's files, read but not yet compiled.
using Command = int(const Request& request, Compilation& compilation);
Command check_command, build_command, run_command, emit_command, eval_command;

// Reads the files, runs the command, and reports a Failure. Throws UsageError or FileError.
int perform(const Request& request, Compilation& compilation, Command& command);

// For a command whose result is its verdict: the warnings, or under --json the line that says "ok".
void report_success(const Request& request, Compilation& compilation);
// For a command whose standard output is taken: the warnings, on standard error.
void report_warnings(Compilation& compilation);
// Advances the compilation to where the request's view is, and reports the warnings.
void reach_view(const Request& request, Compilation& compilation);

}  // namespace talc::driver
