// A module with its own code, stack, statics and heap. One thread uses it at a time.
#pragma once

#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <unordered_map>

#include "runtime/trusted/loader/context.hpp"
#include "runtime/trusted/loader/debugger.hpp"
#include "runtime/trusted/loader/signals.hpp"
#include "runtime/trusted/loader/watchdog.hpp"
#include "runtime/trusted/standard/show_typed.hpp"

namespace tal::runtime {

// What a host offers under one name.
struct Grant {
  std::string name;
  std::string type;
  // Takes and gives words of the port's types. The arguments stay alive meanwhile. It may throw.
  std::function<Word(Instance&, const Port&, std::span<const Word>)> call;
  PureFunction pure = nullptr;
};

// An import has no grant of its name and type.
struct NotGranted : std::runtime_error {
  using std::runtime_error::runtime_error;
};

class Instance : private Roots {
 public:
  // Runs nothing yet. Throws NotGranted or std::bad_alloc.
  Instance(std::shared_ptr<const Module> module, std::span<const Grant> grants, const Limits& limits);
  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;
  virtual ~Instance() = default;

  [[nodiscard]] const Module& module() const { return *module_; }
  [[nodiscard]] bool in_call() const { return calls_ > 0; }

  // Where an argument of the next call goes. Each must be given a word of its parameter's type.
  Word& argument(Reg reg) { return place(arguments_, reg); }
  // These throw Stop, or what a grant threw, and the instance can be used again afterwards. The result
  // lasts until the next allocation.
  Typed<Word> run_main();
  Word call(const Port& port) {
    if (!enter(port.entry)) halted_early();
    return port.result.reg == r1 ? context_.results[0] : context_.results[1];
  }
  Word new_bytes(std::string_view contents);

  // Roots that the host keeps: by number, in the order of a stack, and until the next call.
  std::unordered_map<std::uint64_t, Typed<Word>> held;
  std::vector<Word> pinned;
  Word last_result = 0;

 private:
  friend class Timed;
  friend bool tal_on_gate(Instance* instance, GateFrame* frame) noexcept;
  friend bool tal_on_service(Instance* instance, Word* arguments, Service service) noexcept;

  void scan_roots(Marker& marker) const override;
  [[nodiscard]] std::span<const Word> statics() const override;

  [[nodiscard]] Word* in_context(std::int32_t offset) const { return pointer_to(context_.r15()) + offset / 8; }
  [[nodiscard]] Word& place(Registers& registers, Reg reg) const {
    return number(reg) < first_overflow ? registers[number(reg)]
                                        : in_context(abi::overflow)[number(reg) - first_overflow];
  }
  [[nodiscard]] Word value_of(const Operand& field) const;
  void fill_context();

  bool enter(std::uint32_t entry);
  static void check_thread();
  [[noreturn]] void halted_early();
  [[noreturn]] void rethrow_failure();
  bool on_gate(GateFrame& frame);
  void call_import(Registers& registers);

  std::shared_ptr<const Module> module_;
  std::vector<Grant> imports_;
  std::vector<PureFunction> pure_imports_;
  Sandbox sandbox_;
  Heap heap_;
  Context& context_;
  const Running running_;
  DebugSymbols debug_symbols_;
  std::optional<Watch> watch_;

  Registers arguments_{};
  unsigned calls_ = 0;
  // Why a gate abandoned the guest. With neither, the sandbox did.
  std::optional<Typed<Word>> halted_;
  std::exception_ptr failure_;
};

// The time limit runs while one of these lives, and until the outermost call ends.
class Timed {
 public:
  explicit Timed(Instance& instance) : instance_(instance) {
    if (instance.watch_) Watch::ensure_started();
    instance.sandbox_.deadline.start();
  }
  Timed(const Timed&) = delete;
  Timed& operator=(const Timed&) = delete;
  ~Timed() {
    if (!instance_.in_call()) instance_.sandbox_.deadline.end();
  }

 private:
  Instance& instance_;
};

// False if the guest halted. This is the whole cost of a call, so it is inline.
inline bool Instance::enter(std::uint32_t entry) {
  ThreadState& thread = this_thread;
  if (!thread.prepared || thread.depth > 0) check_thread();
  const Timed timed(*this);

  const unsigned outer = calls_++;
  ++thread.depth;
  thread.running = &running_;
  const bool returned = tal_enter(running_.r15, sandbox_.text().begin + entry, &arguments_);
  thread.running = nullptr;
  --thread.depth;
  calls_ = outer;

  if (!returned && !halted_) rethrow_failure();
  return returned;
}

// Unpins, when it ends, what was pinned since it began.
class Pins {
 public:
  explicit Pins(Instance& instance) : pinned_(instance.pinned), before_(pinned_.size()) {}
  Pins(const Pins&) = delete;
  Pins& operator=(const Pins&) = delete;
  ~Pins() { pinned_.erase(pinned_.begin() + static_cast<std::ptrdiff_t>(before_), pinned_.end()); }

 private:
  std::vector<Word>& pinned_;
  std::size_t before_;
};

}  // namespace tal::runtime
