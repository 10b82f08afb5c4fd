// Guests with a meter: fuel, and limits that need nothing of the process.
#include <sys/time.h>

#include <csignal>
#include <filesystem>

#include "tests/runtime/guest.hpp"
#include "tests/support/process.hpp"

namespace tal::tests {
namespace {

std::uint64_t fuel_used(const Guest& guest) {
  tal_usage usage{};
  tal_instance_usage(guest.instance, &usage, nullptr);
  return usage.fuel;
}

std::uint64_t cost_of(const Guest& guest, std::string_view name, std::initializer_list<tal_value> arguments) {
  const std::uint64_t before = fuel_used(guest);
  guest.call(name, arguments);
  return fuel_used(guest) - before;
}

}  // namespace

TEST_CASE("fuel does not depend on collections or slices, and is exact") {
  const Guest usual(guest_object("basics", true));
  const Guest collecting(guest_object("basics", true), {.collect_always = 1});
  for (const std::int64_t length : {0, 10, 3000}) {
    const std::uint64_t cost = cost_of(usual, "range", {integer(length)});
    CHECK(cost >= 7 * static_cast<std::uint64_t>(length));
    CHECK(cost == cost_of(collecting, "range", {integer(length)}));
    CHECK(usual.attempt_within({.fuel = cost}, "range", {integer(length)}).status == TAL_OK);
    const std::uint64_t before = fuel_used(usual);
    CHECK(usual.attempt_within({.fuel = cost - 1}, "range", {integer(length)}).message() == "out of fuel");
    CHECK(fuel_used(usual) - before == cost - 1);
  }
}

TEST_CASE("services are paid for before they work") {
  const Guest guest(guest_object("basics", true));
  std::string buffer(80'000, ' ');
  CHECK(cost_of(guest, "array", {integer(10'000)}) > 10'000);
  CHECK(cost_of(guest, "blank", {integer(80'000)}) > 10'000);
  CHECK(cost_of(guest, "copy", {bytes(buffer), integer(0), integer(0), integer(80'000)}) > 10'000);
  CHECK(cost_of(guest, "fill", {bytes(buffer), integer(0), integer(80'000), integer(0)}) > 10'000);
  CHECK(cost_of(guest, "compare", {string(buffer), string(buffer)}) > 10'000);
  const std::size_t before = resident_bytes();
  CHECK(guest.attempt_within({.fuel = 1000}, "array", {integer(20'000'000)}).status == TAL_OUT_OF_FUEL);
  CHECK(resident_bytes() < before + 10 * mb);
}

TEST_CASE("a nested call can tighten the fuel but not loosen it") {
  static tal_status inner = TAL_OK;
  const auto back = [](void* fuel, tal_instance* instance, const tal_value*, tal_value*, tal_error*) {
    tal_export* blank = nullptr;
    tal_find(instance, "blank", "(int) -> bytes", &blank, nullptr);
    const tal_value size = integer(80'000);
    const tal_call_limits limits{.fuel = *static_cast<std::uint64_t*>(fuel)};
    inner = tal_call_limited(blank, &size, 1, &limits, nullptr, nullptr);
    return TAL_OK;
  };
  std::uint64_t fuel = 100;
  const Grants grants = no_grants();
  tal_grant(grants.get(), "host.back", "() -> unit", back, &fuel, nullptr);
  const Guest guest(guest_object("reentrant", true), {}, grants.get());
  CHECK(guest.attempt_within({.fuel = 50'000}, "word").status == TAL_OK);
  CHECK(inner == TAL_OUT_OF_FUEL);
  fuel = 50'000;
  guest.attempt_within({.fuel = 5000}, "word");
  CHECK(inner == TAL_OUT_OF_FUEL);
  CHECK(guest.attempt("word").status == TAL_OK);
  CHECK(inner == TAL_OK);
}

TEST_CASE("talrun --fuel traps, and refuses an object without a meter") {
  const ::tests::TempDir folder;
  folder.write("metered.o", assemble("main: code[]{}. jmp main", true));
  folder.write("plain.o", assemble("main: code[]{}. jmp main"));
  CHECK(folder.shell("talrun --fuel=1000000 metered.o") == ::tests::Ran{3, "", "metered.o: trap: out of fuel\n"});
  CHECK(folder.shell("talrun --fuel=1000000 plain.o").status == 1);
  CHECK(folder.shell("talrun --fuel=0 metered.o").status == 2);
}

TEST_CASE("a signal handler can interrupt a guest") {
  for (const bool metered : {false, true}) {
    const Guest guest(guest_object("basics", metered));
    static tal_instance* running = nullptr;
    running = guest.instance;
    const auto previous = std::signal(SIGVTALRM, [](int) { tal_interrupt(running); });
    const itimerval often{{0, 2000}, {0, 2000}};
    const itimerval never{};
    setitimer(ITIMER_VIRTUAL, &often, nullptr);
    CHECK(guest.attempt("spin").status == TAL_INTERRUPTED);
    CHECK(guest.attempt("fill forever", {integer(10 * mb)}).status == TAL_INTERRUPTED);
    setitimer(ITIMER_VIRTUAL, &never, nullptr);
    std::signal(SIGVTALRM, previous);
    CHECK(guest.call("add", {integer(1), integer(2)}).integer == 3);
  }
}

TEST_CASE("a metered guest is held to every limit without a handler, a signal stack or a thread" *
          doctest::test_suite("settings")) {
  guest_object("basics", true);
  CHECK(status_of_child([] {
          const stack_t none{nullptr, SS_DISABLE, 0};
          sigaltstack(&none, nullptr);
          std::signal(SIGSEGV, SIG_DFL);
          const Guest guest(guest_object("basics", true), {.seconds = 60, .heap_bytes = 4 * mb, .stack_bytes = mb});
          const bool held = guest.attempt("leap").status == TAL_OUT_OF_STACK &&
                            guest.attempt("descend", {integer(-1)}).status == TAL_OUT_OF_STACK &&
                            guest.attempt("range", {integer(-1)}).status == TAL_OUT_OF_HEAP &&
                            guest.attempt_within({.seconds = 0.01}, "spin").status == TAL_OUT_OF_TIME;
          stack_t stack{};
          sigaltstack(nullptr, &stack);
          const auto threads = std::distance(std::filesystem::directory_iterator("/proc/self/task"), {});
          return held && std::signal(SIGSEGV, SIG_DFL) == SIG_DFL && stack.ss_flags == SS_DISABLE && threads == 1 ? 0
                                                                                                                  : 1;
        }) == 0);
}

}  // namespace tal::tests
