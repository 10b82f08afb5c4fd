// What all the commands share: reading the input, and reporting on it.
#include <fmt/format.h>
#include <unistd.h>

#include <utility>

#include "compiler/driver/commands.hpp"
#include "verifier/source/files.hpp"

namespace talc::driver {
namespace {

Language language_for(const Request& request, const std::string& path) {
  const std::optional<Language> language = request.language ? request.language : language_of(path);
  if (!language) {
    throw tal::UsageError(fmt::format("can't tell the language of {}: use one of the extensions .{}, or give --lang",
                                      tal::display_name(path), fmt::join(language_names, " .")));
  }
  if (*language != Language::Ml && request.paths.size() > 1) {
    throw tal::UsageError(
        fmt::format("only .ml programs may have several files, and {} is not one", tal::display_name(path)));
  }
  return *language;
}

// A file is read before its name is judged, so that a folder or an object is called what it is.
void read_inputs(const Request& request, Compilation& compilation) {
  for (const std::string& path : request.paths) {
    if (path == "-") language_for(request, path);
    compilation.name = tal::display_name(path);
    compilation.add(compilation.name, tal::read_file(path));
    compilation.language = language_for(request, path);
  }
}

// The warnings so far go first, and are then forgotten.
void report(Compilation& compilation, std::vector<tal::Finding> errors, bool json) {
  std::vector<tal::Finding> findings = compilation.take_warnings();
  std::ranges::move(errors, std::back_inserter(findings));
  const std::string& name = compilation.name;
  if (json) return tal::write_stdout(tal::to_json(compilation.sources, name, findings));
  for (const tal::Finding& finding : findings) {
    tal::write_stderr(tal::render(compilation.sources, name, finding, compilation.options.style.colour));
  }
}

}  // namespace

int perform(const Request& request, Compilation& compilation, Command& command) {
  compilation.options = request.options;
  compilation.options.style.colour = !request.json && tal::wants_colour(STDERR_FILENO);
  try {
    read_inputs(request, compilation);
    return command(request, compilation);
  } catch (Failure& failure) {
    report(compilation, std::move(failure.findings), request.json);
    if (failure.status == tal::status::bug) {
      tal::write_stderr("talc: internal error: a checker refused what the compiler made. This is a bug in talc.\n");
    }
    return failure.status;
  } catch (const tal::FileError& error) {
    if (request.json) report(compilation, {{{{}, error.what(), "File"}}}, true);
    throw;
  }
}

void report_success(const Request& request, Compilation& compilation) {
  report(compilation, {}, request.json && request.output != "-");
}

void report_warnings(Compilation& compilation) { report(compilation, {}, false); }

void reach_view(const Request& request, Compilation& compilation) {
  if (!has_view(compilation.language, request.view)) {
    throw tal::UsageError(fmt::format("a .tal file starts below the stage '{}'", view_names[index(request.view)]));
  }
  compilation.reach(stage_for(compilation.language, request.view));
  report_warnings(compilation);
}

}  // namespace talc::driver
