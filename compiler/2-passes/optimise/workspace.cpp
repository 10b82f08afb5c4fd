#include "compiler/2-passes/optimise/workspace.hpp"

#include <algorithm>
#include <bitset>
#include <utility>

#include "compiler/2-passes/optimise/analyses/heat.hpp"
#include "compiler/2-passes/optimise/budgets.hpp"
#include "compiler/2-passes/optimise/edit.hpp"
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

// Nothing for a function that tells objects apart by identity: `unbox` has to see that.
std::optional<Static> stand_in_for(Program& program, const Census& census, FunctionId global) {
  Static stand_in{program[global].name, {}};
  bool compares = false;
  const auto look = [&](FunctionId /*owner*/, const Block& block) {
    for (const Declaration& declaration : block.declarations)
      compares = compares || prim_of(&declaration) == Prim::Same;
    for_each_atom(block, [&](const Atom& atom) {
      if (census.named(atom) != no_function && census[atom.var()].owner == no_function) stand_in.fields.push_back(atom);
    });
  };
  for (const Block& block : program[global].blocks) {
    look(global, block);
    for_each_nested_block(program, block, look);
  }
  return compares ? std::nullopt : std::optional(std::move(stand_in));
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

void Workspace::rank() {
  const std::size_t size = census().size;
  hot_ = hottest_functions(program, census(), size <= budget::small_program ? size : budget::hot_code);
}

bool Workspace::spend(FunctionId function, std::size_t size) {
  std::size_t& budget = is_hot(function) && size <= hot_budget_ ? hot_budget_ : cold_budget_;
  if (size > budget) return false;
  budget -= size;
  return true;
}

void Workspace::grant(std::size_t hot, std::size_t cold) {
  hot_budget_ += hot;
  cold_budget_ += cold;
}

bool Workspace::set_cold_aside() {
  rank();
  std::erase_if(program.globals, [&](FunctionId global) {
    std::optional<Static> stand_in =
        is_hot(global) || global == program.main ? std::nullopt : stand_in_for(program, census(), global);
    if (!stand_in) return false;
    program.statics.push_back(std::move(*stand_in));
    aside_.push_back(global);
    return true;
  });
  if (!aside_.empty()) census_.reset();
  return !aside_.empty();
}

// The passes that ran meanwhile have not seen these functions.
void Workspace::recall_cold() {
  program.statics.resize(program.statics.size() - aside_.size());
  program.globals.insert(program.globals.end(), aside_.begin(), aside_.end());
  census_.reset();
  last_change_ = ++now_;
  changed_at_.assign(program.functions.size(), now_);
  aside_.clear();
}

void Workspace::with_whole_program(const std::function<void()>& task) {
  const auto first = program.statics.end() - std::ssize(aside_);
  std::vector<Static> stand_ins(std::make_move_iterator(first), std::make_move_iterator(program.statics.end()));
  program.statics.erase(first, program.statics.end());
  program.globals.insert(program.globals.end(), aside_.begin(), aside_.end());
  task();
  program.globals.resize(program.globals.size() - aside_.size());
  std::ranges::move(stand_ins, std::back_inserter(program.statics));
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
