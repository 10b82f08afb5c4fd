// Preservation, tested: types a running machine's state against what the checker said of that place.
#pragma once

#include <optional>
#include <vector>

#include "compiler/machines/tal/machine.hpp"
#include "verifier/trusted/check/state.hpp"

namespace talc::machine {

class Retyper {
 public:
  // Runs the checker. Throws std::logic_error if the program is not well typed.
  explicit Retyper(tal::Program& program);

  // ⊢ H : Ψ and Ψ ⊢ R : Γ, and Γ's facts are true. The machine must keep types. Throws Stuck.
  void check(const Machine& machine);

 private:
  std::vector<std::vector<std::optional<tal::State>>> before_;  // by block and instruction
  std::size_t until_heap_ = 0;                                  // steps left until a large heap is typed again
};

}  // namespace talc::machine
