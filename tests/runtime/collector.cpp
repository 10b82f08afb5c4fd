// The collector keeps what is reachable, and little else.
#include <algorithm>
#include <optional>
#include <random>
#include <vector>

#include "tests/runtime/guest.hpp"

namespace tal::tests {
namespace {

// Random changes to table.tal, with the sum of each list kept here too.
void follow_model(tal_limits limits, int steps, std::int64_t most_garbage) {
  const Guest guest(guest_object("table"), limits);
  std::mt19937 random(1);
  const auto below = [&](std::int64_t limit) { return static_cast<std::int64_t>(random() % limit); };
  std::vector<std::int64_t> sums;
  int wrong = 0;
  for (int step = 0; step < steps; ++step) {
    if (step % (steps / 24) == 0) {  // from a small cell, through the medium sizes, to a large object
      sums.resize(sums.size() * 3 / 2 + 2);
      guest.call("resize", {integer(std::ssize(sums))});
    }
    const std::int64_t at = below(std::ssize(sums));
    const std::int64_t choice = below(10);
    if (choice < 6) {
      guest.call("push", {integer(at), integer(step)});
      sums[at] += step;
    } else if (choice == 6) {
      guest.call("clear", {integer(at)});
      sums[at] = 0;
    } else if (choice == 7) {
      const std::int64_t to = below(std::ssize(sums));
      const std::int64_t count = std::min(below(200), std::ssize(sums) - std::max(at, to));
      guest.call("move", {integer(at), integer(to), integer(count)});
      std::ranges::copy(std::vector(sums.begin() + at, sums.begin() + at + count), sums.begin() + to);
    } else {
      guest.call("churn", {integer(below(most_garbage))});
    }
    wrong += guest.call("sum", {integer(at)}).integer != sums[at];
  }
  for (std::int64_t i = 0; i < std::ssize(sums); ++i) wrong += guest.call("sum", {integer(i)}).integer != sums[i];
  CHECK(wrong == 0);
}

}  // namespace

TEST_CASE("old objects keep young ones") {
  follow_model({}, 30'000, 2000);
  follow_model({.heap_bytes = 2 * mb}, 30'000, 2000);
  follow_model({.collect_always = 1}, 5000, 3);
}

TEST_CASE("a guest stopped anywhere in its stores leaves a sound heap") {
  // On a busy machine anything may be late, and is then tried again.
  std::optional<Guest> made;
  while (made.emplace(guest_object("table"), tal_limits{.seconds = 0.002}).start.status == TAL_OUT_OF_TIME) continue;
  const Guest& guest = *made;
  const auto persist = [&](const char* name, std::int64_t argument) {
    Outcome outcome;
    while ((outcome = guest.attempt(name, {integer(argument)})).status == TAL_OUT_OF_TIME) continue;
    REQUIRE(outcome.status == TAL_OK);
    return outcome.value.integer;
  };
  persist("resize", 100);
  while (persist("sum", 99) == 0) guest.attempt("renew forever");
  int wrong = 0;
  for (int round = 0; round < 100; ++round) {
    wrong += guest.attempt("renew forever").status != TAL_OUT_OF_TIME;
    for (int i = 0; i < 40; ++i) persist("churn", 2000);
    for (int i = 0; i < 100; ++i) wrong += persist("sum", i) != i;
  }
  CHECK(wrong == 0);
}

TEST_CASE("allocation keeps every register, and what each points to") {
  std::string text = "export \"f\" () -> int = f\n main: code[]{}. mov r1, 0; halt[int]\n f: code[]{} -> {r1: int}.\n";
  const auto each = [&](int last, const auto& line) {
    for (int i = 2; i <= last; ++i) text += line("r" + std::to_string(i), "f" + std::to_string(i), std::to_string(i));
  };
  each(15, [](auto, auto f, auto i) { return "mov " + f + ", " + i + ".0\n"; });
  each(20, [](auto r, auto, auto i) { return "malloc r1[int]; st r1[0], " + i + "; mov " + r + ", r1\n"; });
  text += "malloc r1[int], words 40\n malloc r1[int]; st r1[0], 0; mov r1, 0\n";
  each(20, [](auto r, auto, auto) { return "mov r21, " + r + "[0]; add r1, r1, r21\n"; });
  each(15, [](auto, auto f, auto) { return "ftoi r2, " + f + "; add r1, r1, r2\n"; });
  const Guest guest(assemble(text + "ret"), {.collect_always = 1});
  for (int i = 0; i < 3; ++i) CHECK(guest.call("f").integer == 209 + 119);
}

TEST_CASE("bytes of every size are zero when new, and keep clear of each other") {
  const Guest guest(guest_object("basics"), {.heap_bytes = 8 * mb});
  int wrong = 0;
  for (std::size_t size = 0; size < mb; size += size / 40 + 1) {
    const std::string filler(size, 'x');
    const std::string text(size, static_cast<char>('a' + size % 20));
    wrong += guest.call("compare", {string(text), string(filler)}).integer != (size == 0 ? 0 : -1);
    wrong += text_of(guest.call("second", {string(filler), string(text)})) != text;
    wrong += text_of(guest.call("blank", {integer(static_cast<std::int64_t>(size))})) != std::string(size, '\0');
  }
  CHECK(wrong == 0);
}

TEST_CASE("a million frames keep their cells") {
  CHECK(Guest(guest_object("basics")).call("descend", {integer(1'000'000)}).integer == 500'000'500'000);
}

TEST_CASE("10 GB of garbage takes little memory") {
  const Guest guest(guest_object("table"));
  const std::size_t before = resident_bytes();
  guest.call("churn", {integer(10'000'000'000 / 16)});
  CHECK(resident_bytes() < before + 8 * mb);
}

TEST_CASE("memory goes back to the system") {
  const Guest guest(guest_object("basics"));
  const std::size_t before = resident_bytes();
  const tal_value list = guest.call("range", {integer(4'000'000)});
  CHECK(resident_bytes() > before + 60 * mb);
  tal_release(guest.instance, list.handle);
  guest.call("blank", {integer(128 * mb)});
  CHECK(resident_bytes() < before + 32 * mb);
  CHECK(guest.attempt("leap").status == TAL_OUT_OF_STACK);
  CHECK(resident_bytes() < before + 32 * mb);
}

// Under the sanitizers, their own leak check speaks for what malloc gives.
TEST_CASE("loading, calling and unloading leaves nothing mapped") {
  const auto cycle = [] { Guest(guest_object("basics"), {.seconds = 1000}).call("range", {integer(10)}); };
  cycle();
  const std::size_t before = mapped_bytes();
  for (int i = 0; i < 300; ++i) cycle();
  CHECK(mapped_bytes() < before + 256 * mb);
}

}  // namespace tal::tests
