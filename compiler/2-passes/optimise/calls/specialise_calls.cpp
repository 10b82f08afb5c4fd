// Clones a higher-order function, recursive or not, for the known functions that a call passes it. A clone that needs
// only globals is global and shared; any other is defined just before the call.
#include <algorithm>
#include <map>
#include <tuple>
#include <utility>

#include "compiler/2-passes/optimise/budgets.hpp"
#include "compiler/2-passes/optimise/copier.hpp"
#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/passes.hpp"

namespace talc::optimise {
namespace {

class CallSpecialiser {
 public:
  explicit CallSpecialiser(Workspace& work)
      : work_(work),
        program_(work.program),
        census_(work.census()),
        copier_(program_),
        wanted_(census_.functions.size()) {}

  void run() {
    std::vector<bool> is_called(census_.variables.size());
    for (const FunctionId id : census_.order) {
      for (Block& block : program_[id].blocks)
        for_each_call(block, [&](CallView call) { note_calls(call.arguments, is_called); });
    }
    for (const FunctionId id : census_.order) find_wanted(id, is_called);
    for (const FunctionId id : census_.order) {
      if (std::ranges::all_of(census_[id].callees, [&](FunctionId callee) { return wanted_[index(callee)].empty(); }))
        continue;
      host_ = id;
      for (Block& block : program_[id].blocks) {
        if (rewrite(block)) work_.touch(id);
      }
    }
  }

 private:
  struct Key {
    FunctionId function;
    std::vector<TypeId> types;
    std::vector<FunctionId> arguments;  // for each wanted parameter
    bool operator<(const Key& other) const {
      return std::tie(function, types, arguments) < std::tie(other.function, other.types, other.arguments);
    }
  };

  // Passing a function to a known one may lead to a call.
  void note_calls(const Atoms& arguments, std::vector<bool>& is_called) const {
    const std::size_t count = census_.named(arguments[0]) == no_function ? 1 : arguments.size();
    for (std::size_t i = 0; i < count; ++i) {
      if (arguments[i].is_var()) is_called[index(arguments[i].var())] = true;
    }
  }

  [[nodiscard]] bool is_inside(FunctionId inner, FunctionId outer) const {
    if (!census_[outer].recursive) return false;
    while (inner != outer && inner != no_function) inner = census_[inner].parent;
    return inner == outer;
  }

  // The parameters that are called, and that recursive calls pass on unchanged.
  void find_wanted(FunctionId id, const std::vector<bool>& is_called) {
    if (census_[id].size > budget::largest_clone || !returns(program_[id])) return;
    const Vars& parameters = program_[id].blocks[0].parameters;
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      if (!is_called[index(parameters[i])] || program_.types.kind(program_[parameters[i]].type) != Kind::Code) continue;
      const auto varies = [&](Site site) {
        return is_inside(site.function, id) && call_at(program_, site).arguments[i + 1] != Atom::of(parameters[i]);
      };
      if (std::ranges::none_of(census_[id].callers, varies)) wanted_[index(id)].push_back(i);
    }
  }

  [[nodiscard]] bool is_global(const Key& key) const {
    const auto global = [&](FunctionId id) { return id == no_function || census_[id].parent == no_function; };
    return global(key.function) && std::ranges::all_of(key.arguments, global) &&
           std::ranges::all_of(key.types, [&](TypeId type) { return program_.types.closed(type); });
  }

  template <class Visit>
  void for_each_block_within(Function& function, const Visit& visit) {
    for (Block& block : function.blocks) {
      visit(block);
      for_each_nested_block(program_, block, [&](FunctionId, Block& inner) { visit(inner); });
    }
  }

  bool may_clone(FunctionId id) {
    if (open_.size() >= budget::clone_depth || std::ranges::count(open_, id) != 0 || is_inside(host_, id)) return false;
    std::size_t size = 0;
    for_each_block_within(program_[id], [&](const Block& block) { size += size_of(block); });
    const auto outside =
        std::ranges::count_if(census_[id].callers, [&](Site site) { return !is_inside(site.function, id); });
    const bool replaces_original = open_.empty() && outside == 1 && !census_[id].escapes;
    return size <= budget::largest_clone && (replaces_original || work_.spend(host_, size));
  }

  FunctionId clone(const Key& key) {
    const Function& original = program_[key.function];
    const FunctionId id = add_function(program_, program_[original.name].name, copier_.copy(original, key.types));
    Function& function = program_[id];
    for (std::size_t i = 0; i < key.arguments.size(); ++i) {
      if (key.arguments[i] == no_function) continue;
      const Atom parameter = Atom::of(function.blocks[0].parameters[wanted_[index(key.function)][i]]);
      for_each_block_within(function, [&](Block& block) {
        for_each_atom(block, [&](Atom& atom) {
          if (atom == parameter) atom = Atom::of(program_[key.arguments[i]].name);
        });
      });
    }
    clones_[key] = id;
    std::vector<Block*> blocks;
    for_each_block_within(function, [&](Block& block) { blocks.push_back(&block); });
    open_.push_back(key.function);
    for (Block* block : blocks) rewrite(*block);
    open_.pop_back();
    work_.touch(id);
    return id;
  }

  // Says whether the call changed, and sets `local` to a clone that must be defined before it.
  bool redirect(CallView call, FunctionId& local) {
    Key key{census_.named(call.arguments[0]), call.types, {}};
    if (key.function == no_function) return false;
    for (const std::size_t i : wanted_[index(key.function)])
      key.arguments.push_back(census_.named(call.arguments[i + 1]));
    if (index(std::ranges::count(key.arguments, no_function)) == key.arguments.size()) return false;
    const auto known = clones_.find(key);
    const bool is_new = known == clones_.end();
    if (is_new && !may_clone(key.function)) return false;
    const FunctionId target = is_new ? clone(key) : known->second;
    if (is_new && is_global(key)) {
      program_.globals.push_back(target);
    } else if (is_new) {
      local = target;
      clones_.erase(key);
    }
    call.types.clear();
    call.arguments[0] = Atom::of(program_[target].name);
    return true;
  }

  bool rewrite(Block& block) {
    std::vector<std::pair<std::size_t, FunctionId>> locals;
    bool changed = false;
    for_each_call(block, [&](CallView call) {
      FunctionId local = no_function;
      changed |= redirect(call, local);
      const std::size_t position =
          call.declaration != nullptr ? index(call.declaration - block.declarations.data()) : block.declarations.size();
      if (local != no_function) locals.emplace_back(position, local);
    });
    if (locals.empty()) return changed;
    std::vector<Declaration> old = std::exchange(block.declarations, {});
    auto next = locals.begin();
    for (std::size_t i = 0; i <= old.size(); ++i) {
      if (next != locals.end() && next->first == i) block.declarations.push_back({Fix{{(next++)->second}}});
      if (i < old.size()) block.declarations.push_back(std::move(old[i]));
    }
    return true;
  }

  Workspace& work_;
  Program& program_;
  const Census& census_;
  Copier copier_;
  std::vector<std::vector<std::size_t>> wanted_;  // by function
  std::map<Key, FunctionId> clones_;              // those in scope
  std::vector<FunctionId> open_;                  // the functions whose clones are being rewritten
  FunctionId host_ = no_function;
};

}  // namespace

void specialise_calls(Workspace& work) { CallSpecialiser(work).run(); }

}  // namespace talc::optimise
