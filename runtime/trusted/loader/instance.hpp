// A module with its own code, stack, statics and heap. proofs-notes/calls.md has the invariants of its calls.
#pragma once

#include <exception>
#include <functional>
#include <memory>
#include <optional>

#include "runtime/trusted/files/system.hpp"
#include "runtime/trusted/loader/context.hpp"
#include "runtime/trusted/loader/handles.hpp"
#include "runtime/trusted/loader/meter.hpp"
#include "runtime/trusted/loader/plain_call.hpp"
#include "runtime/trusted/loader/signals.hpp"
#include "runtime/trusted/loader/watchdog.hpp"

namespace tal::runtime {

// What a host offers under one name.
struct Grant {
  std::string name;
  std::string type;
  // Takes and gives words of the port's types. The arguments stay alive meanwhile. It may throw.
  std::function<Word(Instance&, const Port&, std::span<const Word>)> call;
  PureFunction pure = nullptr;
};

// For a function of at most six numbers, strings or bytes that gives a number or a string, and calls no guest.
Grant plain_grant(std::string name, std::string type,
                  std::function<Answer(Instance&, std::span<const Argument>)> function, PureFunction pure);

// An import has no grant of its name and type.
struct NotGranted : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Where a guest is, for debugging.
struct Whereabouts {
  std::optional<std::uint32_t> offset;  // in the text: of the instruction that was stopped, or of a call's last byte
  std::span<const Word> stack;          // from that instruction's rsp to the start of the host's call
  std::size_t missing = 0;              // words that come before those, and lie past the stack's end
};

// Only the thread that has the lock may use one, but for `interrupt` and what never changes.
class Instance : private Roots {
 public:
  class Call;
  class Suspension;

  // Runs nothing yet. Throws NotGranted, Stop or std::bad_alloc.
  Instance(std::shared_ptr<const Module> module, std::span<const Grant> grants, const Limits& limits);
  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;
  virtual ~Instance() = default;

  [[nodiscard]] const Module& module() const { return *module_; }
  [[nodiscard]] const Limits& limits() const { return limits_; }
  [[nodiscard]] Region text() const { return sandbox_.text(); }
  // Stops the calls in progress, and gives false if there is none. From any thread, or a signal handler.
  bool interrupt();

  [[nodiscard]] InstanceLock& lock() { return lock_; }
  [[nodiscard]] bool in_call() const { return calls_ > 0; }
  [[nodiscard]] const Deadline& deadline() const { return deadline_; }
  [[nodiscard]] Meter& meter() { return meter_; }
  [[nodiscard]] Heap& heap() { return heap_; }
  // For a grant with no argument in an overflow register.
  [[nodiscard]] Whereabouts caller() const { return whereabouts(position_at_gate()); }

  // The rest is for the call that is running.

  // Where an argument goes. Each must be given a word of its parameter's type.
  Word& argument(Reg reg) { return place(arguments_, reg); }
  // Keeps a word alive until the call ends, by putting it on the guest's stack.
  Word pin(Word word);
  Word new_bytes(std::string_view contents);
  // These throw Stop, or what a grant threw, and the instance can be used again afterwards.
  Value run_main();
  [[gnu::always_inline]] Word run(const Port& port, Word code) {
    if (enter(code, port.floats) != Ending::Returned) throw_ending(port.raises);
    return port.result.reg == r1 ? context_.results[0] : port.result.reg == Reg::None ? 0 : context_.results[1];
  }

  // Roots that the host keeps: by number, and until the next call.
  Handles handles;
  Value last_result{};
  System system;

 protected:
  // May put a stop into better words. `exception` is the one that nothing handled, if that is the reason.
  virtual void explain(Stop& /*stop*/, const Value* /*exception*/, const Whereabouts& /*where*/) {}

 private:
  friend bool tal_on_gate(Instance* instance, GateFrame* frame) noexcept;
  friend bool tal_on_service(Instance* instance, Word* arguments, Service service) noexcept;

  // A call that is in a host function, and how many words of the guest's stack are its own.
  struct Suspended {
    std::uint64_t serial;
    std::size_t words;
  };
  // When calls are due, and the most fuel that may have been used.
  struct Bound {
    std::uint64_t serial = 0;
    Nanoseconds due = never;
    std::uint64_t fuel = UINT64_MAX;
  };

  // instance.cpp
  void scan_roots(Marker& marker) const override;
  [[nodiscard]] std::span<const Word> statics() const override;
  [[nodiscard]] Word* in_context(std::int32_t offset) const { return pointer_to(context_.r15()) + offset / 8; }
  [[nodiscard]] Word& place(Registers& registers, Reg reg) const {
    return number(reg) < first_overflow ? registers[number(reg)]
                                        : in_context(abi::overflow)[number(reg) - first_overflow];
  }
  [[nodiscard]] Word value_of(const Operand& field) const;
  void fill_context();
  [[nodiscard]] GateFrame& gate_frame() const { return *pointer_to<GateFrame>(context_.guest_stack); }
  bool on_gate(GateFrame& frame);

  // calls.cpp
  Ending enter(Word code, bool floats);
  void check_nesting() const;
  void prepare_to_run();
  void review();
  void catch_up();
  [[noreturn]] void overflow() const { throw sandbox_.overflow(); }
  void call_import();
  void resume();
  std::uint64_t add_bound(const CallLimits& limits);
  void drop_bound(std::uint64_t serial);
  void apply_bounds();
  [[noreturn]] void throw_ending(const HostType* raises);
  [[nodiscard]] Position position_at_gate() const;
  [[nodiscard]] Whereabouts whereabouts(Position at) const;

  const std::shared_ptr<const Module> module_;
  const Limits limits_;
  const bool metered_;
  const std::vector<Grant> imports_;
  std::vector<PureFunction> pure_imports_;
  InstanceLock lock_;
  Deadline deadline_;
  Sandbox sandbox_;
  Heap heap_;
  Context& context_;
  Meter meter_;
  const Running running_;
  std::optional<Watch> watch_;

  Registers arguments_{};
  unsigned calls_ = 0;
  Word base_ = 0;                     // the running call's words on the guest's stack end here
  std::vector<Suspended> suspended_;  // in their order on the guest's stack, from its top
  Bound outermost_;
  std::vector<Bound> bounds_;  // of the other calls in progress that have their own
  std::uint64_t serial_ = 0;

  // Why a gate abandoned the guest, and where. With no reason, the sandbox did.
  Ending ending_ = Ending::Returned;
  std::optional<Value> halted_;
  std::optional<Value> uncaught_;
  std::exception_ptr failure_;
  Position stopped_at_;
};

// Before a guest's code starts or goes on.
[[gnu::always_inline]] inline void Instance::prepare_to_run() {
  if (context_.guest_stack <= sandbox_.stack().begin) overflow();
  if (!metered_ && review_is_due()) review();
  if (heap_.collecting() || sandbox_.closed()) catch_up();
}

// This is most of the cost of a call, so it is inline.
[[gnu::always_inline]] inline Ending Instance::enter(Word code, bool floats) {
  if (calls_ > 1 || this_thread.host_frame.address != 0) check_nesting();
  prepare_to_run();
  if (metered_) meter_.charge(abi::entry_fuel);
  this_thread.running = &running_;
  ending_ = tal_enter(running_.r15, code, &arguments_, floats);
  leave_guest();
  return ending_;
}

// Whatever the host does that may allocate or run code. Limits start with the first of these, and end with the last.
class Instance::Call {
 public:
  // If this throws, the destructor runs, since the constructor that it delegates to has finished.
  [[gnu::always_inline]] Call(Instance& instance, const CallLimits* limits) : Call(instance) {
    if (limits != nullptr) bound_ = instance.add_bound(*limits);
    if (instance.watch_ && !instance.watch_->awake()) instance.watch_->wake();
  }
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  ~Call() {
    instance_.context_.guest_stack = instance_.base_;
    if (bound_ != 0) instance_.drop_bound(bound_);
    if (--instance_.calls_ == 0) instance_.deadline_.end();
  }

 private:
  [[gnu::always_inline]] explicit Call(Instance& instance) : instance_(instance) {
    instance.base_ = instance.context_.guest_stack;
    if (instance.calls_++ > 0) return;
    instance.deadline_.start();
    if (!instance.metered_) return;
    instance.outermost_.fuel = instance.meter_.after(instance.limits_.fuel);
    instance.meter_.allow_up_to(instance.outermost_.fuel);
  }

  Instance& instance_;
  std::uint64_t bound_ = 0;
};

// While one lives the lock is free, and the host may do anything: make other calls, or move to another fibre or thread.
// When it ends, its call is the running one again, though its words may have moved on the guest's stack.
class Instance::Suspension {
 public:
  explicit Suspension(Instance& instance);
  Suspension(const Suspension&) = delete;
  Suspension& operator=(const Suspension&) = delete;
  ~Suspension();

 private:
  Instance& instance_;
  std::uint64_t serial_;
  Word host_stack_;
  HostFrame outer_frame_;
};

}  // namespace tal::runtime
