// The objects of every released format still check and run.
#include <doctest/doctest.h>
#include <unistd.h>

#include "runtime/commands/run_object.hpp"
#include "tests/support/console.hpp"
#include "tests/support/process.hpp"
#include "verifier/source/files.hpp"

TEST_CASE("released objects run as they did") {
  const std::vector<std::string> paths = tests::files_under("tests/objects", ".o");
  CHECK(paths.size() >= 32);
  for (const std::string& path : paths) {
    CAPTURE(path);
    const auto beside = [&](const char* extension) {
      const std::string other = path.substr(0, path.size() - 2) + extension;
      return access(other.c_str(), F_OK) == 0 ? tal::read_file(other) : "";
    };
    tests::Capture console(beside(".in"));
    const int status = tal::runtime::run_object(tal::read_file(path), path.substr(path.rfind('/') + 1), {}, console);
    CHECK(status == (beside(".err").empty() ? 0 : 3));
    CHECK(console.out == beside(".out"));
    CHECK(console.err == beside(".err"));
  }
}
