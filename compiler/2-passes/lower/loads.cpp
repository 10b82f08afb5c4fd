#include "compiler/2-passes/lower/loads.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "compiler/calculi/ir/flow.hpp"
#include "compiler/calculi/ir/visit.hpp"

namespace talc::lower {
namespace {

using namespace ir;

bool clobbers_registers(const Declaration& declaration) { return is<Call>(declaration) || is<CallImport>(declaration); }

// The code is divided into stretches, within which no call comes between a point and one that it dominates.
class LoadPlacer {
 public:
  LoadPlacer(Program& program, Function& function, const Homes& homes)
      : program_(program),
        function_(function),
        homes_(homes),
        dominators_(function),
        sources_(predecessors(function)),
        quiet_loop_(function.blocks.size(), BlockId::None),
        last_stretch_(function.blocks.size(), 0) {}

  void run() {
    for (const BlockId block : dominators_.order()) find_quiet_loop(block);
    for (const BlockId block : dominators_.order()) rewrite(block);
  }

 private:
  struct Loaded {
    VarId copy;
    BlockId block;
  };

  // Marks the loop that `head` begins, if it has no calls and is not inside another such loop.
  void find_quiet_loop(BlockId head) {
    if (quiet_loop_[index(head)] != BlockId::None) return;
    std::vector<BlockId> body;
    const auto include = [&](BlockId block) {
      if (std::exchange(quiet_loop_[index(block)], head) != head) body.push_back(block);
    };
    for (const BlockId source : sources_[index(head)]) {
      if (dominators_.passes_through(head, source)) include(source);
    }
    for (std::size_t i = 0; i < body.size(); ++i) {
      if (std::ranges::any_of(function_[body[i]].declarations, clobbers_registers)) {
        for (const BlockId block : body) quiet_loop_[index(block)] = BlockId::None;
        return;
      }
      if (body[i] != head) std::ranges::for_each(sources_[index(body[i])], include);
    }
  }

  std::uint32_t first_stretch(BlockId block) {
    std::uint32_t shared = 0;
    for (const BlockId source : sources_[index(block)]) {
      if (quiet_loop_[index(block)] == block && quiet_loop_[index(source)] == block) continue;
      const std::uint32_t stretch = last_stretch_[index(source)];
      if (stretch == 0 || function_[source].handler == block || (shared != 0 && shared != stretch)) return ++stretches_;
      shared = stretch;
    }
    return shared != 0 ? shared : ++stretches_;
  }

  void rewrite(BlockId id) {
    BlockId place = id;
    while (quiet_loop_[index(place)] != BlockId::None) place = dominators_.parent(quiet_loop_[index(place)]);
    last_stretch_[index(id)] = first_stretch(id);
    Block& block = function_[id];
    for (Declaration& declaration : std::exchange(block.declarations, {})) {
      for_each_atom(declaration, [&](Atom& atom) { load(atom, place, declaration.span); });
      if (clobbers_registers(declaration)) last_stretch_[index(id)] = ++stretches_;
      block.declarations.push_back(std::move(declaration));
    }
    for_each_atom(block.terminator, [&](Atom& atom) { load(atom, place, block.terminator.span); });
  }

  // At the end of what `place` has so far.
  void load(Atom& atom, BlockId place, Span span) {
    const auto home = atom.is_var() ? homes_.find(atom.var()) : homes_.end();
    if (home == homes_.end()) return;
    const auto [entry, is_new] = loaded_.try_emplace(index(atom.var()) << 32U | last_stretch_[index(place)]);
    Loaded& loaded = entry->second;
    if (is_new || !dominators_.dominates(loaded.block, place)) {
      loaded = {program_.variable(program_[atom.var()].name, home->second.type), place};
      function_[place].declarations.push_back(
          {Project{home->second.field}, {loaded.copy}, {Atom::of(home->second.record)}, span});
    }
    atom = Atom::of(loaded.copy);
  }

  Program& program_;
  Function& function_;
  const Homes& homes_;
  Dominators dominators_;
  std::vector<BlockList> sources_;
  std::vector<BlockId> quiet_loop_;          // by block: the head of the outermost loop around it that has no calls
  std::vector<std::uint32_t> last_stretch_;  // by block; 0 until it is reached
  std::uint32_t stretches_ = 0;
  std::unordered_map<std::uint64_t, Loaded> loaded_;  // by variable and stretch
};

}  // namespace

void load_where_used(ir::Program& program, ir::Function& function, const Homes& homes) {
  LoadPlacer(program, function, homes).run();
}

}  // namespace talc::lower
