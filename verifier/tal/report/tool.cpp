#include "tal/report/tool.hpp"

#include <fmt/core.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <memory>
#include <new>

#include "tal/binary/object.hpp"
#include "tal/source/diagnostic.hpp"

namespace tal {
namespace {

// Whoever closed the pipe has seen enough, and wants no message about it.
struct ClosedPipe : UsageError {
  ClosedPipe() : UsageError("standard output is closed") {}
};

[[noreturn]] void output_failed() {
  if (errno == EPIPE) throw ClosedPipe();
  throw UsageError(fmt::format("cannot write to standard output: {}", std::strerror(errno)));
}

[[noreturn]] void input_failed(const std::string& path) {
  const std::string cause = errno == EISDIR ? "it is a folder, not a file" : std::strerror(errno);
  throw UsageError(fmt::format("cannot read {}: {}", input_name(path), cause));
}

}  // namespace

std::string input_name(const std::string& path) { return path == "-" ? "<stdin>" : path; }

std::string read_input(const std::string& path) {
  const auto close = [](std::FILE* file) { return file == stdin ? 0 : std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> file(path == "-" ? stdin : std::fopen(path.c_str(), "rb"), close);
  if (!file) input_failed(path);
  std::string bytes;
  std::array<char, 65536> chunk;
  while (bytes.size() <= max_file_size && std::feof(file.get()) == 0) {
    bytes.append(chunk.data(), std::fread(chunk.data(), 1, chunk.size(), file.get()));
    if (std::ferror(file.get()) != 0) input_failed(path);
  }
  return bytes;
}

void write_output(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size()) output_failed();
}

void write_error(std::string_view text) {
  std::fflush(stdout);
  std::fwrite(text.data(), 1, text.size(), stderr);
}

int run_tool(std::string_view tool, const std::function<int()>& body) {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  const auto fail = [&](int status, std::string_view kind, std::string_view why) {
    write_error(fmt::format("{}: {}: {}\n", tool, kind, printable(why)));
    return status;
  };
  try {
    const int status = body();
    if (std::fflush(stdout) != 0 || (status == status::success && std::ferror(stdout) != 0)) output_failed();
    return status;
  } catch (const ClosedPipe&) {
    return status::usage;
  } catch (const UsageError& error) {
    return fail(status::usage, "error", error.what());
  } catch (const std::bad_alloc&) {
    return fail(status::bug, "error", "out of memory");
  } catch (const std::exception& error) {
    return fail(status::bug, "internal error", error.what());
  }
}

}  // namespace tal
