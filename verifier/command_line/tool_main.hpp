// The tools' exit statuses, and the main that they share.
#pragma once

#include <functional>
#include <stdexcept>
#include <string_view>

namespace tal {

namespace status {
constexpr int success = 0;
constexpr int rejected = 1;
constexpr int usage = 2;  // also a file that can't be read or written
constexpr int trapped = 3;
constexpr int bug = 70;
}  // namespace status

// A bad command line.
struct UsageError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// A tool's main: runs `body`, and turns what it throws into a message and a status.
int run_tool(std::string_view tool, const std::function<int()>& body);

}  // namespace tal
