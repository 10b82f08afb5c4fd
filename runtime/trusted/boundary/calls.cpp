// Calls across the boundary, either way, and the life of a guest.
#include "runtime/trusted/boundary/guest.hpp"
#include "runtime/trusted/printable.hpp"

namespace tal::runtime {
namespace {

[[noreturn]] void host_failed(const Port& port, tal_status status, const tal_error& error) {
  const std::string_view said(error.message, strnlen(error.message, sizeof error.message));
  throw Failure(status,
                said.empty() ? "the host function " + quote(port.name.substr(0, 100)) + " failed" : printable(said),
                error.exit_status);
}

[[noreturn]] void wrong_count(const Port& port, std::size_t count) {
  throw Failure(TAL_MISMATCH, (port.name.empty() ? "the closure" : quote(port.name.substr(0, 100))) + " has the type " +
                                  port.type.substr(0, 400) + ", and was given " + std::to_string(count) +
                                  (count == 1 ? " argument" : " arguments"));
}

[[noreturn]] void freed_too_soon() { throw Failure(TAL_HOST_FAILED, "a host function freed the instance"); }

}  // namespace

void null_pointer() { throw Failure(TAL_MISMATCH, "a pointer that is needed is null"); }

void Guest::Held::busy() { throw Stop(Reason::Busy, "another thread is using the instance"); }

// A main may end with exit 0 as well as by halting.
void Guest::start() {
  const Held holding(*this);
  try {
    const Call call(*this, nullptr);
    run_main();
  } catch (const Stop& stop) {
    if (stop.reason != Reason::Exit || stop.status != 0) throw;
  }
  if (freed_) freed_too_soon();
}

void Guest::free() {
  const Held holding(*this, Held::Wait::Yes);
  freed_ = true;
}

void Guest::keep(int more) {
  const Held holding(*this, Held::Wait::Yes);
  kept_ += more;
}

tal_usage Guest::usage() {
  const Held holding(*this);
  const Space& space = heap().space();
  return {space.taken_bytes() + space.fixed().size(), module().metered() ? meter().used() : 0};
}

// From the host to the guest

Word Guest::run_with_checks(const Port& port, Word code, const tal_value* arguments) {
  const std::size_t count = port.parameters.size();
  // Bytes may be copied back into the last result, which another call would let go.
  pin(last_result.word);
  std::array<Word, max_parameters> words;
  std::array<char*, max_parameters> buffers;  // a host function may reuse `arguments`
  for (std::size_t i = 0; i < count; ++i) {
    const auto [type, reg] = port.parameters[i];
    argument(reg) = words[i] = to_guest(*type, arguments[i]);
    // Making the next argument may collect.
    if (type->crossing >= Crossing::String) pin(words[i]);
    buffers[i] = type->crossing == Crossing::Bytes ? static_cast<char*>(arguments[i].bytes.data) : nullptr;
  }
  const Word answer = run(port, code);
  for (std::size_t i = 0; i < count; ++i) {
    // Left there, it would seem to be a root in later calls.
    argument(port.parameters[i].reg) = 0;
    if (buffers[i] != nullptr) std::memcpy(buffers[i], bytes_at(words[i]).data(), bytes_at(words[i]).size());
  }
  return answer;
}

[[gnu::always_inline]] inline void Guest::call_port(const Port& port, Word code, std::span<const tal_value> arguments,
                                                    const CallLimits* limits, tal_value* result) {
  if (arguments.size() != port.parameters.size() || !port.usable()) wrong_count(port, arguments.size());
  Value answer{0, port.result.type};
  {
    const Call call(*this, limits);
    if (port.any_words) {
      const tal_value* next = arguments.data();
      for (const Parameter& parameter : port.parameters) std::memcpy(&argument(parameter.reg), next++, sizeof(Word));
      answer.word = run(port, code);
    } else {
      answer.word = run_with_checks(port, code, arguments.data());
    }
  }
  const bool text = answer.type->crossing == Crossing::String || answer.type->crossing == Crossing::Bytes;
  if (text && doomed()) freed_too_soon();
  last_result = text ? answer : Value{};
  if (result != nullptr) to_host(answer, *result);
}

void Guest::call(std::size_t export_index, std::span<const tal_value> arguments, const CallLimits* limits,
                 tal_value* result) {
  const Held holding(*this);
  if (export_index >= module().exports().size()) throw Failure(TAL_NOT_FOUND, "there is no such export");
  const Port& port = module().exports()[export_index];
  call_port(port, text().begin + port.entry, arguments, limits, result);
}

// Word 0 of either kind of closure is its code. A flat one is its own first argument, and a package's is its word 1.
// The handle keeps that alive until the code has it.
void Guest::apply(tal_handle closure, std::span<const tal_value> arguments, const CallLimits* limits,
                  tal_value* result) {
  const Held holding(*this);
  const Value function = held(closure);
  const Port* const port = function.type->port();
  if (port == nullptr) throw Failure(TAL_MISMATCH, "the handle does not hold a function that a host can call");
  const Word* const words = pointer_to(function.word);
  argument(r1) = function.type->form.kind == Kind::Closure ? function.word : words[1];
  call_port(*port, words[0], arguments, limits, result);
}

// From the guest to the host

Word Guest::call_host(tal_function function, void* data, const Port& port, std::span<const Word> words) {
  // The handles among the arguments are only lent.
  struct Lent {
    ~Lent() {
      for (std::size_t i = 0; i < count; ++i) {
        if (port.parameters[i].type->crossing == Crossing::Value) handles.release(values[i].handle);
      }
    }
    Handles& handles;
    const Port& port;
    std::size_t count = 0;
    tal_value* values;
  };
  std::array<tal_value, max_parameters> values;
  Lent lent{handles, port, 0, values.data()};
  for (; lent.count < words.size(); ++lent.count)
    to_host({words[lent.count], port.parameters[lent.count].type}, values[lent.count]);
  tal_value result;
  std::memset(&result, 0, sizeof result);
  tal_error error;
  error.exit_status = 0;
  error.message[0] = '\0';
  tal_status status = TAL_OK;
  {
    const Suspension suspension(*this);
    status = function(data, &outside_, values.data(), &result, &error);
  }
  if (status != TAL_OK) host_failed(port, status, error);
  return to_guest(*port.result.type, result);
}

Grant Guest::grant(std::string name, std::string type, tal_function function, std::shared_ptr<void> data) {
  return {std::move(name), std::move(type),
          [function, data = std::move(data)](Instance& instance, const Port& port, std::span<const Word> words) {
            return static_cast<Guest&>(instance).call_host(function, data.get(), port, words);
          }};
}

}  // namespace tal::runtime
