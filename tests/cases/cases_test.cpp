#include <doctest/doctest.h>

#include <cstdlib>

#include "compiler/driver/views.hpp"
#include "tests/support/routes.hpp"

TEST_CASE("every case does what it says, by every route") {
  const char* const filter = std::getenv("TAL_CASES");
  std::size_t count = 0;
  for (const std::string& path : tests::files_under("tests/cases")) {
    if (!talc::driver::language_of(path) || (filter != nullptr && !tests::contains(path, filter))) continue;
    ++count;
    const tests::Case stated = tests::read_case(path);
    const bool says_what_it_wants = stated.expected.out || stated.expected.status != 0;
    CHECK_MESSAGE(says_what_it_wants, path);
    if (const auto fault = tests::find_fault(stated.subject, stated.expected, stated.routes)) {
      FAIL_CHECK(path << ": " << fault->route << ": " << fault->detail);
    }
  }
  CHECK(count > 0);
}
