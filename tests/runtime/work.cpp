// Work that a guest makes the runtime do stays within the instance's limits.
#include <sys/mman.h>
#include <unistd.h>

#include <array>

#include "tests/runtime/guest.hpp"
#include "tests/support/process.hpp"

namespace tal::tests {
namespace {

// A limit that has passed before the call starts.
constexpr tal_call_limits no_time{.seconds = 1e-9};

std::string repeated(std::string_view text, std::size_t times) {
  std::string all;
  for (std::size_t i = 0; i < times; ++i) all += text;
  return all;
}

std::size_t heap_in_use(const Guest& guest) {
  tal_usage usage{};
  tal_instance_usage(guest.instance, &usage, nullptr);
  return usage.heap_bytes;
}

// Its export leaves a static tuple of zeros as an uncaught exception.
std::string wide_exception(std::size_t fields) {
  return assemble("type wide = <int" + repeated(", int", fields - 1) + ">\n big: <0" + repeated(", 0", fields - 1) +
                  R"(> as wide
      export "go" () -> unit = go
      main: code[]{}. mov r1, 0; halt[int]
      go: code[]{} -> {r1: unit}. mov r1, big; uncaught[wide])");
}

}  // namespace

TEST_CASE("statics count against the heap, and a wide exception is worded without being read") {
  const std::string object = wide_exception(300'000);
  const Guest cramped(object, {.heap_bytes = mb});
  CHECK(cramped.start.status == TAL_OUT_OF_HEAP);
  CHECK(cramped.start.message() == "out of memory: the object's statics take 3 MB, and the heap is limited to 1 MB");
  const Guest guest(object, {.heap_bytes = 4 * mb});
  CHECK(guest.attempt("go").message() == "uncaught exception (...");
}

TEST_CASE("the types that wording exceptions makes have a budget") {
  const std::string many = repeated("a, ", 2000);
  const Guest guest(assemble("type left[a] = <" + many + "int>\n type right[a] = <" + many + R"(float>
      data nest[a] = End | Left<nest[left[a]]> | Right<nest[right[a]]>
      export "go" (int) -> unit = go
      main: code[]{}. mov r1, 0; halt[int]
      go: code[]{r1: int} -> {r1: unit}. call build[int]; uncaught[nest[int]]
      build: code[a]{r1: int} -> {r1: nest[a]}.
          bnz r1, .more; mov r1, 0; ret
        .more:
          mov r2, r1; shr r1, r1, 1; and r2, r2, 1; bz r2, .left
          call build[right[a]]; malloc r2[2..2, nest[right[a]]]; st r2[0], 2; st r2[1], r1; mov r1, r2; ret
        .left:
          call build[left[a]]; malloc r2[1..1, nest[left[a]]]; st r2[0], 1; st r2[1], r1; mov r1, r2; ret)"));
  const auto worded = [&](std::int64_t path) { return guest.attempt("go", {integer(path | 1 << 30)}).message(); };
  CHECK(worded(0).ends_with("Right(End" + repeated(")", 31)));
  for (std::int64_t path = 1; path < 40; ++path) worded(path);
  CHECK(::tests::contains(worded(40), "..."));
  CHECK(worded(0).ends_with("Right(End" + repeated(")", 31)));
}

TEST_CASE("copying an argument stops at the time limit") {
  // Only the first megabyte can be read.
  void* const text = mmap(nullptr, 2 * mb, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  mprotect(static_cast<char*>(text) + mb, mb, PROT_NONE);
  const Guest guest(guest_object("basics"));
  const tal_value argument = string({static_cast<const char*>(text), 100'000 + mb});
  CHECK(guest.attempt_within(no_time, "second", {argument, argument}).status == TAL_OUT_OF_TIME);
  munmap(text, 2 * mb);
}

TEST_CASE("a collection that is cut short goes on where it stopped") {
  const Guest guest(guest_object("basics"));
  const tal_value kept = guest.call("range", {integer(200'000)});
  tal_release(guest.instance, guest.call("range", {integer(2'000'000)}).handle);
  // After a guest has been stopped from outside, the next collection is a full one.
  CHECK(guest.attempt_within({.seconds = 0.05}, "spin").status == TAL_OUT_OF_TIME);
  const std::size_t before = heap_in_use(guest);
  const std::string large(20 * mb, ' ');
  CHECK(guest.attempt_within(no_time, "second", {string(large), string("")}).status == TAL_OUT_OF_TIME);
  int calls = 0;
  for (; calls < 100'000 && heap_in_use(guest) > before / 2; ++calls) guest.attempt_within(no_time, "count");
  CHECK(calls > 10);
  CHECK(calls < 100'000);
  for (int i = 0; i < 10; ++i) tal_release(guest.instance, guest.call("range", {integer(500'000)}).handle);
  CHECK(guest.call("sum", {kept}).integer == 20'000'100'000);
}

TEST_CASE("marking loses nothing when its stack is full") {
  // Each link of the chain leaves its cells on the stack, and goes on to the next link.
  constexpr int cells = 15;
  std::string fill;
  std::string add;
  for (int i = 0; i < cells; ++i) {
    fill += "malloc r4[int, string]; st r4[0], r1; st r4[1], \"\"; st r3[" + std::to_string(i) + "], r4\n";
    add += "ld r3, r1[" + std::to_string(i) + "]; add r2, r2, r3[0]\n";
  }
  const std::string fields = repeated("<int, string>, ", cells) + "chain";
  const Guest guest(assemble("data chain = End | Link<" + fields + R"(>
      export "make" (int) -> chain = make
      export "sum" (chain) -> int = sum
      main: code[]{}. mov r1, 0; halt[int]
      make: code[]{r1: int} -> {r1: chain}. mov r2, 0
        .next: loop {r1, r2: chain}
          bz r1, .done; malloc r3[)" +
                             fields + "]\n" + fill + R"(
          st r3[15], r2; mov r2, r3; sub r1, r1, 1; jmp .next
        .done: mov r1, r2; ret
      sum: code[]{r1: chain} -> {r1: int}. mov r2, 0
        .next: loop {r1, r2}
          bz r1, .done
          )" + add + R"(ld r1, r1[15]; jmp .next
        .done: mov r1, r2; ret)"),
                    {.heap_bytes = 8 * mb});
  constexpr std::int64_t links = 8000;
  const tal_value kept = guest.call("make", {integer(links)});
  for (int i = 0; i < 30; ++i) tal_release(guest.instance, guest.call("make", {integer(links / 4)}).handle);
  CHECK(guest.call("sum", {kept}).integer == cells * links * (links + 1) / 2);
}

TEST_CASE("a guest that is blocked on a stream stops at its time limit") {
  const std::string object = assemble(R"(
      import read = "io.read" (bytes, int, int) -> int
      import write = "io.write" (int, string, int, int) -> unit
      export "read" (bytes, int, int) -> int = reader
      export "write" (int, string, int, int) -> unit = writer
      main: code[]{}. mov r1, 0; halt[int]
      reader: code[]{r1: bytes, r2: int, r3: int} -> {r1: int}. call read; ret
      writer: code[]{r1: int, r2: string, r3: int, r4: int} -> {r1: unit}. call write; ret)");
  std::fflush(stdout);
  CHECK(
      status_of_child([&] {
        std::array<int, 2> silent{};
        std::array<int, 2> unread{};
        if (pipe(silent.data()) != 0 || pipe(unread.data()) != 0) return 2;
        dup2(silent[0], STDIN_FILENO);
        dup2(unread[1], STDOUT_FILENO);
        const Grants grants = no_grants();
        tal_grant_io(grants.get(), nullptr);
        const Guest guest(object, {}, grants.get());
        std::string buffer(mb, ' ');
        const tal_status reading = guest.attempt_within({0.02}, "read", {bytes(buffer), integer(0), integer(1)}).status;
        const tal_status writing =
            guest.attempt_within({0.02}, "write", {integer(1), string(buffer), integer(0), integer(mb)}).status;
        return reading == TAL_OUT_OF_TIME && writing == TAL_OUT_OF_TIME ? 0 : 1;
      }) == 0);
}

TEST_CASE("a host can cap a load") {
  const std::string& object = guest_object("basics");
  const auto load = [&](tal_load_limits limits) {
    tal_module* module = nullptr;
    const tal_status status = tal_load_limited(object.data(), object.size(), &limits, &module, nullptr);
    tal_module_free(module);
    return status;
  };
  CHECK(load({.seconds = 1, .memory_bytes = 10 * mb}) == TAL_OK);
  CHECK(load({.seconds = 1e-7}) == TAL_REFUSED);
  CHECK(load({.memory_bytes = 100}) == TAL_REFUSED);
  CHECK(load({.memory_bytes = object.size() + 100}) == TAL_REFUSED);
  CHECK(load({.metered_only = 1}) == TAL_REFUSED);
  CHECK(load({.seconds = -1}) == TAL_MISMATCH);
}

}  // namespace tal::tests
