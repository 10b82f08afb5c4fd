// An instance's code and stack, and how its guest is stopped from outside.
//
// A guest is stopped by taking away the right to execute its code. It then faults at its next
// instruction, in a place where it can be abandoned, and no signal ever interrupts the host's code.
#pragma once

#include <ucontext.h>

#include <atomic>
#include <csignal>
#include <optional>

#include "runtime/trusted/loader/module.hpp"
#include "runtime/trusted/stop.hpp"

namespace tal::runtime {

class Sandbox {
 public:
  Sandbox(const Object& object, std::size_t stack_bytes);

  [[nodiscard]] Region text() const { return text_; }
  [[nodiscard]] Word constants() const { return constants_.begin; }
  [[nodiscard]] Word stack_top() const { return stack_.end; }
  Deadline deadline;

  // From any thread.
  void interrupt() const { static_cast<void>(text_.protect(PROT_READ)); }
  // In a signal handler, on the thread that is running the guest. False if the fault is the host's own.
  bool handle(int signal, const siginfo_t& info, ucontext_t& machine, Word r15);
  // Why `handle` abandoned the guest.
  [[nodiscard]] Stop cause() const;
  // After the outermost call has been abandoned.
  void reset_stack();

 private:
  [[nodiscard]] std::optional<Reason> judge(int signal, const siginfo_t& info, Word rip, Word rsp) const;

  Mapping mapping_;
  // A guest that touches the reserve has overflowed. A signal handler of the host's that runs on the
  // guest's stack is lent the reserve instead, and the guest is stopped after it.
  Region reserve_, stack_, text_, constants_;
  std::atomic<bool> reserve_lent_ = false;
  std::atomic<Reason> reason_ = Reason::Fault;
  std::atomic<int> signal_ = 0;
  std::atomic<Word> rip_ = 0;
};

}  // namespace tal::runtime
