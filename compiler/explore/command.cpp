#include "compiler/explore/command.hpp"

#include <fmt/core.h>

#include "compiler/explore/page.hpp"
#include "verifier/source/files.hpp"

namespace talc::explore {

int explore_command(const driver::Request& request, driver::Compilation& compilation) {
  const Exploration exploration = explore(compilation);
  tal::write_file(request.output, page_of(exploration, compilation), request.paths);
  if (exploration.errors.empty()) {
    report_success(request, compilation);
  } else if (request.json && request.output != "-") {
    tal::write_stdout(to_json(compilation.sources, compilation.name, exploration.errors));
  } else {
    tal::write_stderr(
        fmt::format("{}: note: the program is rejected, and the page shows why\n", tal::printable(compilation.name)));
  }
  return tal::status::success;
}

}  // namespace talc::explore
