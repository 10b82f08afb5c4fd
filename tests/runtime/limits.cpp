// Traps, limits, signals and threads: the host goes on, whatever the guest does.
#include <sys/mman.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <thread>
#include <vector>

#include "tests/runtime/guest.hpp"

namespace tal::tests {
namespace {

// Sets a signal's handler for as long as it lives.
class Handler {
 public:
  Handler(int signal, void (*handle)(int, siginfo_t*, void*), bool blocks_all = false) : signal_(signal) {
    struct sigaction action {};
    action.sa_sigaction = handle;
    action.sa_flags = SA_SIGINFO;
    if (blocks_all) sigfillset(&action.sa_mask);
    sigaction(signal, &action, &previous);
  }
  Handler(const Handler&) = delete;
  Handler& operator=(const Handler&) = delete;
  ~Handler() { sigaction(signal_, &previous, nullptr); }

  struct sigaction previous {};

 private:
  int signal_;
};

std::atomic<int> signals_seen;

void use_much_stack(int, siginfo_t*, void*) {
  std::array<volatile char, 200 * 1024> local;
  for (std::size_t i = local.size(); i > 0; i -= 1024) local[i - 1] = 1;
  ++signals_seen;
}

void open_page(int, siginfo_t* info, void*) {
  mprotect(info->si_addr, 4096, PROT_READ | PROT_WRITE);
  ++signals_seen;
}

void touch_closed_page() {
  void* const page = mmap(nullptr, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  *static_cast<volatile char*>(page) = 1;
  munmap(page, 4096);
}

void tick_every(long microseconds) {
  const itimerval timer{{0, microseconds}, {0, microseconds}};
  setitimer(ITIMER_REAL, &timer, nullptr);
}

}  // namespace

TEST_CASE("each way of stopping is an error, and the instance goes on") {
  const Guest guest(guest_object("basics"), {.heap_bytes = 4 * mb, .stack_bytes = mb});
  const auto expect = [&](const Outcome& outcome, tal_status status, const std::string& message) {
    CHECK(outcome.status == status);
    CHECK(outcome.message() == message);
    CHECK(guest.call("descend", {integer(10'000)}).integer == 50'005'000);
  };
  const std::string no_heap = "out of memory: the heap is limited to 4 MB";
  const std::string no_stack = "stack overflow: the stack is limited to 1 MB";
  expect(guest.attempt("fail", {string("bad\x1b[0m")}), TAL_TRAP, "bad\\x1b[0m");
  expect(guest.attempt("raise"), TAL_EXCEPTION, "uncaught exception Failure(\"hd\")");
  expect(guest.attempt("exit", {integer(7)}), TAL_EXIT, "the guest exited with status 7");
  expect(guest.attempt("halt"), TAL_EXIT, "the guest halted instead of returning");
  expect(guest.attempt("descend", {integer(-1)}), TAL_OUT_OF_STACK, no_stack);
  expect(guest.attempt("leap"), TAL_OUT_OF_STACK, no_stack);
  expect(guest.attempt("range", {integer(-1)}), TAL_OUT_OF_HEAP, no_heap);
  for (const char* const maker : {"array", "blank"}) {
    for (const std::int64_t length : {std::int64_t{5'000'000}, std::int64_t{1} << 61, INT64_MAX})
      expect(guest.attempt(maker, {integer(length)}), TAL_OUT_OF_HEAP, no_heap);
    expect(guest.attempt(maker, {integer(-1)}), TAL_TRAP, "negative length");
  }
  CHECK(guest.attempt("exit", {integer(7)}).error.exit_status == 7);
}

TEST_CASE("services check their ranges without overflow") {
  const Guest guest(guest_object("basics"));
  std::string buffer = "abcdef";
  const auto copy = [&](std::int64_t from, std::int64_t to, std::int64_t count) {
    return guest.attempt("copy", {bytes(buffer), integer(from), integer(to), integer(count)}).status;
  };
  CHECK(copy(0, 2, 4) == TAL_OK);
  CHECK(copy(6, 6, 0) == TAL_OK);
  CHECK(buffer == "ababcd");
  for (const std::int64_t bad : {std::int64_t{-1}, std::int64_t{7}, INT64_MAX, INT64_MIN}) {
    CHECK(copy(bad, 0, 1) == TAL_TRAP);
    CHECK(copy(0, bad, 1) == TAL_TRAP);
    CHECK(copy(1, 1, bad) == TAL_TRAP);
    CHECK(guest.attempt("fill", {bytes(buffer), integer(bad), integer(2), integer(0)}).status == TAL_TRAP);
    CHECK(guest.attempt("fill", {bytes(buffer), integer(2), integer(bad), integer(0)}).status == TAL_TRAP);
  }
  CHECK(guest.call("compare", {string("ab"), string("abc")}).integer == -1);
  CHECK(guest.call("compare", {string("\xff"), string("abc")}).integer == 1);
}

TEST_CASE("a long copy that overlaps is right in both directions") {
  const Guest guest(guest_object("basics"));
  std::string buffer(1'000'000, ' ');
  for (std::size_t i = 0; i < buffer.size(); ++i) buffer[i] = static_cast<char>(i % 251);
  for (const int from : {0, 3}) {
    std::string expected = buffer;
    expected.replace(3 - from, 900'000, buffer, from, 900'000);
    guest.call("copy", {bytes(buffer), integer(from), integer(3 - from), integer(900'000)});
    CHECK((buffer == expected));
  }
}

TEST_CASE("the time limit stops loops, services and main") {
  const Guest guest(guest_object("basics"), {.seconds = 0.02});
  const auto adds = [&] {  // a busy machine may make even this late
    for (int tries = 0; tries < 100; ++tries) {
      if (guest.attempt("add", {integer(1), integer(2)}).value.integer == 3) return true;
    }
    return false;
  };
  CHECK(guest.attempt("spin").message() == "out of time");
  CHECK(adds());
  CHECK(guest.attempt("fill forever", {integer(100 * mb)}).status == TAL_OUT_OF_TIME);
  CHECK(adds());
  CHECK(Guest(assemble("main: code[]{}. jmp main"), {.seconds = 0.01}).start.status == TAL_OUT_OF_TIME);
  CHECK(Guest(guest_object("basics"), {.seconds = -1}).start.status == TAL_MISMATCH);
}

TEST_CASE("the time limit holds after a fork") {
  const Guest guest(guest_object("basics"), {.seconds = 0.05});
  CHECK(status_of_child([&] { return guest.attempt("spin").status == TAL_OUT_OF_TIME ? 0 : 1; }) == 0);
}

TEST_CASE("instances on different threads are independent, even where every signal is blocked") {
  const Guest shared(guest_object("basics"));
  std::atomic<int> right = 0;
  std::vector<std::thread> threads;
  for (int i = 0; i < 4; ++i) {
    threads.emplace_back([&, i] {
      sigset_t all;
      sigfillset(&all);
      pthread_sigmask(SIG_BLOCK, &all, nullptr);
      const Guest own(guest_object("basics"), {.seconds = i == 1 ? 0.05 : 0, .stack_bytes = 4 * mb});
      const Guest& guest = i == 0 ? shared : own;
      right += guest.attempt(i == 1 ? "spin" : "leap").status == (i == 1 ? TAL_OUT_OF_TIME : TAL_OUT_OF_STACK);
      right += i == 1 || guest.attempt("descend", {integer(100'000)}).value.integer == 5'000'050'000;
    });
  }
  for (std::thread& thread : threads) thread.join();
  CHECK(right == 8);
}

TEST_CASE("the host's handlers survive on a guest's stack that is nearly full") {
  for (const bool blocks_all : {false, true}) {
    const Handler handler(SIGALRM, use_much_stack, blocks_all);
    const Guest guest(guest_object("basics"), {.stack_bytes = 256 * 1024});
    signals_seen = 0;
    int wrong = 0;
    tick_every(300);
    while (signals_seen < 300) wrong += guest.attempt("descend", {integer(-1)}).status != TAL_OUT_OF_STACK;
    tick_every(0);
    CHECK(wrong == 0);
    CHECK(guest.call("descend", {integer(10'000)}).integer == 50'005'000);
  }
}

TEST_CASE("the host's own faults reach its own handlers") {
  const Handler first(SIGSEGV, open_page);
  const Guest guest(guest_object("basics"), {.stack_bytes = mb});
  signals_seen = 0;
  touch_closed_page();
  CHECK(guest.attempt("leap").status == TAL_OUT_OF_STACK);
  CHECK(signals_seen == 1);

  // One that passes faults on to ours, with ours in front of it again, makes no loop.
  static struct sigaction ours;
  const Handler second(SIGSEGV,
                       [](int signal, siginfo_t* info, void* state) { ours.sa_sigaction(signal, info, state); });
  ours = second.previous;
  const Guest later(guest_object("basics"));
  touch_closed_page();
  CHECK(signals_seen == 2);
}

TEST_CASE("a host's fault without a handler still ends the process") {
  const int status = status_of_child([] {
    std::signal(SIGSEGV, SIG_DFL);
    const Guest guest(guest_object("basics"));
    touch_closed_page();
    return 0;
  });
  CHECK((WIFSIGNALED(status) && WTERMSIG(status) == SIGSEGV));
}

TEST_CASE("a handler that the host has taken away again gets no faults") {
  const Handler first(SIGSEGV, open_page);
  const Guest guest(guest_object("basics"));
  {
    const Handler second(SIGSEGV, [](int signal, siginfo_t* info, void* state) {
      open_page(signal, info, state);
      signals_seen += 100;
    });
    const Guest later(guest_object("basics"));
  }
  signals_seen = 0;
  touch_closed_page();
  CHECK(signals_seen == 1);
}

TEST_CASE("the watchdog's thread ends with the last time limit, and comes back with the next") {
  const auto running = [] {
    return std::ranges::any_of(std::filesystem::directory_iterator("/proc/self/task"), [](const auto& task) {
      std::string name;
      std::ifstream(task.path() / "comm") >> name;
      return name == "tal-watchdog";
    });
  };
  for (int round = 0; round < 2; ++round) {
    {
      const Guest guest(guest_object("basics"), {.seconds = 0.05});
      CHECK(guest.attempt("spin").status == TAL_OUT_OF_TIME);
      CHECK(running());
    }
    for (int tries = 0; tries < 3000 && running(); ++tries) usleep(10'000);
    CHECK(!running());
  }
}

TEST_CASE("deep types load and print on a thread with a small stack") {
  const auto deep = [](const std::string& inside) { return std::string(1900, '<') + inside + std::string(1900, '>'); };
  static const std::string object = assemble("type t[a] = " + deep("a") + R"(
      data deep[a] = Deep<int, array[t[a]]>
      use: code[a]{r1: t[a]}. jmp use[a]
      main: code[]{}. call @empty_array[t[int]]; mov r2, r1; malloc r1[int, array[t[int]]]
                      st r1[0], 5; st r1[1], r2; uncaught[deep[int]])");
  static std::string message;
  pthread_attr_t small;
  pthread_attr_init(&small);
  pthread_attr_setstacksize(&small, 96 * 1024);
  pthread_t thread{};
  const auto load = [](void*) -> void* {
    message = Guest(object).start.message();
    return nullptr;
  };
  REQUIRE(pthread_create(&thread, &small, load, nullptr) == 0);
  pthread_join(thread, nullptr);
  pthread_attr_destroy(&small);
  CHECK(message == "uncaught exception Deep(5, [||])");
}

}  // namespace tal::tests
