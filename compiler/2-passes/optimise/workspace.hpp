// What the passes share: the program, its census, which functions have changed, and the room left to grow.
#pragma once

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

  // Takes from the budget for copied code, if that much is left.
  bool spend(std::size_t size);
  void grant(std::size_t size) { budget_ += size; }

  // Says whether the pass changed anything.
  using Pass = void (*)(Workspace&);
  bool run(Pass pass);

  Program& program;

 private:
  struct LastRun {
    Pass pass;
    std::uint32_t time;
  };

  std::optional<Census> census_;
  std::vector<std::uint32_t> changed_at_;
  std::vector<FunctionId> touched_;
  std::vector<LastRun> last_runs_;
  std::uint32_t now_ = 0;
  std::uint32_t since_ = 0;
  std::uint32_t last_change_ = 0;
  std::size_t budget_ = 0;
};

}  // namespace talc::optimise
