// Calls that overlap: on fibres, which is allowed, and on threads, which is a mistake.
#include <algorithm>
#include <array>
#include <atomic>
#include <cstring>
#include <list>
#include <thread>
#include <utility>

#include "tests/runtime/fibre.hpp"
#include "tests/runtime/guest.hpp"

namespace tal::tests {
namespace {

// wait.int doubles, wait.text gives three bytes, and wait.list gives its argument back. Each runs `wait` first.
struct Waiting {
  explicit Waiting(tal_limits limits = {}) : guest(guest_object("waiting"), limits, grants().get()) {}

  template <char kind>
  static tal_status answer(void* data, tal_instance*, const tal_value* arguments, tal_value* result, tal_error*) {
    static_cast<Waiting*>(data)->wait();
    *result = kind == 'i' ? integer(2 * arguments[0].integer) : kind == 't' ? string("abc") : arguments[0];
    return TAL_OK;
  }
  Grants grants() {
    Grants made = no_grants();
    tal_grant(made.get(), "wait.int", "(int) -> int", answer<'i'>, this, nullptr);
    tal_grant(made.get(), "wait.text", "(int) -> string", answer<'t'>, this, nullptr);
    tal_grant(made.get(), "wait.list", "(value) -> value", answer<'l'>, this, nullptr);
    return made;
  }

  std::function<void()> wait = Fibre::yield;
  Guest guest;
};

// A call on a fibre of its own, which runs until it first waits.
struct Pending {
  Pending(const Guest& guest, const char* name, tal_value first, tal_value second = {})
      : fibre([=, this, function = guest.find(name)] {
          const std::array arguments{first, second};
          const std::size_t count = std::strcmp(name, "stamp") == 0 ? 2 : 1;
          outcome.status = tal_call(function, arguments.data(), count, &outcome.value, &outcome.error);
        }) {
    fibre.resume();
  }
  // -1 if the call fails.
  std::int64_t finish() {
    fibre.resume();
    return fibre.ended() && outcome.status == TAL_OK ? outcome.value.integer : -1;
  }

  Outcome outcome;
  Fibre fibre;
};

void churn(const Guest& guest) {
  for (int i = 0; i < 30; ++i) tal_release(guest.instance, guest.call("range", {integer(50'000)}).handle);
}

}  // namespace

TEST_CASE("calls on fibres get their own results, in every order of resumption") {
  std::array<std::size_t, 4> order{0, 1, 2, 3};
  do {
    Waiting host({.collect_always = 1});
    const tal_value list = host.guest.call("range", {integer(10)});
    std::array<Pending, 4> calls{{{host.guest, "echo", integer(100)},
                                  {host.guest, "length", integer(20)},
                                  {host.guest, "through", list},
                                  {host.guest, "echo", integer(7)}}};
    constexpr std::array expected{300, 23, 110, 21};
    for (const std::size_t i : order) {
      host.guest.call("range", {integer(20)});
      CHECK(calls.at(i).finish() == expected.at(i));
    }
  } while (std::ranges::next_permutation(order).found);
}

TEST_CASE("a suspended call keeps its arguments when their handles are released, and when an older call ends") {
  Waiting host;
  const tal_value list = host.guest.call("range", {integer(1000)});
  std::string buffer(100'000, ' ');
  Pending oldest(host.guest, "echo", integer(1));
  Pending stamp(host.guest, "stamp", bytes(buffer), integer('x'));
  Pending through(host.guest, "through", list);
  tal_release(host.guest.instance, list.handle);
  CHECK(oldest.finish() == 3);
  churn(host.guest);
  CHECK(stamp.finish() == 2 * 'x');
  CHECK((buffer == std::string(100'000, 'x')));
  churn(host.guest);
  CHECK(through.finish() == 1'001'000);
}

TEST_CASE("a call that fails leaves the others their frames") {
  Waiting host({.heap_bytes = 4 * mb, .stack_bytes = mb});
  Pending first(host.guest, "echo", integer(5));
  Pending second(host.guest, "length", integer(6));
  CHECK(host.guest.attempt("dive").status == TAL_OUT_OF_STACK);
  CHECK(host.guest.attempt_within({.seconds = 0.01}, "spin").status == TAL_OUT_OF_TIME);
  CHECK(first.finish() == 15);
  CHECK(host.guest.attempt("range", {integer(-1)}).status == TAL_OUT_OF_HEAP);
  CHECK(second.finish() == 9);
}

TEST_CASE("an instance that is freed lasts until its last suspended call has ended") {
  Waiting host;
  const std::size_t before = mapped_bytes();
  Pending first(host.guest, "echo", integer(5));
  Pending second(host.guest, "length", integer(6));
  tal_instance_free(std::exchange(host.guest.instance, nullptr));
  CHECK(first.finish() == 15);
  CHECK(second.finish() == 9);
  CHECK(mapped_bytes() < before - 256 * mb);
}

TEST_CASE("any number of fibres may wait in instances of their own, and sixteen in one") {
  std::list<Waiting> hosts(40);
  std::list<Pending> calls;
  for (const Waiting& host : hosts) calls.emplace_back(host.guest, "echo", integer(1));
  for (int i = 1; i < 16; ++i) calls.emplace_back(hosts.front().guest, "echo", integer(1));
  CHECK(Pending(hosts.front().guest, "echo", integer(1)).outcome.status == TAL_OUT_OF_STACK);
  for (Pending& call : calls) CHECK(call.finish() == 3);
}

TEST_CASE("a fibre may go on on another thread") {
  Waiting host({.stack_bytes = mb});
  Pending call(host.guest, "echo", integer(4));
  std::int64_t result = 0;
  tal_status overflow = TAL_OK;
  std::thread([&] {
    result = call.finish();
    overflow = host.guest.attempt("dive").status;
  }).join();
  CHECK(result == 12);
  CHECK(overflow == TAL_OUT_OF_STACK);
  CHECK(host.guest.attempt("dive").status == TAL_OUT_OF_STACK);
}

TEST_SUITE("threads") {
  TEST_CASE("a second thread is told that the instance is busy, and may interrupt it") {
    Waiting host;
    tal_export* const spin = host.guest.find("spin");
    CHECK(tal_interrupt(host.guest.instance) == 0);
    Outcome spun;
    std::thread spinner([&] {
      do {
        spun.status = tal_call(spin, nullptr, 0, nullptr, &spun.error);
      } while (spun.status == TAL_BUSY);
    });
    Outcome second;
    do {
      second = host.guest.attempt("box", {integer(1)});
    } while (second.status == TAL_OK);
    CHECK(second.status == TAL_BUSY);
    CHECK(second.message() == "another thread is using the instance");
    while (tal_interrupt(host.guest.instance) == 0) std::this_thread::yield();
    spinner.join();
    CHECK(spun.status == TAL_INTERRUPTED);
    CHECK(host.guest.attempt("box", {integer(1)}).status == TAL_OK);
  }

  TEST_CASE("a host function may have another thread call back") {
    Waiting host;
    std::int64_t inner = 0;
    host.wait = [&] {
      std::thread([&] { inner = host.guest.call("sum", {host.guest.call("range", {integer(4)})}).integer; }).join();
    };
    CHECK(host.guest.call("echo", {integer(2)}).integer == 6);
    CHECK(inner == 10);
  }

  TEST_CASE("threads that crowd into one instance get their own results or clear errors") {
    Waiting host({.seconds = 30, .heap_bytes = 16 * mb, .stack_bytes = mb});
    host.wait = std::this_thread::yield;
    const std::int64_t rounds = setting("TAL_ROUNDS", 1500);
    std::atomic<int> wrong = 0;
    std::atomic<int> right = 0;
    const auto judge = [&](const Outcome& outcome, std::int64_t expected) {
      const bool excused =
          outcome.status == TAL_BUSY || outcome.status == TAL_INTERRUPTED || outcome.status == TAL_OUT_OF_TIME;
      if (!excused) ++(outcome.status == TAL_OK && outcome.value.integer == expected ? right : wrong);
    };
    const auto crowd = [&](std::int64_t own) {
      for (std::int64_t i = 0; i < rounds; ++i) {
        const std::int64_t n = 100 * own + i % 100;
        judge(host.guest.attempt("echo", {integer(n)}), 3 * n);
        judge(host.guest.attempt("length", {integer(n)}), n + 3);
        const Outcome list = host.guest.attempt("range", {integer(n)});
        if (list.status != TAL_OK) continue;
        judge(host.guest.attempt_within({.seconds = i % 7 == 0 ? 1e-5 : 0}, "through", {list.value}), n * (n + 1));
        tal_release(host.guest.instance, list.value.handle);
        if (i % 50 == 0) tal_interrupt(host.guest.instance);
      }
    };
    {
      const std::array<std::jthread, 3> threads{std::jthread(crowd, 1), std::jthread(crowd, 2), std::jthread(crowd, 3)};
    }
    CHECK(wrong == 0);
    CHECK(right > 0);
  }

  TEST_CASE("a thread that has had an instance to itself is still kept apart from a newcomer") {
    for (std::int64_t round = 0; round < setting("TAL_ROUNDS", 1500) / 50; ++round) {
      const Guest guest(guest_object("basics"), {.heap_bytes = mb, .stack_bytes = mb});
      tal_export* const count = guest.find("count");
      std::atomic<std::int64_t> counted = 0;
      const auto count_up = [&](int times) {
        std::int64_t own = 0;
        for (int i = 0; i < times; ++i) own += tal_call(count, nullptr, 0, nullptr, nullptr) == TAL_OK ? 1 : 0;
        counted += own;
      };
      count_up(2000);
      {
        const std::jthread newcomer(count_up, 2000);
        count_up(20'000);
      }
      CHECK(guest.call("count").integer == 101 + counted);
    }
  }

  TEST_CASE("freeing an instance waits for the thread that is in it") {
    Waiting host({.seconds = 0.05});
    tal_export* const spin = host.guest.find("spin");
    tal_status status = TAL_BUSY;
    std::atomic<bool> ended = false;
    std::thread spinner([&] {
      while (status == TAL_BUSY) status = tal_call(spin, nullptr, 0, nullptr, nullptr);
      ended = true;
    });
    tal_usage usage;
    while (!ended && tal_instance_usage(host.guest.instance, &usage, nullptr) == TAL_OK) std::this_thread::yield();
    tal_instance_free(std::exchange(host.guest.instance, nullptr));
    spinner.join();
    CHECK(status == TAL_OUT_OF_TIME);
  }
}

}  // namespace tal::tests
