// How errors cross to C.
#pragma once

#include "runtime/trusted/boundary/guest.hpp"

namespace tal::runtime {

// In a catch block.
tal_status report_current_exception(tal_error* error) noexcept;

inline void need_meter(const Module& module) {
  if (!module.metered()) throw Failure(TAL_REFUSED, "the object has no meter; build it with --metered");
}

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

}  // namespace tal::runtime
