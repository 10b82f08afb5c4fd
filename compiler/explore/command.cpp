#include "compiler/explore/command.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <filesystem>

#include "compiler/explore/page.hpp"
#include "compiler/explore/requests.hpp"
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

void serve_command(const Playground& playground) {
  const std::filesystem::path self = std::filesystem::read_symlink("/proc/self/exe");
  std::vector<std::string> words{(self.parent_path() / "../libexec/tal/tal-serve").lexically_normal(),
                                 std::to_string(playground.port), self, "answer"};
  if (!playground.exercises.empty())
    words.push_back("--exercises=" + std::filesystem::absolute(playground.exercises).string());
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
  execv(pointers[0], pointers.data());
  throw tal::FileError(
      tal::printable(words[0]) +
      ": error: the playground's server is missing; it is built where cpp-httplib and CodeMirror are installed");
}

void answer_command(const Playground& playground) {
  tal::write_stdout(answer_request(tal::read_file("-"), playground.exercises));
}

}  // namespace talc::explore
