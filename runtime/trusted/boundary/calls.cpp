// Values crossing the boundary, in calls either way. Whatever goes in is checked against the guest's type.
#include <bit>
#include <cstring>

#include "runtime/trusted/boundary/boundary.hpp"

namespace tal::runtime {
namespace {

// The numbers are unique in the process, so a stale handle or another instance's is never found.
tal_handle hold(Instance& instance, Typed<Word> value) {
  static std::atomic<tal_handle> last = 0;
  return instance.held.emplace(++last, value).first->first;
}

Word held_word(const Instance& instance, TypeId expected, tal_handle handle) {
  const auto found = instance.held.find(handle);
  if (found == instance.held.end()) throw Failure(TAL_MISMATCH, "the handle is released, or is not this instance's");
  if (found->second.type != expected) throw Failure(TAL_MISMATCH, "the handle holds a value of another type");
  return found->second.word;
}

// An object is pinned, as making the next argument may collect.
Word object_to_guest(Instance& instance, const Parameter& parameter, const tal_value& value) {
  if (parameter.crossing == Crossing::Value) return held_word(instance, parameter.type, value.handle);
  const bool string = parameter.crossing == Crossing::String;
  const char* const data = string ? value.string.data : static_cast<const char*>(value.bytes.data);
  const std::size_t size = string ? value.string.size : value.bytes.size;
  if (size > 0) need_pointers(data);
  return instance.pinned.emplace_back(instance.new_bytes({data, size}));
}

inline Word number_to_guest(const Parameter& parameter, const tal_value& value) {
  return parameter.crossing == Crossing::Float ? std::bit_cast<Word>(value.real) : parameter.checked(value.integer);
}

inline Word to_guest(Instance& instance, const Parameter& parameter, const tal_value& value) {
  return parameter.crossing < Crossing::String ? number_to_guest(parameter, value)
                                               : object_to_guest(instance, parameter, value);
}

inline void to_host(Instance& instance, const Parameter& parameter, Word word, tal_value& value) {
  if (parameter.crossing < Crossing::String) {
    std::memcpy(&value, &word, sizeof word);
  } else if (parameter.crossing == Crossing::String) {
    value.string = {bytes_at(word).data(), bytes_at(word).size()};
  } else if (parameter.crossing == Crossing::Bytes) {
    value.bytes = {bytes_at(word).data(), bytes_at(word).size()};
  } else {
    value.handle = hold(instance, {word, parameter.type});
  }
}

// A host function's arguments, whose handles are only lent.
class Lent {
 public:
  Lent(Instance& instance, const Port& port) : instance_(instance), port_(port) {}
  Lent(const Lent&) = delete;
  Lent& operator=(const Lent&) = delete;
  ~Lent() {
    for (std::size_t i = 0; i < count_; ++i) {
      if (port_.parameters[i].crossing == Crossing::Value) instance_.held.erase(values_[i].handle);
    }
  }

  void add(Word word) {
    to_host(instance_, port_.parameters[count_], word, values_[count_]);
    ++count_;
  }
  [[nodiscard]] const tal_value* values() const { return values_.data(); }

 private:
  Instance& instance_;
  const Port& port_;
  std::array<tal_value, max_parameters> values_;
  std::size_t count_ = 0;
};

[[noreturn]] void host_failed(const Port& port, tal_status status, const tal_error& error) {
  const std::string_view said(error.message, strnlen(error.message, sizeof error.message));
  throw Failure(status, said.empty() ? "the host function " + quote(port.name) + " failed" : printable(said),
                error.exit_status);
}

[[noreturn]] void wrong_count(const Port& port, std::size_t count) {
  throw Failure(TAL_MISMATCH, quote(port.name) + " has the type " + port.type + ", and was given " +
                                  std::to_string(count) + (count == 1 ? " argument" : " arguments"));
}

Word call_with_objects(Instance& instance, const Port& port, const tal_value* arguments) {
  const std::size_t count = port.parameters.size();
  const Pins pins(instance);
  // Bytes may be copied back into the last result, which a call from a host function would let go.
  instance.pinned.push_back(instance.last_result);
  // Making an argument may collect, which takes as long as the guest has arranged.
  const Timed timed(instance);
  std::array<Word, max_parameters> words;
  std::array<char*, max_parameters> buffers;  // a host function may reuse `arguments`
  for (std::size_t i = 0; i < count; ++i) {
    const Parameter& parameter = port.parameters[i];
    instance.argument(parameter.reg) = words[i] = to_guest(instance, parameter, arguments[i]);
    buffers[i] = parameter.crossing == Crossing::Bytes ? static_cast<char*>(arguments[i].bytes.data) : nullptr;
  }
  const Word answer = instance.call(port);
  for (std::size_t i = 0; i < count; ++i) {
    // Left there, it would seem to be a root in later calls.
    instance.argument(port.parameters[i].reg) = 0;
    if (buffers[i] != nullptr) std::memcpy(buffers[i], bytes_at(words[i]).data(), bytes_at(words[i]).size());
  }
  return answer;
}

[[gnu::always_inline]] inline Word call_with_numbers(Instance& instance, const Port& port, const tal_value* arguments) {
  for (const Parameter& parameter : port.parameters)
    instance.argument(parameter.reg) = number_to_guest(parameter, *arguments++);
  return instance.call(port);
}

[[gnu::always_inline]] inline void call_export(tal_instance& instance, const Port& port, const tal_value* arguments,
                                               std::size_t count, tal_value* result) {
  if (count != port.parameters.size()) wrong_count(port, count);
  if (count > 0) need_pointers(arguments);
  const Word answer =
      port.numeric ? call_with_numbers(instance, port, arguments) : call_with_objects(instance, port, arguments);
  const bool text = port.result.crossing == Crossing::String || port.result.crossing == Crossing::Bytes;
  if (text && instance.doomed && !instance.in_call()) freed_too_soon();
  instance.last_result = text ? answer : 0;
  if (result != nullptr) to_host(instance, port.result, answer, *result);
}

}  // namespace

Word call_host(tal_function function, void* data, Instance& instance, const Port& port, std::span<const Word> words) {
  Lent arguments(instance, port);
  for (const Word word : words) arguments.add(word);
  tal_value result;
  std::memset(&result, 0, sizeof result);
  tal_error error;
  error.exit_status = 0;
  error.message[0] = '\0';
  const tal_status status = function(data, static_cast<tal_instance*>(&instance), arguments.values(), &result, &error);
  if (status != TAL_OK) host_failed(port, status, error);
  return to_guest(instance, port.result, result);
}

}  // namespace tal::runtime

tal_status tal_call(tal_export* function, const tal_value* arguments, size_t count, tal_value* result,
                    tal_error* error) {
  using namespace tal::runtime;
  const tal_status status = guarded(error, [&] {
    need_pointers(function);
    call_export(function->instance, function->port, arguments, count, result);
  });
  if (function != nullptr && function->instance.doomed) tal_instance_free(&function->instance);
  return status;
}

tal_handle tal_retain(tal_instance* instance, tal_handle handle) {
  tal_handle second = 0;
  if (instance != nullptr && instance->held.contains(handle))
    tal::runtime::guarded(nullptr, [&] { second = tal::runtime::hold(*instance, instance->held.at(handle)); });
  return second;
}

void tal_release(tal_instance* instance, tal_handle handle) {
  if (instance != nullptr) instance->held.erase(handle);
}
