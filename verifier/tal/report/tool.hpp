// What every tool does at its edges: reading an input, writing results, and choosing an exit status.
#pragma once

#include <functional>
#include <stdexcept>
#include <string>
#include <string_view>

namespace tal {

namespace status {
constexpr int success = 0;
constexpr int rejected = 1;
constexpr int usage = 2;  // also a file that can't be read or written
constexpr int trapped = 3;
constexpr int bug = 70;
}  // namespace status

// A bad command line, or a file that can't be read or written.
struct UsageError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// How messages name an input: "<stdin>" for "-".
std::string input_name(const std::string& path);
// A file's bytes, or standard input's for "-". Reading stops just past max_file_size. Throws UsageError.
std::string read_input(const std::string& path);

// To standard output. Throws UsageError if it is full or closed.
void write_output(std::string_view text);
// To standard error, after what is waiting for standard output.
void write_error(std::string_view text);

// A tool's main: runs `body`, flushes standard output, and turns what it throws into a message and a status.
int run_tool(std::string_view tool, const std::function<int()>& body);

}  // namespace tal
