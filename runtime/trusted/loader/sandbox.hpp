// An instance's code and stack, and how a guest without a meter is stopped from outside.
//
// Such a guest is stopped by taking away its code. It then faults at its next instruction,
// in a place where it can be abandoned, and no signal ever interrupts the host's code.
#pragma once

#include <ucontext.h>

#include <atomic>
#include <csignal>
#include <optional>

#include "runtime/trusted/deadline.hpp"
#include "runtime/trusted/loader/module.hpp"

namespace tal::runtime {

// The guest's next instruction, and its stack pointer there.
struct Position {
  Word rip = 0;
  Word rsp = 0;
};

class Sandbox {
 public:
  // Throws SystemRefusal.
  Sandbox(const Module& module, std::size_t stack_bytes, const Deadline& deadline);

  [[nodiscard]] Region text() const { return text_; }
  [[nodiscard]] Word constants() const { return constants_.begin; }
  [[nodiscard]] Region stack() const { return stack_; }
  [[nodiscard]] Stop overflow() const;

  // From any thread, or a signal handler.
  void close_code();
  [[nodiscard]] bool closed() const { return closed_.load(std::memory_order_relaxed); }
  // Undoes close_code, and takes back the reserve, in which no frame may be left. Throws SystemRefusal.
  void reopen();

  // In a signal handler, on the thread that is running the guest. False if the fault is the host's own.
  bool handle(int signal, const siginfo_t& info, ucontext_t& machine, Word r15);
  // Why and where `handle` abandoned the guest.
  [[nodiscard]] Stop cause() const;
  [[nodiscard]] Position position() const { return position_; }
  // When no other call is in progress.
  void give_stack_back() const;

 private:
  [[nodiscard]] bool open_code() const;
  [[nodiscard]] std::optional<Reason> judge(int signal, const siginfo_t& info, Position at) const;

  const std::string& code_;
  const Deadline& deadline_;
  Mapping mapping_;
  // A guest that touches the reserve has overflowed. A signal handler of the host's that runs on the guest's stack
  // is lent the reserve instead, and the guest is stopped after it. A metered guest's reserve is always open.
  Region reserve_, stack_, text_, constants_;
  std::atomic<bool> closed_ = false;
  std::atomic<bool> reserve_lent_ = false;
  Reason reason_ = Reason::Fault;
  int signal_ = 0;
  Position position_;
};

}  // namespace tal::runtime
