#include "verifier/source/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <climits>
#include <csignal>
#include <cstdlib>
#include <system_error>
#include <utility>

#include "verifier/source/diagnostic.hpp"

namespace tal {
namespace {

class OpenFile {
 public:
  explicit OpenFile(int descriptor) : descriptor_(descriptor) {}
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;
  ~OpenFile() { close(); }

  [[nodiscard]] int descriptor() const { return descriptor_; }
  // Some file systems report a full disk only here.
  bool close() { return descriptor_ < 0 || ::close(std::exchange(descriptor_, -1)) == 0; }

 private:
  int descriptor_;
};

[[noreturn]] void fail_on_file(std::string_view name, std::string_view message) {
  throw FileError(fmt::format("{}: error: {}", printable(name), message));
}

[[noreturn]] void fail_to(std::string_view verb, std::string_view name, int error) {
  if (error == EISDIR) fail_on_file(name, "this is a folder, not a file");
  fail_on_file(name, fmt::format("cannot {}: {}", verb, std::generic_category().message(error)));
}

// After a failed read or write: whether to try again. A stream may have been left non-blocking.
bool worth_retrying(int descriptor, short event) {
  pollfd wanted{descriptor, event, 0};
  return errno == EINTR || (errno == EAGAIN && poll(&wanted, 1, -1) >= 0);
}

bool write_fully(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && !worth_retrying(descriptor, POLLOUT)) return false;
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
  return true;
}

std::string read_fully(int descriptor, std::string_view name) {
  std::string bytes;
  if (struct stat status{}; fstat(descriptor, &status) == 0 && status.st_size > 0)
    bytes.reserve(std::min(static_cast<std::size_t>(status.st_size), max_source_size));
  std::array<char, 1U << 16U> buffer;
  while (const ssize_t count = ::read(descriptor, buffer.data(), buffer.size())) {
    if (count < 0 && !worth_retrying(descriptor, POLLIN)) fail_to("read", name, errno);
    if (count > 0) bytes.append(buffer.data(), static_cast<std::size_t>(count));
    if (bytes.size() > max_source_size) {
      fail_on_file(name, fmt::format("this file is over the limit of {} MB", max_source_size >> 20U));
    }
  }
  return bytes;
}

bool is_same_file(const struct stat& output, const std::string& input) {
  struct stat other {};
  const int failed = input == "-" ? fstat(STDIN_FILENO, &other) : stat(input.c_str(), &other);
  return failed == 0 && other.st_dev == output.st_dev && other.st_ino == output.st_ino;
}

// Renames a finished file into place. A symbolic link is followed, and so stays a link.
void replace_file(const std::string& path, std::string_view bytes, bool executable) {
  std::array<char, PATH_MAX> resolved{};
  const std::string target = realpath(path.c_str(), resolved.data()) != nullptr ? resolved.data() : path;
  std::string temporary = target.substr(0, target.rfind('/') + 1) + ".tal-XXXXXX";
  OpenFile file(mkostemp(temporary.data(), O_CLOEXEC));
  if (file.descriptor() < 0) fail_to("write", path, errno);
  const mode_t mask = umask(0);
  umask(mask);
  // Not every file system has modes, and the bytes matter more.
  static_cast<void>(fchmod(file.descriptor(), (executable ? 0777U : 0666U) & ~mask));
  if (write_fully(file.descriptor(), bytes) && file.close() && rename(temporary.c_str(), target.c_str()) == 0) return;
  const int error = errno;
  unlink(temporary.c_str());
  fail_to("write", path, error);
}

}  // namespace

void ignore_write_signals() {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

std::string display_name(const std::string& path) { return path == "-" ? "<stdin>" : path; }

std::string read_file(const std::string& path) {
  if (path == "-") return read_fully(STDIN_FILENO, display_name(path));
  const OpenFile file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (file.descriptor() < 0) fail_to("read", path, errno);
  return read_fully(file.descriptor(), path);
}

void write_file(const std::string& path, std::string_view bytes, std::span<const std::string> inputs, bool executable) {
  if (path == "-") return write_stdout(bytes);
  struct stat existing {};
  if (stat(path.c_str(), &existing) != 0) return replace_file(path, bytes, executable);
  if (S_ISREG(existing.st_mode)) {
    for (const std::string& input : inputs) {
      if (is_same_file(existing, input)) fail_on_file(path, "this is an input file; choose another output");
    }
    return replace_file(path, bytes, executable);
  }
  // A device or a pipe is written to, never replaced.
  OpenFile file(open(path.c_str(), O_WRONLY | O_CLOEXEC));
  if (file.descriptor() < 0 || !write_fully(file.descriptor(), bytes) || !file.close()) fail_to("write", path, errno);
}

void write_stdout(std::string_view text) {
  if (write_fully(STDOUT_FILENO, text)) return;
  if (errno == EPIPE) throw ClosedPipe("<stdout>: error: the pipe is closed");
  fail_to("write", "<stdout>", errno);
}

void write_stderr(std::string_view text) { write_fully(STDERR_FILENO, text); }

bool wants_colour(int descriptor) {
  const char* const refused = std::getenv("NO_COLOR");
  const char* const terminal = std::getenv("TERM");
  return isatty(descriptor) == 1 && (refused == nullptr || *refused == '\0') &&
         (terminal == nullptr || std::string_view(terminal) != "dumb");
}

}  // namespace tal
