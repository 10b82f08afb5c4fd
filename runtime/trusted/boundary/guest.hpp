// The checked operations behind tal.h. However they are misused, they give a guest no ill-typed word.
#pragma once

#include <bit>
#include <cstring>

#include "runtime/libtal/tal.h"
#include "runtime/trusted/loader/instance.hpp"

namespace tal::runtime {

// A failure that already has its status.
struct Failure : std::runtime_error {
  Failure(tal_status why, const std::string& message, int exit_code = 0)
      : std::runtime_error(message), status(why), exit_status(exit_code) {}
  tal_status status;
  int exit_status;
};

[[noreturn]] void null_pointer();

template <class... Pointer>
void need_pointers(Pointer... pointers) {
  if ((!pointers || ...)) null_pointer();
}

// An instance that takes its own lock, and deletes itself once it has been freed and nothing else is using it.
// Whatever can throw throws Stop if another thread has the lock. The rest wait for it.
class Guest : protected Instance {
 public:
  Guest(tal_instance& outside, std::shared_ptr<const Module> module, std::span<const Grant> grants,
        const Limits& limits)
      : Instance(std::move(module), grants, limits), outside_(outside) {}

  // A function of the host's, which is granted only to a Guest.
  static Grant grant(std::string name, std::string type, tal_function function, std::shared_ptr<void> data);

  using Instance::deadline;
  using Instance::interrupt;
  using Instance::limits;
  using Instance::module;

  void start();  // runs main
  void free();
  // Counts one more or one fewer of the things that keep it from being deleted.
  void keep(int more);

  void call(std::size_t export_index, std::span<const tal_value> arguments, const CallLimits* limits,
            tal_value* result);
  void apply(tal_handle closure, std::span<const tal_value> arguments, const CallLimits* limits, tal_value* result);
  tal_usage usage();

  const HostType& type_of(tal_handle handle);
  // With no `parts`, an array of integers or floats, or bytes, is filled with zeros.
  tal_handle make(const HostType& type, std::size_t constructor, const tal_value* parts, std::size_t count);
  tal_shape read(tal_handle handle, std::size_t first, std::span<tal_value> parts, bool hold_text);
  tal_memory view(tal_handle handle);
  // A new handle to the same value, or for 0 to the last string or bytes that a call gave. 0 if there is none.
  tal_handle retain(tal_handle handle);
  void release(tal_handle handle);

 private:
  class Held;

  [[nodiscard]] bool doomed() const { return freed_ && kept_ == 0 && !in_call(); }
  Value held(tal_handle handle);
  Value taken(tal_handle handle);
  Word to_guest(const HostType& type, const tal_value& value);
  Word object_to_guest(const HostType& type, const tal_value& value);
  void to_host(Value value, tal_value& given);
  Word run_with_checks(const Port& port, Word code, const tal_value* arguments);
  void call_port(const Port& port, Word code, std::span<const tal_value> arguments, const CallLimits* limits,
                 tal_value* result);
  Word call_host(tal_function function, void* data, const Port& port, std::span<const Word> words);

  tal_instance& outside_;
  bool freed_ = false;
  int kept_ = 0;
};

class Guest::Held {
 public:
  enum class Wait : bool { No, Yes };
  explicit Held(Guest& guest, Wait wait = Wait::No) : guest_(guest) {
    if (guest.lock().try_lock()) return;
    if (wait == Wait::No) busy();
    guest.lock().lock();
  }
  Held(const Held&) = delete;
  Held& operator=(const Held&) = delete;
  [[gnu::always_inline]] ~Held() {
    const bool last = guest_.doomed();
    guest_.lock().unlock();
    if (last) delete &guest_;
  }

 private:
  [[noreturn]] static void busy();
  Guest& guest_;
};

// Whatever goes in is checked against the guest's type.
inline Word Guest::to_guest(const HostType& type, const tal_value& value) {
  if (type.crossing >= Crossing::String) return object_to_guest(type, value);
  return type.crossing == Crossing::Float ? std::bit_cast<Word>(value.real) : type.checked(value.integer);
}

inline void Guest::to_host(Value value, tal_value& given) {
  if (value.type->crossing < Crossing::String) {
    std::memcpy(&given, &value.word, sizeof value.word);
  } else if (value.type->crossing == Crossing::String) {
    given.string = {bytes_at(value.word).data(), bytes_at(value.word).size()};
  } else if (value.type->crossing == Crossing::Bytes) {
    given.bytes = {bytes_at(value.word).data(), bytes_at(value.word).size()};
  } else {
    given.handle = handles.hold(value);
  }
}

}  // namespace tal::runtime
