#include "runtime/libtal/errors.hpp"

#include <algorithm>

#include "runtime/explain/failures.hpp"

namespace tal::runtime {
namespace {

tal_status status_of(Reason reason) {
  switch (reason) {
    case Reason::Trap:
      return TAL_TRAP;
    case Reason::Exception:
      return TAL_EXCEPTION;
    case Reason::Exit:
      return TAL_EXIT;
    case Reason::Mismatch:
      return TAL_MISMATCH;
    case Reason::Busy:
      return TAL_BUSY;
    case Reason::Fuel:
      return TAL_OUT_OF_FUEL;
    case Reason::Interrupted:
      return TAL_INTERRUPTED;
    case Reason::Time:
      return TAL_OUT_OF_TIME;
    case Reason::Heap:
      return TAL_OUT_OF_HEAP;
    case Reason::Stack:
      return TAL_OUT_OF_STACK;
    case Reason::Fault:
      break;
  }
  return TAL_FAULT;
}

// A long message is cut between two characters.
tal_status fill_error(tal_error* error, tal_status status, std::string_view message, int exit_status = 0) {
  if (error == nullptr) return status;
  std::size_t size = std::min(message.size(), sizeof error->message - 1);
  while (size > 0 && size < message.size() && (static_cast<unsigned char>(message[size]) & 0xC0U) == 0x80) --size;
  *error = {status, exit_status, {}};
  message.copy(error->message, size);
  return status;
}

tal_status fill_refusal(tal_error* error, const SystemRefusal& refusal) {
  const tal_status status = refusal.step == SystemRefusal::Step::Map ? TAL_OUT_OF_MEMORY : TAL_UNSUPPORTED;
  try {
    return fill_error(error, status, brief(refusal));
  } catch (const std::bad_alloc&) {
    return fill_error(error, status, "the host is out of memory");
  }
}

}  // namespace

tal_status report_current_exception(tal_error* error) noexcept {
  try {
    throw;
  } catch (const Failure& failure) {
    return fill_error(error, failure.status, failure.what(), failure.exit_status);
  } catch (const Stop& stop) {
    return fill_error(error, status_of(stop.reason), stop.what(), stop.status);
  } catch (const Trap& trap) {
    return fill_error(error, TAL_TRAP, trap.what());
  } catch (const NotGranted& missing) {
    return fill_error(error, TAL_NOT_GRANTED, missing.what());
  } catch (const SystemRefusal& refusal) {
    return fill_refusal(error, refusal);
  } catch (const std::bad_alloc&) {
    return fill_error(error, TAL_OUT_OF_MEMORY, "the host is out of memory");
  } catch (const std::exception& thrown) {
    return fill_error(error, TAL_HOST_FAILED, thrown.what());
  } catch (...) {
    return fill_error(error, TAL_HOST_FAILED, "a host function threw an exception");
  }
}

}  // namespace tal::runtime
