#include "verifier/report/lessons/origin.hpp"

#include <algorithm>

#include "verifier/report/refusals/premise_messages.hpp"

namespace tal {

void FailureWatcher::follow(const Body& body, Reg reg) {
  *this = FailureWatcher();
  body_ = &body;
  reg_ = reg;
}

Origin FailureWatcher::origin_in(const State& state) const {
  return state[reg_] == cell_ ? origin_ : Origin{state[reg_].type, at_};
}

void FailureWatcher::before(std::size_t instruction, const State* state) {
  at_ = instruction;
  cell_ = state == nullptr ? Cell{} : (*state)[reg_];
  if (instruction == 0) origin_ = {cell_.type};
}

void FailureWatcher::after(std::size_t instruction, const State* state) {
  held_.clear();
  if (state == nullptr) return;
  const Label* const label = get_if<Label>(&body_->code[instruction].operation);
  if (label == nullptr) {
    origin_ = origin_in(*state);
    return;
  }
  // A label is the origin only if it changes something.
  const std::vector<Path>& paths = paths_[label->id];
  const TypeId type = (*state)[reg_].type;
  const auto unchanged = [&](const Path& path) { return path.origin == paths[0].origin && path.origin.type == type; };
  origin_ = !paths.empty() && std::ranges::all_of(paths, unchanged) ? paths[0].origin : Origin{type, instruction};
}

void FailureWatcher::premise(Premise premise, const Evidence& evidence, bool holds) {
  if (holds && worth_showing(premise, evidence)) held_.push_back({premise, evidence});
}

void FailureWatcher::edge(LabelId label, const State& state) { paths_[label].push_back({at_, origin_in(state)}); }

}  // namespace tal
