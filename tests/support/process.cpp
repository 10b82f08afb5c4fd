#include "tests/support/process.hpp"

#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <ostream>
#include <system_error>

#include "verifier/source/files.hpp"

namespace tests {
namespace {

constexpr unsigned seconds_until_hung = 120;

[[noreturn]] void system_call_failed(const char* name) {
  throw std::system_error(errno, std::generic_category(), name);
}

int memory_file(std::string_view contents) {
  const int descriptor = memfd_create("stream", MFD_CLOEXEC);
  if (descriptor < 0 || pwrite(descriptor, contents.data(), contents.size(), 0) < 0) system_call_failed("memfd_create");
  return descriptor;
}

std::string read_and_close(int descriptor) {
  std::string contents(static_cast<std::size_t>(lseek(descriptor, 0, SEEK_END)), '\0');
  if (pread(descriptor, contents.data(), contents.size(), 0) < 0) system_call_failed("pread");
  close(descriptor);
  return contents;
}

// An exception must not unwind into the child's copy of the test runner.
[[noreturn]] void be_the_child(const std::function<int()>& body) noexcept {
  alarm(seconds_until_hung);
  _exit(body());
}

}  // namespace

std::ostream& operator<<(std::ostream& stream, const Ran& ran) {
  return stream << "exit " << ran.status << ", out \"" << ran.out << "\", err \"" << ran.err << '"';
}

Ran run_forked(const std::function<int()>& body, std::string_view input) {
  const std::array streams{memory_file(input), memory_file(""), memory_file("")};
  std::fflush(nullptr);
  const pid_t child = fork();
  if (child < 0) system_call_failed("fork");
  if (child == 0) {
    for (std::size_t i = 0; i < streams.size(); ++i) dup2(streams[i], static_cast<int>(i));
    be_the_child(body);
  }
  int status = 0;
  while (waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) system_call_failed("waitpid");
  }
  close(streams[0]);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), read_and_close(streams[1]),
          read_and_close(streams[2])};
}

Ran run(const std::vector<std::string>& command, std::string_view input) {
  const char* const inherited = std::getenv("PATH");
  const std::string search_path = std::string(TAL_BIN_DIR ":") + (inherited != nullptr ? inherited : "/usr/bin:/bin");
  std::vector<std::string> words = command;
  std::vector<char*> arguments(words.size() + 1);
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  return run_forked(
      [&] {
        setenv("PATH", search_path.c_str(), 1);
        execvp(arguments[0], arguments.data());
        std::perror(arguments[0]);
        return 127;
      },
      input);
}

TempDir::TempDir() : root_(std::filesystem::temp_directory_path() / "tal-test-XXXXXX") {
  if (mkdtemp(root_.data()) == nullptr) system_call_failed("mkdtemp");
}

TempDir::~TempDir() {
  std::error_code ignored;
  std::filesystem::remove_all(root_, ignored);
}

std::string TempDir::write(std::string_view name, std::string_view bytes) const {
  tal::write_file(path(name), bytes, {});
  return path(name);
}

Ran TempDir::shell(const std::string& script, std::string_view input) const {
  return run({"bash", "-c", "cd \"$0\" || exit\n" + script, root_}, input);
}

std::string project_path(std::string_view relative) { return TAL_SOURCE_DIR "/" + std::string(relative); }

std::vector<std::string> files_under(std::string_view folder, std::string_view extension) {
  std::vector<std::string> paths;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(project_path(folder))) {
    if (entry.is_regular_file() && entry.path().native().ends_with(extension)) paths.push_back(entry.path());
  }
  std::ranges::sort(paths);
  return paths;
}

}  // namespace tests
