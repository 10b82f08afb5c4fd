#include "runtime/trusted/loader/instance.hpp"

#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <bit>

#include "runtime/trusted/loader/services.hpp"
#include "runtime/trusted/printable.hpp"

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

Limits bounded(Limits limits, const Module& module) {
  if (!(limits.seconds >= 0)) throw Stop(Reason::Mismatch, "the time limit is negative or not a number");
  if (limits.fuel != 0 && !module.metered()) throw Stop(Reason::Mismatch, "fuel can limit only a metered object");
  limits.heap_bytes = std::min(limits.heap_bytes, max_limit);
  limits.stack_bytes = std::min(limits.stack_bytes, max_limit);
  return limits;
}

// A guest is abandoned without its returns, which a shadow stack would take for an attack.
void refuse_shadow_stack() {
  constexpr int ask_status = 0x5005;  // ARCH_SHSTK_STATUS
  unsigned long features = 1;
  if (syscall(SYS_arch_prctl, ask_status, &features) == 0 && (features & 1U) != 0)
    throw SystemRefusal(SystemRefusal::Step::ShadowStack);
}

Word gate_address(void (&gate)()) { return reinterpret_cast<Word>(&gate); }

}  // namespace

Instance::Instance(std::shared_ptr<const Module> module, std::span<const Grant> grants, const Limits& limits)
    : module_(std::move(module)),
      limits_(bounded(limits, *module_)),
      metered_(module_->metered()),
      imports_(resolve(module_->imports(), grants)),
      deadline_(limits.seconds, !metered_),
      sandbox_(*module_, limits_.stack_bytes, deadline_),
      heap_(Context::bias + static_cast<std::size_t>(module_->object().layout.end), limits_, metered_, deadline_,
            *this),
      context_(*new (pointer_to(heap_.space().fixed().begin)) Context{}),
      meter_(context_.fuel, metered_, deadline_),
      running_{&sandbox_, context_.r15()} {
  refuse_shadow_stack();
  for (const Grant& grant : imports_) pure_imports_.push_back(grant.pure);
  fill_context();
  if (metered_) return;
  install_fault_handlers();
  if (limits.seconds > 0) watch_.emplace(sandbox_, deadline_, lock_);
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
  context_.refuel = gate_address(tal_refuel_gate);
  context_.stack_full = gate_address(tal_stack_full_gate);
  context_.stack_limit = sandbox_.stack().begin;
  context_.next_runs = heap_.next_runs();
  context_.guest_stack = sandbox_.stack().end;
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
  marker.scan_roots(Region{context_.guest_stack, sandbox_.stack().end}.words());
  marker.scan_roots({in_context(abi::overflow), module_->object().layout.overflow_registers});
  marker.scan_roots({&last_result.word, 1});
  for (const Handles::Slot& slot : handles.slots()) {
    if (slot.handle != 0) marker.scan_roots({&slot.value.word, 1});
  }
}

Word Instance::new_bytes(std::string_view contents) {
  const Word object = allocate_bytes(heap_, contents.size());
  deadline_.in_pieces(contents.size(), [&](std::size_t start, std::size_t count) {
    contents.copy(bytes_at(object).data() + start, count, start);
  });
  return object;
}

Grant plain_grant(std::string name, std::string type,
                  std::function<Answer(Instance&, std::span<const Argument>)> function, PureFunction pure) {
  const auto call = [function = std::move(function)](Instance& instance, const Port& port,
                                                     std::span<const Word> words) {
    std::array<Argument, 6> arguments;
    for (std::size_t i = 0; i < words.size(); ++i) {
      const Crossing crossing = port.parameters[i].type->crossing;
      arguments.at(i) = {static_cast<std::int64_t>(words[i]), std::bit_cast<double>(words[i])};
      if (crossing == Crossing::String || crossing == Crossing::Bytes) arguments.at(i).bytes = bytes_at(words[i]);
    }
    const Answer answer = function(instance, {arguments.data(), words.size()});
    const HostType& result = *port.result.type;
    if (result.crossing == Crossing::String) return instance.new_bytes(answer.text);
    return result.crossing == Crossing::Float ? std::bit_cast<Word>(answer.real) : result.checked(answer.integer);
  };
  return {std::move(name), std::move(type), call, pure};
}

// Gates

bool Instance::on_gate(GateFrame& frame) {
  switch (frame.gate) {
    case Gate::Refill:
      heap_.refill(frame.operand);
      return true;
    case Gate::Allocate:
      meter_.charge(frame.operand);
      frame.operand = address_of(heap_.allocate(frame.operand, true, 0, 0));
      return true;
    case Gate::Host:
      call_import();
      return true;
    case Gate::Refuel:
      meter_.refuel();
      return true;
    case Gate::StackFull:
      overflow();
    case Gate::Halt:
    case Gate::Uncaught:
      break;
  }
  const TypeId type = module_->object().type_table[frame.registers[number(rt)]];
  (frame.gate == Gate::Halt ? halted_ : uncaught_) = Value{frame.registers[number(r1)], &module_->host_type(type)};
  stopped_at_ = position_at_gate();
  return false;
}

// No exception may unwind into a gate.
bool tal_on_gate(Instance* instance, GateFrame* frame) noexcept {
  try {
    return instance->on_gate(*frame);
  } catch (...) {
    instance->failure_ = std::current_exception();
    instance->stopped_at_ = instance->position_at_gate();
    return false;
  }
}

bool tal_on_service(Instance* instance, Word* arguments, Service service) noexcept {
  try {
    arguments[0] = serve(instance->heap_, instance->deadline_, instance->meter_, service, arguments);
    return true;
  } catch (...) {
    constexpr std::size_t pushed = 5;
    instance->failure_ = std::current_exception();
    instance->stopped_at_ = {arguments[pushed] - 1, address_of(arguments + pushed + 1)};
    return false;
  }
}

}  // namespace tal::runtime
