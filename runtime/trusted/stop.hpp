// The ways in which a call into a guest ends without returning.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace tal::runtime {

// A defined way for a program to stop short: exit status 3.
struct Trap : std::runtime_error {
  using std::runtime_error::runtime_error;
};

enum class Reason : std::uint8_t {
  Trap,       // a failed check, or the service Fail
  Exception,  // one that nothing handled
  Exit,       // the service Exit, or a halt under an export
  Mismatch,   // the host gave a value that is not of the type
  Busy,       // another thread is using the instance
  Fuel,
  Interrupted,
  Time,
  Heap,
  Stack,
  Fault,  // a machine fault that checked code can't cause: a bug of ours
};

struct Stop : Trap {
  Stop(Reason why, const std::string& message, int exit_status = 0) : Trap(message), reason(why), status(exit_status) {}
  Reason reason;
  int status;
};

}  // namespace tal::runtime
