// Moves what each turn of a loop without calls computes alike to just before the loop: one level each time that it
// runs.
#include <algorithm>
#include <utility>

#include "compiler/2-passes/optimise/analyses/loops.hpp"
#include "compiler/2-passes/optimise/analyses/regions.hpp"
#include "compiler/2-passes/optimise/budgets.hpp"
#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/passes.hpp"
#include "compiler/calculi/ir/effects.hpp"

namespace talc::optimise {
namespace {

class Hoister {
 public:
  Hoister(Program& program, Function& function, std::vector<BlockId>& home)
      : program_(program),
        function_(function),
        dominators_(function),
        loops_(function),
        sources_(predecessors(function)),
        written_(written_on_the_way(program, function, dominators_)),
        state_(sources_.size()),
        home_(home) {}

  bool run() {
    if (!loops_.are_nested()) return false;
    for (std::size_t i = 0; i < state_.size(); ++i) visit(block_id(i));
    bool changed = false;
    for (std::size_t i = 0; i < state_.size(); ++i) {
      if (state_[i].hoisted.empty()) continue;
      add_preheader(block_id(i));
      changed = true;
    }
    drop_blanks(function_);
    home_.resize(program_.variables.size());
    for (const Block& block : function_.blocks) set_home(block, BlockId::None);
    return changed;
  }

 private:
  struct Loop {
    std::vector<Declaration> hoisted;
    // Whether a turn is sure to get this far, with no effect but perhaps a bad index. Then a later access may fail
    // first.
    bool is_quiet = true;
  };

  static bool reads_element(const Declaration& declaration) {
    return is_access(declaration) && !writes_memory(declaration);
  }

  void set_home(const Block& block, BlockId at) {
    for_each_binder(program_, block, [&](VarId variable) { home_[index(variable)] = at; });
  }

  bool can_hoist(const Declaration& declaration, BlockId head) {
    const Loop& loop = state_[index(head)];
    if (!(is<Project>(declaration) || is<Primitive>(declaration)) || is_comparison(&declaration) ||
        makes_mutable(program_, declaration))
      return false;
    if (has_effect(declaration) && !(loop.is_quiet && reads_element(declaration))) return false;
    const auto varies = [&](const Atom& atom) {
      return atom.is_var() && home_[index(atom.var())] != BlockId::None && loops_.holds(head, home_[index(atom.var())]);
    };
    return loop.hoisted.size() < budget::hoisted && std::ranges::none_of(declaration.arguments, varies) &&
           ((regions_read(program_, declaration) | register_region) & written_[index(head)]) == 0;
  }

  void visit(BlockId at) {
    Block& block = function_[at];
    set_home(block, at);
    const BlockId head = loops_.head(at);
    if (head == BlockId::None) return;
    Loop& loop = state_[index(head)];
    const BlockList& entries = sources_[index(head)];
    const auto completes_turn = [&](BlockId source) { return source >= head && dominators_.dominates(at, source); };
    const auto is_raising = [&](BlockId source) { return function_[source].handler == head; };
    const bool is_usual = std::ranges::any_of(entries, completes_turn) && std::ranges::none_of(entries, is_raising) &&
                          dominators_.dominates(head, at);
    const bool is_certain =
        std::ranges::all_of(entries, [&](BlockId source) { return source < head || completes_turn(source); });
    const bool was_quiet = loop.is_quiet && block.handler == BlockId::None;
    loop.is_quiet = was_quiet && is_certain;
    bool stays_quiet = was_quiet;
    for (Declaration& declaration : block.declarations) {
      if (is_usual && can_hoist(declaration, head)) {
        home_[index(declaration.results[0])] = dominators_.parent(head);
        loop.hoisted.push_back(std::move(declaration));
        blank(declaration);
      } else if (has_effect(declaration) && !reads_element(declaration)) {
        loop.is_quiet = stays_quiet = false;
      }
    }
    const auto goes_on = [&](const Edge& edge) { return edge.target > at && loops_.head(edge.target) == head; };
    loop.is_quiet = stays_quiet && std::ranges::all_of(block.terminator.edges, goes_on);
  }

  void add_preheader(BlockId head) {
    const Vars parameters = twins(program_, function_[head].parameters);
    const BlockId before =
        add_block(function_, {parameters, std::move(state_[index(head)].hoisted), jump(head, atoms_of(parameters))});
    for (const BlockId source : sources_[index(head)]) {
      for (Edge& edge : function_[source].terminator.edges) {
        if (source < head && edge.target == head) edge.target = before;
      }
    }
  }

  Program& program_;
  Function& function_;
  const Dominators dominators_;
  const Loops loops_;
  const std::vector<BlockList> sources_;
  const std::vector<Regions> written_;
  std::vector<Loop> state_;     // by head
  std::vector<BlockId>& home_;  // by variable; None for those of other functions
};

}  // namespace

void hoist(Workspace& work) {
  std::vector<BlockId> home(work.program.variables.size(), BlockId::None);
  for (const FunctionId id : work.changed_functions()) {
    if (has_loop(work.program[id]) && Hoister(work.program, work.program[id], home).run()) work.touch(id);
  }
}

}  // namespace talc::optimise
