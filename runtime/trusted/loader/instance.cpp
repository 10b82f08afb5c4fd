#include "runtime/trusted/loader/instance.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "runtime/trusted/loader/services.hpp"

namespace tal::runtime {
namespace {

// Far above any machine's memory, and far below where sizes could overflow.
constexpr std::size_t max_limit = std::size_t{1} << 42U;

std::vector<Grant> resolve(std::span<const Port> imports, std::span<const Grant> grants) {
  std::vector<Grant> resolved;
  for (const Port& import : imports) {
    const auto grant = std::ranges::find(grants, import.name, &Grant::name);
    if (grant == grants.end() || !import.has_type(grant->type)) {
      throw NotGranted("the import " + quote(import.name.substr(0, 100)) + " of type " + import.type.substr(0, 200) +
                       (grant == grants.end() ? " is not granted" : " is granted only at " + grant->type));
    }
    resolved.push_back(*grant);
  }
  return resolved;
}

Limits bounded(Limits limits) {
  limits.heap_bytes = std::min(limits.heap_bytes, max_limit);
  limits.stack_bytes = std::min(limits.stack_bytes, max_limit);
  return limits;
}

Word gate_address(void (&gate)()) { return reinterpret_cast<Word>(&gate); }

}  // namespace

Instance::Instance(std::shared_ptr<const Module> module, std::span<const Grant> grants, const Limits& limits)
    : module_(std::move(module)),
      imports_(resolve(module_->imports(), grants)),
      sandbox_(module_->object(), bounded(limits).stack_bytes),
      heap_(Context::bias + static_cast<std::size_t>(module_->object().layout.end), bounded(limits), sandbox_.deadline,
            *this),
      context_(*new (pointer_to(heap_.space().fixed().begin)) Context{}),
      running_{&sandbox_, context_.r15()},
      debug_symbols_(*module_, sandbox_.text()) {
  for (const Grant& grant : imports_) pure_imports_.push_back(grant.pure);
  fill_context();
  install_fault_handlers();
  prepare_thread();
  if (limits.seconds > 0) watch_.emplace(sandbox_, limits.seconds);
}

// Laying out

Word Instance::value_of(const Operand& field) const {
  using enum Operand::Form;
  const auto value = static_cast<Word>(field.value);
  if (field.form == String) return sandbox_.constants() + value;
  if (field.form == Block) return sandbox_.text().begin + module_->object().program.blocks[value].span.begin;
  if (field.form == Static) return address_of(in_context(module_->object().layout.statics[value]));
  return value;
}

void Instance::fill_context() {
  context_.cards = heap_.space().card_bias();
  context_.refill = gate_address(tal_refill_gate);
  context_.allocate = gate_address(tal_allocate_gate);
  context_.host = gate_address(tal_host_gate);
  context_.halt = gate_address(tal_halt_gate);
  context_.uncaught = gate_address(tal_uncaught_gate);
  for (std::size_t i = 0; i < service_count; ++i)
    context_.services.at(i) = gate_address(tal_service_gates) + i * TAL_SERVICE_GATE_SIZE;
  context_.next_runs = heap_.next_runs();
  context_.guest_stack = sandbox_.stack_top();
  context_.instance = this;
  context_.pure_imports = pure_imports_.data();

  const Object& object = module_->object();
  std::ranges::transform(object.table_targets, in_context(object.layout.tables),
                         [&](std::uint32_t target) { return sandbox_.text().begin + target; });
  for (std::size_t i = 0; i < object.program.statics.size(); ++i) {
    std::ranges::transform(object.program.statics[i].fields, in_context(object.layout.statics[i]),
                           [&](const Operand& field) { return value_of(field); });
  }
}

// Roots

std::span<const Word> Instance::statics() const {
  const Layout& layout = module_->object().layout;
  return {in_context(layout.statics.empty() ? layout.end : layout.statics.front()), in_context(layout.end)};
}

void Instance::scan_roots(Marker& marker) const {
  marker.scan_roots(Region{context_.guest_stack, sandbox_.stack_top()}.words());
  marker.scan_roots({in_context(abi::overflow), module_->object().layout.overflow_registers});
  marker.scan_roots(pinned);
  marker.scan_roots({&last_result, 1});
  for (const auto& entry : held) marker.scan_roots({&entry.second.word, 1});
}

Word Instance::new_bytes(std::string_view contents) {
  const Word object = allocate_bytes(heap_, contents.size());
  std::ranges::copy(contents, bytes_at(object).begin());
  return object;
}

// From the host to the guest

void Instance::check_thread() {
  if (!this_thread.prepared) prepare_thread();
  if (this_thread.depth > 0 && !host_stack_has_room())
    throw Stop(Reason::Stack, "stack overflow: calls between the guest and the host nest too deeply");
}

// A fault, a limit or a lack of memory can strike in the middle of the heap's work. Other failures come between.
void Instance::rethrow_failure() {
  const std::exception_ptr failure = std::exchange(failure_, nullptr);
  const auto recover = [&] {
    heap_.distrust();
    if (calls_ == 0) sandbox_.reset_stack();
  };
  if (!failure) {
    recover();
    throw sandbox_.cause();
  }
  try {
    std::rethrow_exception(failure);
  } catch (const Stop& stop) {
    if (stop.reason >= Reason::Time) recover();
    throw;
  } catch (const std::bad_alloc&) {
    recover();
    throw;
  }
}

Typed<Word> Instance::run_main() {
  const Program& program = module_->object().program;
  if (enter(program.blocks[index(program.main)].span.begin)) throw Stop(Reason::Fault, "main returned");
  return *std::exchange(halted_, std::nullopt);
}

void Instance::halted_early() {
  halted_.reset();
  throw Stop(Reason::Exit, "the guest halted instead of returning");
}

// From the guest to the host

void Instance::call_import(Registers& registers) {
  const std::size_t import = registers[number(rt)];
  const Port& port = module_->imports()[import];
  // A call back into the guest may overwrite the overflow registers.
  const Pins pins(*this);
  std::array<Word, max_parameters> arguments;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  std::size_t count = 0;
  for (const Parameter& parameter : port.parameters) {
    arguments[count++] = place(registers, parameter.reg);
    if (is_overflow(parameter.reg)) pinned.push_back(arguments[count - 1]);
  }
  this_thread.running = nullptr;
  registers[number(port.result.reg)] = imports_[import].call(*this, port, {arguments.data(), count});
  if (watch_) Watch::ensure_started();  // the host function may have forked
  this_thread.running = &running_;
}

bool Instance::on_gate(GateFrame& frame) {
  const auto final_value = [&] {
    return Typed<Word>{frame.registers[number(r1)], module_->object().type_table[frame.registers[number(rt)]]};
  };
  switch (frame.gate) {
    case Gate::Refill:
      heap_.refill(frame.operand);
      return true;
    case Gate::Allocate:
      frame.operand = address_of(heap_.allocate(frame.operand, true, 0, 0));
      return true;
    case Gate::Host:
      call_import(frame.registers);
      return true;
    case Gate::Halt:
      halted_ = final_value();
      return false;
    case Gate::Uncaught:
      break;
  }
  throw Stop(Reason::Exception, module_->show_exception(final_value().word, final_value().type));
}

// No exception may unwind into a gate.
bool tal_on_gate(Instance* instance, GateFrame* frame) noexcept {
  try {
    return instance->on_gate(*frame);
  } catch (...) {
    instance->failure_ = std::current_exception();
    return false;
  }
}

bool tal_on_service(Instance* instance, Word* arguments, Service service) noexcept {
  try {
    arguments[0] = serve(instance->heap_, instance->sandbox_.deadline, service, arguments);
    return true;
  } catch (...) {
    instance->failure_ = std::current_exception();
    return false;
  }
}

}  // namespace tal::runtime
