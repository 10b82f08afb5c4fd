#include "compiler/2-passes/optimise/workspace.hpp"

#include <algorithm>
#include <bitset>
#include <utility>

#include "compiler/calculi/ir/flow.hpp"
#include "compiler/calculi/ir/scope.hpp"

namespace talc::optimise {

namespace {

// A quick test that is enough for most functions.
bool is_plainly_sorted(const Function& function) {
  constexpr std::size_t most_blocks = 64;
  if (function.blocks.size() > most_blocks) return false;
  std::bitset<most_blocks> reached(1);
  bool sorted = true;
  for (std::size_t i = 0; i < function.blocks.size() && sorted; ++i) {
    sorted = reached[i];
    for_each_successor(function.blocks[i], [&](BlockId next) {
      sorted = sorted && index(next) > i;
      reached[index(next)] = true;
    });
  }
  return sorted;
}

}  // namespace

Workspace::Workspace(Program& subject) : program(subject) {
  for (const FunctionId function : live_functions(program)) sort_blocks(program[function]);
}

const Census& Workspace::census() {
  if (!census_) census_ = take_census(program);
  return *census_;
}

void Workspace::touch(FunctionId function) {
  if (index(function) >= changed_at_.size()) changed_at_.resize(program.functions.size(), now_ - 1);
  if (std::exchange(changed_at_[index(function)], now_) != now_) touched_.push_back(function);
}

std::vector<FunctionId> Workspace::changed_functions() {
  std::vector<FunctionId> functions = census().order;
  std::erase_if(functions, [&](FunctionId function) { return !changed(function); });
  return functions;
}

bool Workspace::spend(std::size_t size) {
  if (size > budget_) return false;
  budget_ -= size;
  return true;
}

bool Workspace::run(Pass pass) {
  auto last = std::ranges::find(last_runs_, pass, &LastRun::pass);
  if (last == last_runs_.end()) last = last_runs_.insert(last, {pass, 0});
  if (last->time > last_change_) return false;
  changed_at_.resize(program.functions.size(), now_);
  since_ = std::exchange(last->time, ++now_);
  pass(*this);
  if (touched_.empty()) return false;
  for (const FunctionId function : touched_) {
    prefetch(program[function]);
    if (!is_plainly_sorted(program[function])) sort_blocks(program[function]);
  }
  touched_.clear();
  census_.reset();
  last_change_ = now_;
  return true;
}

}  // namespace talc::optimise
