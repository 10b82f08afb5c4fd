// The context block that r15 points into, and the gates between a guest's code and ours.
#pragma once

#include <array>
#include <cstddef>

#include "runtime/trusted/collector/heap.hpp"
#include "runtime/trusted/loader/offsets.h"

namespace tal::runtime {

class Instance;

// A function of floats alone that can't fail, which the gate calls with the guest's f1 and f2.
using PureFunction = void (*)();

struct Context {
  // What abi.hpp promises.
  Word cards;
  Word refill;
  std::array<Run, abi::size_classes> runs;
  Word allocate;
  Word host;
  Word halt;
  Word uncaught;
  std::array<Word, 38> services;
  std::int64_t fuel;
  Word stack_limit;
  Word refuel;
  Word stack_full;
  // What checked code can't reach.
  Word* next_runs;
  Word host_stack;   // where the gates switch to: the running call's frame of tal_enter
  Word guest_stack;  // the guest's stack is in use from here up, whenever our code runs
  Instance* instance;
  const PureFunction* pure_imports;  // for each import; null for most
  std::array<Word, 2> results;       // r1 and f1 after a call has returned; the first is also tal_enter's scratch

  [[nodiscard]] Word r15() const { return address_of(this) + bias; }
  static constexpr std::size_t bias = -abi::cards;
};

constexpr bool lies_at(std::size_t member, std::int32_t offset) { return member == offset + Context::bias; }
static_assert(lies_at(offsetof(Context, refill), abi::refill) && lies_at(offsetof(Context, runs), abi::cursor(0)) &&
              lies_at(offsetof(Context, allocate), abi::allocate) && lies_at(offsetof(Context, host), abi::host) &&
              lies_at(offsetof(Context, halt), abi::halt) && lies_at(offsetof(Context, uncaught), abi::uncaught) &&
              lies_at(offsetof(Context, services), abi::service(Service{})));
static_assert(lies_at(offsetof(Context, fuel), abi::fuel) &&
              lies_at(offsetof(Context, stack_limit), abi::stack_limit) &&
              lies_at(offsetof(Context, refuel), abi::refuel) &&
              lies_at(offsetof(Context, stack_full), abi::stack_full));
static_assert(lies_at(offsetof(Context, next_runs), TAL_NEXT_RUNS) &&
              lies_at(offsetof(Context, host_stack), TAL_HOST_STACK) &&
              lies_at(offsetof(Context, guest_stack), TAL_GUEST_STACK) &&
              lies_at(offsetof(Context, instance), TAL_INSTANCE) &&
              lies_at(offsetof(Context, pure_imports), TAL_PURE_IMPORTS) &&
              lies_at(offsetof(Context, results), TAL_RESULTS));
static_assert(sizeof(Context) <= abi::overflow + Context::bias && abi::cursor(0) == TAL_CURSORS &&
              service_count == TAL_SERVICE_COUNT);

// The machine's registers, by Reg's number.
using Registers = std::array<Word, first_overflow>;

enum class Gate : Word {
  Refill = TAL_GATE_REFILL,
  Allocate = TAL_GATE_ALLOCATE,
  Host = TAL_GATE_HOST,
  Halt = TAL_GATE_HALT,
  Uncaught = TAL_GATE_UNCAUGHT,
  Refuel = TAL_GATE_REFUEL,
  StackFull = TAL_GATE_STACK_FULL,
};

enum class Ending : std::uint8_t { Returned, Raised, Abandoned };

// What a gate leaves on the guest's stack, where the collector sees it.
struct GateFrame {
  Registers registers;
  std::array<Word, machine_floats + 1> upper_halves;  // of the float registers
  Gate gate;
  Word return_address;
  Word operand;  // what the guest pushed for Refill or Allocate
};

#pragma GCC visibility push(hidden)
extern "C" {
// Calls guest code on the guest's stack. It loads the float registers only if asked to.
Ending tal_enter(Word r15, Word code, const Registers* registers, bool floats);
// Addresses in gates.S. From anywhere in a guest or a gate, tal_abandon makes tal_enter give Abandoned.
void tal_abandon();
void tal_gates_begin();
void tal_gates_end();
void tal_refill_gate();
void tal_allocate_gate();
void tal_host_gate();
void tal_halt_gate();
void tal_uncaught_gate();
void tal_refuel_gate();
void tal_stack_full_gate();
void tal_service_gates();

// The gates call these on the host's stack. False abandons the guest. A service's arguments are r1 to r5.
bool tal_on_gate(Instance* instance, GateFrame* frame) noexcept;
bool tal_on_service(Instance* instance, Word* arguments, Service service) noexcept;
}
#pragma GCC visibility pop

}  // namespace tal::runtime
