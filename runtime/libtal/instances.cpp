// Instances, and calls of their exports.
#include <algorithm>

#include "runtime/explain/values.hpp"
#include "runtime/libtal/objects.hpp"
#include "runtime/trusted/printable.hpp"

namespace tal::runtime {
namespace {

constexpr std::size_t default_heap = 256 * megabyte;
constexpr std::size_t default_stack = 64 * megabyte;
// Following them comes after a call's time is up, and takes about a millisecond.
constexpr std::size_t most_traced_frames = 100'000;

Limits limits_of(const tal_limits& given, std::uint64_t fuel) {
  return {given.seconds, given.heap_bytes != 0 ? given.heap_bytes : default_heap,
          given.stack_bytes != 0 ? given.stack_bytes : default_stack, given.collect_always != 0, fuel};
}

void check_structured_grants(const DescribedModule& described, const tal_grants& grants) {
  for (const Import& import : described.module->object().program.imports) {
    const auto found = grants.objections.find(import.name);
    if (found == grants.objections.end() || !found->second) continue;
    if (const std::optional<std::string> how = found->second(described.type_of(import.signature)))
      throw NotGranted("the import " + quote(import.name.substr(0, 100)) + " is granted at another type: " + *how);
  }
}

void check_export_type(const tal_instance& instance, std::size_t index, std::string_view type) {
  const Port& port = instance.module().exports()[index];
  const std::string subject = "the export " + quote(port.name);
  if (!port.usable()) throw Failure(TAL_MISMATCH, subject + " has a type that no host can call");
  if (port.has_type(type)) return;
  const tal_type& found = instance.described->type_of(instance.module().object().program.exports[index].signature);
  const std::optional<std::string> how = mismatch(type, found);
  if (!how) return;
  const bool plain = port.type.find("value") == std::string::npos;
  throw Failure(TAL_MISMATCH, plain ? subject + " has the type " + port.type + ", not " + printable(type)
                                    : subject + " has another type: " + *how);
}

std::span<const tal_value> values_at(const tal_value* values, std::size_t count) {
  if (count > 0) need_pointers(values);
  return {values, count};
}

CallLimits call_limits_of(const tal_call_limits* given) {
  return given != nullptr ? CallLimits{given->seconds, given->fuel} : CallLimits{};
}

}  // namespace
}  // namespace tal::runtime

using namespace tal::runtime;

tal_instance::tal_instance(std::shared_ptr<const DescribedModule> made_from, std::span<const Grant> grants,
                           const Limits& limits, std::shared_ptr<tal::debug::Tracer> tracer)
    : Guest(*this, made_from->module, grants, limits),
      described(std::move(made_from)),
      tracer_(std::move(tracer)),
      announcement_(described->debug_data, text()) {}

tal_export& tal_instance::export_at(std::size_t index) {
  const std::lock_guard lock(exports_mutex_);
  return exports_.try_emplace(index, tal_export{*this, index}).first->second;
}

std::string tal_instance::backtrace() {
  const std::lock_guard held(lock());
  return tracer_->last_stop();
}

void tal_instance::explain(Stop& stop, const Value* exception, const Whereabouts& where) {
  tracer_->note_stop(*this, stop.reason, where);
  if (exception != nullptr) stop = Stop(stop.reason, show_exception(*this, *exception));
}

tal_status tal_instance_new(const tal_module* module, const tal_grants* grants, const tal_limits* limits, uint64_t fuel,
                            tal_instance** instance, tal_error* error) {
  return guarded(error, [&] {
    need_pointers(instance);
    *instance = nullptr;
    need_pointers(module);
    if (fuel != 0) need_meter(*module->described->module);
    if (grants != nullptr) check_structured_grants(*module->described, *grants);
    const auto tracer = std::make_shared<tal::debug::Tracer>(module->described->debug_data, most_traced_frames);
    std::vector<Grant> all = grants != nullptr ? grants->grants : std::vector<Grant>();
    tracer->add_grants(all);
    *instance =
        new tal_instance(module->described, all, limits_of(limits != nullptr ? *limits : tal_limits{}, fuel), tracer);
  });
}

tal_status tal_instance_start(tal_instance* instance, tal_error* error) {
  return guarded(error, [&] {
    need_pointers(instance);
    if (instance->started.exchange(true)) throw Failure(TAL_MISMATCH, "the instance has been started already");
    instance->start();
  });
}

// One of main's host functions may free the instance, so it is kept until it is known whether main has failed.
tal_status tal_instantiate(const tal_module* module, const tal_grants* grants, const tal_limits* limits,
                           tal_instance** instance, tal_error* error) {
  if (const tal_status status = tal_instance_new(module, grants, limits, 0, instance, error); status != TAL_OK)
    return status;
  tal_instance* const made = std::exchange(*instance, nullptr);
  made->keep(1);
  const tal_status status = tal_instance_start(made, error);
  if (status == TAL_OK) {
    *instance = made;
  } else {
    made->free();
  }
  made->keep(-1);
  return status;
}

size_t tal_backtrace(tal_instance* instance, char* text, size_t capacity) {
  std::string trace;
  guarded(nullptr, [&] {
    need_pointers(instance);
    trace = instance->backtrace();
  });
  if (text != nullptr && capacity > 0) text[trace.copy(text, capacity - 1)] = '\0';
  return trace.size();
}

void tal_instance_free(tal_instance* instance) {
  if (instance != nullptr) instance->free();
}

tal_status tal_find(tal_instance* instance, const char* name, const char* type, tal_export** found, tal_error* error) {
  return guarded(error, [&] {
    need_pointers(found);
    *found = nullptr;
    need_pointers(instance, name, type);
    const std::span<const Port> exports = instance->module().exports();
    const auto port = std::ranges::find(exports, std::string_view(name), &Port::name);
    if (port == exports.end()) throw Failure(TAL_NOT_FOUND, "there is no export " + quote(name));
    const auto index = static_cast<std::size_t>(port - exports.begin());
    check_export_type(*instance, index, type);
    *found = &instance->export_at(index);
  });
}

tal_export* tal_export_at(tal_instance* instance, size_t index) {
  tal_export* found = nullptr;
  if (instance != nullptr && index < instance->module().exports().size())
    guarded(nullptr, [&] { found = &instance->export_at(index); });
  return found;
}

const tal_type* tal_function_type(const tal_export* function) {
  if (function == nullptr) return nullptr;
  const tal_module module{function->instance.described};
  return tal_export_type(&module, function->index);
}

tal_status tal_call(tal_export* function, const tal_value* arguments, size_t count, tal_value* result,
                    tal_error* error) {
  return guarded(error, [&] {
    need_pointers(function);
    function->instance.call(function->index, values_at(arguments, count), nullptr, result);
  });
}

tal_status tal_call_limited(tal_export* function, const tal_value* arguments, size_t count,
                            const tal_call_limits* limits, tal_value* result, tal_error* error) {
  return guarded(error, [&] {
    need_pointers(function);
    const CallLimits own = call_limits_of(limits);
    function->instance.call(function->index, values_at(arguments, count), limits != nullptr ? &own : nullptr, result);
  });
}

tal_status tal_apply(tal_instance* instance, tal_handle closure, const tal_value* arguments, size_t count,
                     const tal_call_limits* limits, tal_value* result, tal_error* error) {
  return guarded(error, [&] {
    need_pointers(instance);
    const CallLimits own = call_limits_of(limits);
    instance->apply(closure, values_at(arguments, count), limits != nullptr ? &own : nullptr, result);
  });
}

// A callee is older than its caller, so the chain ends, and is kept alive by it.
int tal_interrupt(tal_instance* instance) {
  const int saved_errno = errno;
  const bool stopped = instance != nullptr && instance->interrupt();
  for (tal_instance* next = stopped ? instance->callee.load() : nullptr; next != nullptr; next = next->callee)
    next->interrupt();
  errno = saved_errno;
  return stopped ? 1 : 0;
}

tal_status tal_instance_usage(tal_instance* instance, tal_usage* usage, tal_error* error) {
  return guarded(error, [&] {
    need_pointers(instance, usage);
    *usage = instance->usage();
  });
}
