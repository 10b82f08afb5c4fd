// What a host function may do to the call that it is serving.
#include <sys/wait.h>
#include <unistd.h>

#include <cfenv>
#include <functional>

#include "tests/runtime/guest.hpp"

namespace tal::tests {
namespace {

// A guest whose one import runs `action`.
struct Reentrant {
  explicit Reentrant(tal_limits limits = {}) : guest(guest_object("reentrant"), limits, grants().get()) {}

  Grants grants() {
    const auto back = [](void* data, tal_instance*, const tal_value*, tal_value*, tal_error*) {
      static_cast<Reentrant*>(data)->action();
      return TAL_OK;
    };
    Grants made = no_grants();
    tal_grant(made.get(), "host.back", "() -> unit", back, this, nullptr);
    return made;
  }

  std::function<void()> action;
  Guest guest;
};

}  // namespace

TEST_CASE("bytes are copied back into a result that a nested call has let go") {
  Reentrant host;
  host.action = [&] { host.guest.call("first"); };
  const tal_value buffer = host.guest.call("blank", {integer(100'000)});
  host.guest.call("scribble", {buffer});
  CHECK(host.guest.call("first").integer == 7);
}

TEST_CASE("bytes are copied back to where they came from, though the host reuses its arguments") {
  Reentrant host;
  std::string given(8, ' ');
  std::string other(8, ' ');
  tal_value argument = bytes(given);
  host.action = [&] { argument = bytes(other); };
  CHECK(tal_call(host.guest.find("scribble"), &argument, 1, nullptr, nullptr) == TAL_OK);
  CHECK(given == "AAAAAAAA");
  CHECK(other == "        ");
}

TEST_CASE("a freed instance gives no string") {
  Reentrant host;
  host.action = [&] { tal_instance_free(host.guest.instance); };
  CHECK(host.guest.attempt("word").message() == "a host function freed the instance");
  host.guest.instance = nullptr;
}

TEST_CASE("the time limit holds in the child of a host function") {
  Reentrant host({.seconds = 0.05});
  pid_t child = -1;
  host.action = [&] {
    child = fork();
    if (child == 0) alarm(60);
  };
  tal_status status = TAL_OK;
  while (child == -1) status = host.guest.attempt("spin").status;
  if (child == 0) _exit(status == TAL_OUT_OF_TIME ? 0 : 1);
  int ended = -1;
  waitpid(child, &ended, 0);
  CHECK(ended == 0);
}

TEST_CASE("a host function rounds to nearest, whatever its guest's caller does") {
  Reentrant host;
  int inside = -1;
  host.action = [&] { inside = std::fegetround(); };
  std::fesetround(FE_UPWARD);
  host.guest.call("word");
  const int after = std::fegetround();
  std::fesetround(FE_TONEAREST);
  CHECK(inside == FE_TONEAREST);
  CHECK(after == FE_UPWARD);
}

}  // namespace tal::tests
