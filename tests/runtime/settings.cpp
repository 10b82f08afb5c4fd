// Under each setting of a process, the limits hold or the error names the setting. Each test has its own process.
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <list>
#include <thread>

#include "tests/runtime/guest.hpp"
#include "tests/support/process.hpp"

namespace tal::tests {
namespace {

constexpr tal_limits modest{.seconds = 0.05, .stack_bytes = 8 * mb};
constexpr int not_here = 77;

// What a child says, or "not here" if this system can't be given the setting.
std::string said_by(const std::function<std::string()>& body) {
  guest_object("basics");
  const ::tests::Ran ran = ::tests::run_forked([&] {
    const std::string said = body();
    std::cout << said << std::flush;
    return said == "not here" ? not_here : 0;
  });
  return ran.status == 0 || ran.status == not_here ? ran.out : "status " + std::to_string(ran.status) + ": " + ran.err;
}

void expect_said(const std::string& part, const std::function<std::string()>& body) {
  const std::string said = said_by(body);
  CAPTURE(said);
  WARN(said != "not here");
  CHECK((said == "not here" || ::tests::contains(said, part)));
}

// "held" if the guest is stopped by its stack and its time, twice, and works after each.
std::string limits_hold(const Guest& guest) {
  if (guest.start.status != TAL_OK) return guest.start.message();
  for (const char* const name : {"leap", "spin", "leap", "spin"}) {
    const Outcome stopped = guest.attempt_within({.seconds = name[0] == 's' ? 0 : 60.0}, name);
    if (stopped.status != (name[0] == 's' ? TAL_OUT_OF_TIME : TAL_OUT_OF_STACK)) return stopped.message();
    const Outcome sum = guest.attempt_within({.seconds = 60}, "add", {integer(1), integer(2)});
    if (sum.value.integer != 3) return sum.message();
  }
  return "held";
}

// A busy machine may make even its main late.
std::unique_ptr<Guest> modest_guest() {
  while (true) {
    auto guest = std::make_unique<Guest>(guest_object("basics"), modest);
    if (guest->start.status != TAL_OUT_OF_TIME) return guest;
  }
}

bool deny_write_execute() { return prctl(/*PR_SET_MDWE*/ 65, 1, 0, 0, 0) == 0; }

// From now on this process's system call does nothing, and gives this error; 0 is success.
bool answer_with(long call, unsigned error) {
  std::array<sock_filter, 4> program{{BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
                                      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, static_cast<unsigned>(call), 0, 1),
                                      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | error),
                                      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)}};
  const sock_fprog filter{program.size(), program.data()};
  return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 && prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) == 0;
}

// The kernel ends the process if the thread then runs for two seconds on end.
bool become_real_time(int priority) {
  const rlimit longest{2'000'000, 2'000'000};
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(sched_getcpu(), &one);
  const sched_param wanted{priority};
  return setrlimit(RLIMIT_RTTIME, &longest) == 0 && sched_setaffinity(0, sizeof one, &one) == 0 &&
         sched_setscheduler(0, SCHED_FIFO, &wanted) == 0;
}

// False if the limit is too high to reach quickly.
bool fill_list_of_mappings() {
  constexpr std::size_t most_pages = 200'000;
  char* const pages =
      static_cast<char*>(mmap(nullptr, most_pages * 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  for (std::size_t page = 1; page < most_pages; page += 2) {
    if (mprotect(pages + page * 4096, 4096, PROT_READ) != 0) return true;
  }
  return false;
}

// As Python's faulthandler does: reports the fault, puts back the handler that it displaced, and raises the signal
// again.
void install_crash_reporter() {
  static struct sigaction displaced;
  struct sigaction action {};
  action.sa_handler = [](int signal) {
    sigaction(signal, &displaced, nullptr);
    std::raise(signal);
  };
  action.sa_flags = SA_ONSTACK | SA_NODEFER;
  sigaction(SIGSEGV, &action, &displaced);
}

std::string watchdog_switches() {
  for (const auto& task : std::filesystem::directory_iterator("/proc/self/task")) {
    std::string name;
    std::ifstream(task.path() / "comm") >> name;
    std::ifstream status(task.path() / "status");
    for (std::string line; name == "tal-watchdog" && std::getline(status, line);) {
      if (line.starts_with("voluntary_ctxt_switches")) return line;
    }
  }
  return "no watchdog";
}

}  // namespace

TEST_SUITE("settings") {
  TEST_CASE("the limits hold where reading implies executing") {
    expect_said("held",
                [] { return personality(READ_IMPLIES_EXEC) == -1 ? "not here" : limits_hold(*modest_guest()); });
  }

  TEST_CASE("the limits hold under a W^X policy, also one that comes late") {
    expect_said("held", [] { return deny_write_execute() ? limits_hold(*modest_guest()) : "not here"; });
    expect_said("held", [] {
      const auto guest = modest_guest();
      return deny_write_execute() ? limits_hold(*guest) : "not here";
    });
  }

  TEST_CASE("a W^X policy that leaves no way is named") {
    const auto forbid = [] { return deny_write_execute() && answer_with(SYS_memfd_create, EPERM); };
    expect_said("W^X", [&] { return forbid() ? limits_hold(*modest_guest()) : "not here"; });
    expect_said("W^X", [&] {
      const auto guest = modest_guest();
      return forbid() ? limits_hold(*guest) : "not here";
    });
  }

  TEST_CASE("the limits hold on a pinned real-time thread") {
    expect_said("held", [] { return become_real_time(1) ? limits_hold(*modest_guest()) : "not here"; });
    // Here the watchdog can't leave the processor, so it has to outrank the guest.
    const auto confined = [](int priority) {
      const bool set = become_real_time(priority) && answer_with(SYS_sched_setaffinity, EPERM);
      return set ? limits_hold(*modest_guest()) : "not here";
    };
    expect_said("held", [&] { return confined(1); });
    expect_said("real-time", [&] { return confined(sched_get_priority_max(SCHED_FIFO)); });
  }

  TEST_CASE("a process that may start no thread is told so") {
    expect_said("can't start the thread", [] {
      return answer_with(SYS_clone3, EAGAIN) && answer_with(SYS_clone, EAGAIN) ? limits_hold(*modest_guest())
                                                                               : "not here";
    });
  }

  TEST_CASE("under mlockall an instance takes only what it uses") {
    expect_said("right", []() -> std::string {
      if (mlockall(MCL_FUTURE) != 0) return "not here";
      const std::size_t before = resident_bytes();
      const Guest guest(guest_object("basics"));
      if (guest.start.status != TAL_OK)
        return ::tests::contains(guest.start.message(), "mlockall") ? "right" : guest.start.message();
      return resident_bytes() - before < 4 * mb ? "right" : "too much is resident";
    });
  }

  TEST_CASE("with a full list of mappings, the limits hold and a new instance is refused") {
    expect_said("held; can't reserve memory: the process has as many mappings as vm.max_map_count", [] {
      const auto guest = modest_guest();
      tal_instance* second = nullptr;
      tal_error error{};
      if (!fill_list_of_mappings()) return std::string("not here");
      tal_instantiate(guest->module, nullptr, &modest, &second, &error);
      return limits_hold(*guest) + "; " + error.message;
    });
  }

  TEST_CASE("limits on address space are named") {
    for (const auto& [resource, name] : {std::pair(RLIMIT_AS, "ulimit -v"), std::pair(RLIMIT_DATA, "ulimit -d")}) {
      expect_said(name, [resource = resource] {
        const rlimit tight{mapped_bytes() + 100 * mb, RLIM_INFINITY};
        setrlimit(resource, &tight);
        return Guest(guest_object("basics"), {.heap_bytes = 4096 * mb}).start.message();
      });
    }
  }

  TEST_CASE("a shadow stack is named") {
    // Few machines have one, so the kernel is made to say that the question about it succeeded.
    expect_said("shadow stack",
                [] { return answer_with(SYS_arch_prctl, 0) ? limits_hold(*modest_guest()) : "not here"; });
  }

  TEST_CASE("the limits hold when another library replaces our handler, or removes it, or takes the signal stack") {
    const std::array<void (*)(), 3> meddlers{install_crash_reporter, [] { std::signal(SIGSEGV, SIG_DFL); },
                                             [] {
                                               const stack_t none{nullptr, SS_DISABLE, 0};
                                               sigaltstack(&none, nullptr);
                                             }};
    for (const auto meddle : meddlers) {
      expect_said("held", [&] {
        std::signal(SIGSEGV, SIG_DFL);
        const auto guest = modest_guest();
        meddle();
        return limits_hold(*guest);
      });
    }
  }

  TEST_CASE("a handler that is replaced in the middle of a call is put back to stop it") {
    expect_said("interrupted", [] {
      const Guest guest(guest_object("basics"));
      const std::jthread meddler([&] {
        std::this_thread::sleep_for(std::chrono::milliseconds(50));
        std::signal(SIGSEGV, SIG_DFL);
        while (tal_interrupt(guest.instance) == 0) std::this_thread::yield();
      });
      return guest.attempt("spin").message();
    });
  }

  TEST_CASE("a crash reporter that comes between two quick calls passes the fault back") {
    expect_said("survived", [] {
      std::signal(SIGSEGV, SIG_DFL);
      const Guest guest(guest_object("basics"), {.stack_bytes = mb});
      for (int round = 0; round < 20; ++round) {
        for (int i = 0; i < 50; ++i) guest.call("count");
        install_crash_reporter();
        if (guest.attempt("leap").status != TAL_OUT_OF_STACK) return "wrong";
      }
      return "survived";
    });
  }

  TEST_CASE("the watchdog sleeps while instances are idle, and wakes for any of them") {
    expect_said("held", []() -> std::string {
      std::list<std::unique_ptr<Guest>> guests;
      for (int i = 0; i < 100; ++i) guests.push_back(modest_guest());
      for (int tries = 0; tries < 100; ++tries) {
        const std::string before = watchdog_switches();
        std::this_thread::sleep_for(std::chrono::milliseconds(200));
        if (watchdog_switches() == before)
          return guests.front()->attempt("spin").status == TAL_OUT_OF_TIME ? "held" : "";
      }
      return "it keeps waking";
    });
  }

  TEST_CASE("a child finds no lock taken, whatever other threads were doing at the fork") {
    guest_object("basics");
    std::atomic<bool> done = false;
    const std::jthread maker([&] {
      while (!done) modest_guest();
    });
    int failures = 0;
    for (int i = 0; i < 60 && failures == 0; ++i)
      failures += status_of_child([] {
                    return modest_guest()->attempt_within({.seconds = 1e-4}, "spin").status == TAL_OUT_OF_TIME ? 0 : 1;
                  }) != 0;
    done = true;
    CHECK(failures == 0);
  }

  TEST_CASE("a thread of 16 KB survives whatever a guest does") {
    static const std::string formats = assemble(R"(
        import format = "float.format" (string, float) -> string
        import parse = "float.parse" (string) -> float
        export "round trip" (string, float) -> float = trip
        main: code[]{}. mov r1, 0; halt[int]
        trip: code[]{r1: string, f1: float} -> {f1: float}. call format; call parse; ret)");
    guest_object("calls_host");
    static std::string statuses;
    const auto provoke = [](void*) -> void* {
      const auto note = [](tal_status status) { statuses += std::to_string(status) + " "; };
      const auto basics =
          std::make_unique<Guest>(guest_object("basics"), tal_limits{.heap_bytes = 4 * mb, .stack_bytes = mb});
      for (const char* const name : {"raise", "leap", "halt"})
        note(tal_call(basics->find(name), nullptr, 0, nullptr, nullptr));
      const std::array<tal_value, 1> endless{integer(-1)};
      note(tal_call(basics->find("range"), endless.data(), 1, nullptr, nullptr));
      const tal_call_limits brief{.seconds = 0.01};
      note(tal_call_limited(basics->find("spin"), nullptr, 0, &brief, nullptr, nullptr));

      const Grants grants = no_grants();
      const auto again = [](void*, tal_instance* instance, const tal_value* arguments, tal_value* result,
                            tal_error* error) {
        tal_export* number = nullptr;
        tal_find(instance, "number", "(int) -> int", &number, error);
        return tal_call(number, arguments, 1, result, error);
      };
      tal_grant(grants.get(), "host.number", "(int) -> int", again, nullptr, nullptr);
      tal_grant(grants.get(), "host.text", "(string, float) -> string", again, nullptr, nullptr);
      tal_grant(grants.get(), "host.keep", "((int,)) -> (int,)", again, nullptr, nullptr);
      tal_grant_math(grants.get(), nullptr);
      const auto nester = std::make_unique<Guest>(guest_object("calls_host"), tal_limits{}, grants.get());
      note(tal_call(nester->find("number"), endless.data(), 1, nullptr, nullptr));
      const auto formatter = std::make_unique<Guest>(formats, tal_limits{}, grants.get());
      for (const std::string_view format : {"%.700f", "%.1000e", "%.30f", "%9999.9999f", "%.900a"}) {
        const std::array arguments{string(format), real(1.7e308)};
        note(tal_call(formatter->find("round trip"), arguments.data(), 2, nullptr, nullptr));
      }
      return nullptr;
    };
    expect_said("7 12 8 11 10 12 0 0 0 0 0 ", [&] {
      pthread_attr_t small;
      pthread_attr_init(&small);
      pthread_t thread{};
      if (pthread_attr_setstacksize(&small, 16 * 1024) != 0 || pthread_create(&thread, &small, provoke, nullptr) != 0)
        return std::string("not here");
      pthread_join(thread, nullptr);
      return statuses;
    });
  }
}

}  // namespace tal::tests
