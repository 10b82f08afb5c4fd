// T-Meter: a metered program pays for each instruction before it runs, and tests the stack before it grows.
#include "verifier/trusted/check/block_checker.hpp"
#include "verifier/trusted/syntax/abi.hpp"

namespace tal {

void BlockChecker::pay_for(const Operation& operation) {
  if (holds_alternative<Label>(operation)) return;
  if (const auto* meter = get_if<Meter>(&operation)) gamma_.fuel += meter->fuel;
  const auto* jump = get_if<Jump>(&operation);
  const auto* branch = get_if<Branch>(&operation);
  const bool calls = holds_alternative<Call>(operation);
  const bool leaves = (jump != nullptr && jump->target.form != Operand::Form::Label) ||
                      (branch != nullptr && branch->target.form != Operand::Form::Label);
  const std::int64_t price = 1 + (calls || leaves ? abi::entry_fuel : 0);
  need(gamma_.fuel >= price, Premise::MeterPaid, {.number = price, .limit = gamma_.fuel});
  gamma_.fuel -= price;
  // Or a deep stack of calls could unwind for a long time without the runtime's getting a look at the clock.
  if (calls) gamma_.fuel = std::min<std::int64_t>(gamma_.fuel, abi::kept_fuel);
  if (holds_alternative<Salloc>(operation) || (calls && gamma_.slots.empty()))
    need(gamma_.probed, Premise::StackProbed);
}

void BlockChecker::check(const Meter& /*meter*/) { need(program_.metered, Premise::MeterDeclared); }

void BlockChecker::check(const Probe& /*probe*/) {
  need(program_.metered, Premise::MeterDeclared);
  gamma_.probed = true;
}

}  // namespace tal
