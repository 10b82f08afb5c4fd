#include "runtime/trusted/loader/signals.hpp"

#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <memory>
#include <thread>

#include "runtime/trusted/limits.hpp"
#include "runtime/trusted/loader/process_lock.hpp"

namespace tal::runtime {
namespace {

using Action = struct sigaction;

constexpr std::array fault_signals{SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGTRAP};

constexpr std::size_t levels = 8;

// The handlers that ours have displaced, the oldest first.
struct Displaced {
  std::array<Action, levels> actions;
  std::size_t count;
};
std::array<Displaced, fault_signals.size()> displaced_handlers;

Displaced& displaced_for(int signal) {
  return displaced_handlers[static_cast<std::size_t>(std::ranges::find(fault_signals, signal) - fault_signals.begin())];
}

// A displaced handler may pass the signal back to one of ours. uc_link, which the kernel clears and then
// ignores, notes the level last tried, from 1, so that each round goes to an older handler.
void forward(std::size_t level, int signal, siginfo_t* info, ucontext_t* machine) {
  const Word tried = address_of(machine->uc_link);
  const std::size_t left = tried == 0 ? level + 1 : std::min<std::size_t>(level + 1, tried - 1);
  machine->uc_link = pointer_to<ucontext_t>(left);
  Action action{};
  if (left > 0) {
    Action& next = displaced_for(signal).actions[left - 1];
    action = next;
    if ((static_cast<unsigned>(action.sa_flags) & SA_RESETHAND) != 0) next = {};
  }
  if (action.sa_handler == SIG_IGN && info->si_code <= 0) return;
  if (action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN) {
    std::signal(signal, SIG_DFL);
    std::raise(signal);
    return;
  }
  pthread_sigmask(SIG_SETMASK, &machine->uc_sigmask, nullptr);
  if ((action.sa_flags & SA_NODEFER) == 0) sigaddset(&action.sa_mask, signal);
  pthread_sigmask(SIG_BLOCK, &action.sa_mask, nullptr);
  if ((action.sa_flags & SA_SIGINFO) != 0) {
    action.sa_sigaction(signal, info, machine);
  } else {
    action.sa_handler(signal);
  }
}

// A crash reporter that displaced ours puts ours back, and raises the signal from within its handler. If ours
// does nothing, the guest faults again, and is judged then.
bool raised_again(const siginfo_t& info, const ucontext_t& machine) {
  const Region signal_stack{address_of(machine.uc_stack.ss_sp),
                            address_of(machine.uc_stack.ss_sp) + machine.uc_stack.ss_size};
  const auto rsp = static_cast<Word>(machine.uc_mcontext.gregs[REG_RSP]);
  return info.si_signo == SIGSEGV && info.si_code == SI_TKILL && info.si_pid == getpid() && signal_stack.holds(rsp);
}

// There is one for each displaced handler, so a host that saves ours and restores it gets back the chain that it had.
template <std::size_t level>
void on_fault(int signal, siginfo_t* info, void* state) {
  auto* const machine = static_cast<ucontext_t*>(state);
  const int saved_errno = errno;
  const Running* const running = this_thread.running;
  const bool ours =
      running != nullptr && (info->si_code > 0 ? running->sandbox->handle(signal, *info, *machine, running->r15)
                                               : raised_again(*info, *machine));
  errno = saved_errno;
  if (!ours) forward(level, signal, info, machine);
}

constexpr std::array<void (*)(int, siginfo_t*, void*), levels> our_handlers{
    on_fault<0>, on_fault<1>, on_fault<2>, on_fault<3>, on_fault<4>, on_fault<5>, on_fault<6>, on_fault<7>};

std::size_t level_of(const Action& action) {
  return static_cast<std::size_t>(std::ranges::find(our_handlers, action.sa_sigaction) - our_handlers.begin());
}

bool in_place(const Action& action) { return level_of(action) < levels && (action.sa_flags & SA_ONSTACK) != 0; }

void displace(int signal, const Action& current) {
  Displaced& displaced = displaced_for(signal);
  std::size_t level = level_of(current);
  if (level == levels) {
    level = displaced.count;
    if (level == levels || (level > 0 && displaced.actions[level - 1].sa_handler == current.sa_handler)) --level;
    displaced.actions[level] = current;
  }
  displaced.count = level + 1;
  if (in_place(current)) return;

  Action ours{};
  ours.sa_sigaction = our_handlers[level];
  ours.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESTART;
  sigfillset(&ours.sa_mask);
  sigaction(signal, &ours, nullptr);
}

// Such a handler could not be lent the reserve of a guest's stack: the fault would end the process.
bool blocks_faults(const Action& action) {
  return action.sa_handler != SIG_DFL && action.sa_handler != SIG_IGN && (action.sa_flags & SA_ONSTACK) == 0 &&
         sigismember(&action.sa_mask, SIGSEGV) == 1;
}

class SignalStack {
 public:
  SignalStack() {
    const Region usable{mapping_.whole().begin + system_page, mapping_.whole().end};
    need_mapped(usable.protect(PROT_READ | PROT_WRITE));
    stack_ = {pointer_to(usable.begin), 0, usable.size()};
  }
  SignalStack(const SignalStack&) = delete;
  SignalStack& operator=(const SignalStack&) = delete;
  ~SignalStack() {
    stack_t current{};
    const stack_t none{nullptr, SS_DISABLE, 0};
    if (sigaltstack(nullptr, &current) == 0 && current.ss_sp == stack_.ss_sp) sigaltstack(&none, nullptr);
    this_thread.reviews = 0;
  }

  void use() const {
    if (sigaltstack(&stack_, nullptr) != 0) throw std::bad_alloc();
  }

 private:
  Mapping mapping_{system_page + megabyte};
  stack_t stack_{};
};

// Not thread_local: a key's destructor runs after those, and not at exit, so a host may call guests from either.
const SignalStack& signal_stack() {
  static const pthread_key_t key = [] {
    pthread_key_t made{};
    if (pthread_key_create(&made, [](void* stack) { delete static_cast<SignalStack*>(stack); }) != 0)
      throw std::bad_alloc();
    return made;
  }();
  if (const void* const known = pthread_getspecific(key)) return *static_cast<const SignalStack*>(known);
  auto stack = std::make_unique<SignalStack>();
  if (pthread_setspecific(key, stack.get()) != 0) throw std::bad_alloc();
  return *stack.release();
}

}  // namespace

void install_fault_handlers() {
  const std::lock_guard lock(process_mutex());
  this_thread.reviews = 0;
  for (int signal = 1; signal < NSIG; ++signal) {
    Action action{};
    if (sigaction(signal, nullptr, &action) != 0) continue;
    if (std::ranges::count(fault_signals, signal) > 0) {
      displace(signal, action);
    } else if (blocks_faults(action)) {
      sigdelset(&action.sa_mask, SIGSEGV);
      sigaction(signal, &action, nullptr);
    }
  }
}

bool reclaim_faults() {
  Action action{};
  for (int tries = 0; tries < 1000; ++tries) {
    if (sigaction(SIGSEGV, nullptr, &action) != 0 || in_place(action)) return true;
    if (const std::unique_lock lock{process_mutex(), std::try_to_lock}) {
      if (sigaction(SIGSEGV, nullptr, &action) == 0) displace(SIGSEGV, action);
      return true;
    }
    std::this_thread::sleep_for(std::chrono::microseconds(10));
  }
  return false;
}

void review_thread() {
  reclaim_faults();
  stack_t current{};
  if (sigaltstack(nullptr, &current) == 0 && (current.ss_flags & SS_DISABLE) != 0) signal_stack().use();
  sigset_t faults;
  sigemptyset(&faults);
  for (const int signal : fault_signals) sigaddset(&faults, signal);
  pthread_sigmask(SIG_UNBLOCK, &faults, nullptr);
  ++this_thread.reviews;
}

}  // namespace tal::runtime
