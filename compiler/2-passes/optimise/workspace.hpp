// What the passes share: the program, its census, which functions have changed, and the room left to grow.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "compiler/2-passes/optimise/analyses/census.hpp"

namespace talc::optimise {

// Between passes, each live function's blocks are all reachable and in a reverse postorder. So a definition comes
// before its uses, and an edge closes a cycle just when it does not lead to a later block.
class Workspace {
 public:
  explicit Workspace(Program& subject);

  // Of the program as it was when the pass began: ask before changing anything.
  const Census& census();

  // A pass must say which functions it has made or changed.
  void touch(FunctionId function);
  // Whether the function has changed since the running pass last began. A local pass may skip the others.
  [[nodiscard]] bool changed(FunctionId function) const {
    return index(function) >= changed_at_.size() || changed_at_[index(function)] >= since_;
  }
  // The live functions that have changed.
  std::vector<FunctionId> changed_functions();

  // Sorts the functions into hot and cold, by the census.
  void rank();
  // Takes from the budget for code copied into a function, if that much is left.
  bool spend(FunctionId function, std::size_t size);
  void grant(std::size_t hot, std::size_t cold);

  // Until `recall_cold`, each cold global is seen as a static that holds the functions which it mentions. Passes then
  // take time only for the hot ones, and leave alone all that the cold ones rely on. Says whether there were any.
  bool set_cold_aside();
  void recall_cold();
  // Runs something that needs the whole program.
  void with_whole_program(const std::function<void()>& task);

  // Says whether the pass changed anything.
  using Pass = void (*)(Workspace&);
  bool run(Pass pass);

  Program& program;

 private:
  struct LastRun {
    Pass pass;
    std::uint32_t time;
  };

  [[nodiscard]] bool is_hot(FunctionId function) const {
    return index(function) >= hot_.size() || hot_[index(function)];
  }

  std::optional<Census> census_;
  std::vector<bool> hot_;
  std::vector<FunctionId> aside_;
  std::vector<std::uint32_t> changed_at_;
  std::vector<FunctionId> touched_;
  std::vector<LastRun> last_runs_;
  std::uint32_t now_ = 0;
  std::uint32_t since_ = 0;
  std::uint32_t last_change_ = 0;
  std::size_t hot_budget_ = 0;
  std::size_t cold_budget_ = 0;
};

}  // namespace talc::optimise
