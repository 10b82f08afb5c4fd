// A host's calls: entering the guest, their limits, their suspension in host functions, and their ends.
#include <pthread.h>

#include <algorithm>
#include <utility>

#include "runtime/trusted/loader/instance.hpp"

namespace tal::runtime {
namespace {

// A call whose frame is this near beneath a host function's was made by it. No fibre's stack is so small.
constexpr std::size_t near_bytes = 3 * system_page;

Word frame_address() { return address_of(__builtin_frame_address(0)); }

Region thread_stack() {
  pthread_attr_t attributes;
  if (pthread_getattr_np(pthread_self(), &attributes) != 0) return {};
  void* begin = nullptr;
  std::size_t size = 0;
  pthread_attr_getstack(&attributes, &begin, &size);
  pthread_attr_destroy(&attributes);
  return {address_of(begin), address_of(begin) + size};
}

}  // namespace

bool Instance::interrupt() {
  if (!deadline_.interrupt()) return false;
  if (!metered_) sandbox_.close_code();
  return true;
}

// Entering

Word Instance::pin(Word word) {
  if (context_.guest_stack <= sandbox_.stack().begin) overflow();
  context_.guest_stack -= 8;
  return *pointer_to(context_.guest_stack) = word;
}

// Whether the host's stack can take another round of a guest and a host function.
void Instance::check_nesting() const {
  constexpr unsigned deepest = 4096;  // so that a guest can't fill a stack that has no limit
  constexpr unsigned deepest_on_fibre = 16;
  static thread_local const Region stack = thread_stack();
  const Word here = frame_address();
  const HostFrame& outer = this_thread.host_frame;
  const unsigned depth = std::max(calls_ - 1, outer.address - here < near_bytes ? outer.depth : 0);
  const std::size_t margin = std::clamp(stack.size() / 2, near_bytes, megabyte);
  if (stack.holds(here) ? depth >= deepest || here - stack.begin <= margin : depth >= deepest_on_fibre)
    throw Stop(Reason::Stack, "stack overflow: calls between the guest and the host nest too deeply");
}

void Instance::review() {
  review_thread();
  if (watch_) watch_->wake();
}

// What the end of another call may have left undone.
void Instance::catch_up() {
  heap_.finish_collection();
  if (sandbox_.closed()) sandbox_.reopen();
  deadline_.check();
}

Value Instance::run_main() {
  const Program& program = module_->object().program;
  if (enter(text().begin + program.blocks[index(program.main)].span.begin, true) != Ending::Abandoned)
    throw Stop(Reason::Fault, "main returned");
  if (!halted_) throw_ending(nullptr);
  return *std::exchange(halted_, std::nullopt);
}

// Limits for one call

// The outermost call's limits take the place of the instance's. Any other's are added to those in force.
std::uint64_t Instance::add_bound(const CallLimits& limits) {
  if (!(limits.seconds >= 0)) throw Stop(Reason::Mismatch, "the time limit is negative or not a number");
  if (limits.fuel != 0 && !metered_) throw Stop(Reason::Mismatch, "fuel can limit only a metered object");
  const Nanoseconds now = clock_now();
  const Nanoseconds span = span_of(limits.seconds);
  const Bound own{++serial_, span == never ? never : now + span, meter_.after(limits.fuel)};
  if (limits.seconds > 0 && !metered_ && !watch_) watch_.emplace(sandbox_, deadline_, lock_);
  if (bounds_.empty()) outermost_.due = deadline_.look(now);
  if (calls_ == 1 && limits.seconds > 0) outermost_.due = own.due;
  if (calls_ == 1 && limits.fuel != 0) outermost_.fuel = own.fuel;
  bounds_.push_back(own);
  apply_bounds();
  return own.serial;
}

void Instance::drop_bound(std::uint64_t serial) {
  std::erase_if(bounds_, [&](const Bound& bound) { return bound.serial == serial; });
  if (calls_ > 1) apply_bounds();
}

// Calls that overlap can't be told from calls that nest, so the strictest limit holds for all of them.
void Instance::apply_bounds() {
  Bound least = outermost_;
  for (const Bound& bound : bounds_) least = {0, std::min(least.due, bound.due), std::min(least.fuel, bound.fuel)};
  meter_.allow_up_to(least.fuel);
  deadline_.move_to(least.due);
  deadline_.look(clock_now());
  if (watch_) watch_->recall();
}

// Host functions

Instance::Suspension::Suspension(Instance& instance)
    : instance_(instance),
      serial_(++instance.serial_),
      host_stack_(instance.context_.host_stack),
      outer_frame_(this_thread.host_frame) {
  instance.suspended_.push_back({serial_, (instance.base_ - instance.context_.guest_stack) / 8});
  const Word here = frame_address();
  this_thread.host_frame = {here, outer_frame_.address - here < near_bytes ? outer_frame_.depth + 1 : 1};
  this_thread.running = nullptr;
  instance.lock_.unlock();
}

// Calls that began later may still be suspended, with their words beneath this one's. The two change places,
// which no guest can tell: nothing points into its stack.
// A host function may return on another thread than it began on. Out of line, this can't use the old thread's state.
[[gnu::noinline]] Instance::Suspension::~Suspension() {
  if (!instance_.lock_.try_lock()) instance_.lock_.lock();
  std::vector<Suspended>& suspended = instance_.suspended_;
  Word* const lowest = pointer_to(instance_.context_.guest_stack);
  std::size_t beneath = 0;
  auto own = suspended.end() - 1;
  for (; own->serial != serial_; --own) beneath += own->words;
  if (beneath > 0) std::rotate(lowest, lowest + beneath, lowest + beneath + own->words);
  instance_.base_ = address_of(lowest + own->words);
  suspended.erase(own);
  instance_.context_.host_stack = host_stack_;
  this_thread.host_frame = outer_frame_;
}

void Instance::call_import() {
  constexpr std::uint64_t fuel_for_a_call = 32;
  Registers& registers = gate_frame().registers;
  const std::size_t import = registers[number(rt)];
  const Port& port = module_->imports()[import];
  meter_.charge(fuel_for_a_call);
  deadline_.settle();
  // The gate's frame keeps the arguments alive, but for those in overflow registers, which another call may overwrite.
  const std::size_t frame_depth = base_ - context_.guest_stack;
  std::array<Word, max_parameters> arguments;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  std::size_t count = 0;
  Word result = 0;
  try {
    for (const auto [type, reg] : port.parameters)
      arguments[count++] = is_overflow(reg) ? pin(place(registers, reg)) : registers[number(reg)];
    this_thread.running = nullptr;
    result = imports_[import].call(*this, port, {arguments.data(), count});
  } catch (...) {
    context_.guest_stack = base_ - frame_depth;
    throw;
  }
  context_.guest_stack = base_ - frame_depth;
  gate_frame().registers[number(port.result.reg)] = result;
  if (port.result.type->id == TypeId::String || port.result.type->id == TypeId::Bytes)
    meter_.charge(bytes_at(result).size() / 8);
  resume();
}

[[gnu::noinline]] void Instance::resume() {
  if (watch_ && !watch_->awake()) watch_->wake();
  prepare_to_run();
  deadline_.check();
  this_thread.running = &running_;
}

// Ending

Position Instance::position_at_gate() const {
  const GateFrame& frame = gate_frame();
  const bool pushed = frame.gate == Gate::Refill || frame.gate == Gate::Allocate;
  return {frame.return_address - 1, address_of(&frame.operand) + (pushed ? 8 : 0)};
}

Whereabouts Instance::whereabouts(Position at) const {
  if (!text().holds(at.rip)) return {};
  const auto offset = static_cast<std::uint32_t>(at.rip - text().begin);
  // A frame that has overflowed starts in the reserve, which can't be read.
  const Word lowest = std::min(std::max(at.rsp, sandbox_.stack().begin), base_);
  return {offset, Region{lowest, base_}.words(), at.rsp < lowest ? (lowest - at.rsp) / 8 : 0};
}

// A fault or a lack of memory can strike in the middle of the heap's work. Everything else comes between.
void Instance::throw_ending(const HostType* raises) {
  std::optional<Value> exception = std::exchange(uncaught_, std::nullopt);
  Position at = std::exchange(stopped_at_, {});
  try {
    if (ending_ == Ending::Raised && raises != nullptr) exception = Value{context_.results[0], raises};
    if (exception) throw Stop(Reason::Exception, "uncaught exception");
    if (std::exchange(halted_, std::nullopt)) throw Stop(Reason::Exit, "the guest halted instead of returning");
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
    heap_.distrust();
    at = sandbox_.position();
    throw sandbox_.cause();
  } catch (Stop& stop) {
    explain(stop, exception ? &*exception : nullptr, whereabouts(at));
    if (stop.reason >= Reason::Fuel && calls_ == 1) sandbox_.give_stack_back();
    throw;
  } catch (const std::bad_alloc&) {
    heap_.distrust();
    throw;
  }
}

}  // namespace tal::runtime
