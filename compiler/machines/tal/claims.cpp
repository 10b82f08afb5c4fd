// What a program claims and no instruction computes: its invariants, and that it has paid for its work.
#include <fmt/core.h>

#include "compiler/machines/tal/machine.hpp"
#include "verifier/trusted/syntax/abi.hpp"

namespace talc::machine {

std::int64_t Machine::measure(tal::Reg reg) const {
  const Word word = read(reg);
  return word.sort == Word::Sort::Pointer ? static_cast<std::int64_t>(state_[word.address()].length()) : word.bits;
}

void Machine::run(const tal::Label& label) {
  const tal::Body& body = program_.blocks[index(state_.current.block)].body;
  if (!body.linear) return;
  for (const tal::Invariant& invariant : body.labels[index(label.id)].invariants) {
    __int128 total = invariant.constant;
    for (const tal::Invariant::Term term : invariant.terms) total += __int128{measure(term.reg)} * term.coefficient;
    if (total < 0) stuck(fmt::format("the invariant {} is false", printer().invariant(invariant)));
  }
}

void Machine::pay(std::int64_t price) {
  if (!program_.metered) return;
  if (state_.current.fuel < price) stuck("this work has not been paid for");
  state_.current.fuel -= price;
}

void Machine::need_probed() const {
  if (program_.metered && !state_.current.probed) stuck("the stack grows without having been tested");
}

void Machine::run(const tal::Meter& meter) {
  if (!program_.metered) stuck("the program has no fuel to take from");
  state_.current.fuel += meter.fuel;
  pay(1);
}

void Machine::run(const tal::Probe& /*probe*/) {
  if (!program_.metered) stuck("the program has no limit to test the stack against");
  state_.current.probed = true;
}

}  // namespace talc::machine
