// What stands behind tal.h's opaque types, and how errors cross to C.
#pragma once

#include <map>

#include "runtime/libtal/tal.h"
#include "runtime/trusted/loader/instance.hpp"

struct tal_module {
  std::shared_ptr<const tal::runtime::Module> module;
};

struct tal_grants {
  std::vector<tal::runtime::Grant> grants;
};

struct tal_export {
  tal_instance& instance;
  const tal::runtime::Port& port;
};

struct tal_instance final : tal::runtime::Instance {
  using Instance::Instance;
  std::map<const tal::runtime::Port*, tal_export> exports;
  bool doomed = false;  // freed during a call
};

namespace tal::runtime {

// A failure that already has its status.
struct Failure : std::runtime_error {
  Failure(tal_status why, const std::string& message, int exit_code = 0)
      : std::runtime_error(message), status(why), exit_status(exit_code) {}
  tal_status status;
  int exit_status;
};

// In a catch block.
tal_status report_current_exception(tal_error* error) noexcept;

// No exception crosses into C.
template <class Body>
tal_status guarded(tal_error* error, Body body) noexcept {
  try {
    body();
    return TAL_OK;
  } catch (...) {
    return report_current_exception(error);
  }
}

[[noreturn]] void null_pointer();
[[noreturn]] void freed_too_soon();

template <class... Pointer>
void need_pointers(Pointer... pointers) {
  if ((!pointers || ...)) null_pointer();
}

// A grant's call, for a host function in C.
Word call_host(tal_function function, void* data, Instance& instance, const Port& port, std::span<const Word> words);

}  // namespace tal::runtime
