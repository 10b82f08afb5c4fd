// Turns a writable record that only its own function reads and writes into variables and block parameters.
#include <algorithm>
#include <utility>

#include "compiler/2-passes/optimise/analyses/dominator_walk.hpp"
#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/passes.hpp"
#include "compiler/calculi/ir/effects.hpp"

namespace talc::optimise {
namespace {

// By block: where its dominance ends.
std::vector<BlockList> dominance_frontiers(const std::vector<BlockList>& sources, const Dominators& dominators) {
  std::vector<BlockList> frontiers(sources.size());
  for (std::size_t i = 0; i < sources.size(); ++i) {
    const BlockId join = block_id(i);
    for (BlockId at : sources[i]) {
      for (; at != dominators.parent(join); at = dominators.parent(at)) {
        BlockList& frontier = frontiers[index(at)];
        if (!frontier.empty() && frontier.back() == join) break;
        frontier.push_back(join);
      }
    }
  }
  return frontiers;
}

class CellPromoter {
 public:
  CellPromoter(Program& program, const Census& census, Function& function, std::vector<std::uint32_t>& cell_of)
      : program_(program), census_(census), function_(function), cell_of_(cell_of) {}
  CellPromoter(const CellPromoter&) = delete;
  CellPromoter& operator=(const CellPromoter&) = delete;
  ~CellPromoter() {
    for (const Cell& cell : cells_) cell_of_[index(cell.variable)] = 0;
  }

  bool run() {
    for (std::size_t i = 0; i < function_.blocks.size(); ++i) {
      for (const Declaration& declaration : function_.blocks[i].declarations) survey(declaration, block_id(i));
    }
    for (Cell& cell : cells_) cell.promoted = cell.uses == census_[cell.variable].uses;
    if (std::ranges::none_of(cells_, &Cell::promoted)) return false;
    const Dominators dominators(function_);
    place_parameters(dominators);
    if (std::ranges::none_of(cells_, &Cell::promoted)) return false;
    rewrite(dominators);
    return true;
  }

 private:
  // A slot is one field of one cell.
  struct Slot {
    TypeId type;
    VarId cell;
    std::vector<BlockId> writes = {};
  };
  struct Cell {
    VarId variable;
    BlockId home;
    std::size_t first_slot;
    std::size_t end_slot;
    std::uint32_t uses = 0;
    std::vector<BlockId> reads = {};
    bool promoted = false;
  };

  Cell* cell_in(const Declaration& declaration) {
    VarId variable = VarId::None;
    if (is<MakeRecord>(declaration)) variable = declaration.results[0];
    if (is<Project>(declaration) || is<Assign>(declaration)) variable = declaration.arguments[0].var();
    return index(variable) < cell_of_.size() && cell_of_[index(variable)] != 0 ? &cells_[cell_of_[index(variable)] - 1]
                                                                               : nullptr;
  }

  void survey(const Declaration& declaration, BlockId at) {
    if (is<MakeRecord>(declaration)) {
      if (!makes_mutable(program_, declaration)) return;
      const VarId variable = declaration.results[0];
      cells_.push_back({variable, at, slots_.size(), slots_.size() + declaration.arguments.size()});
      cell_of_[index(variable)] = static_cast<std::uint32_t>(cells_.size());
      for (const Field& field : program_.types.fields(program_[variable].type))
        slots_.push_back({field.type, variable});
    } else if (Cell* cell = cell_in(declaration)) {
      ++cell->uses;
      const Assign* assign = as<Assign>(declaration);
      (assign != nullptr ? slots_[cell->first_slot + assign->field].writes : cell->reads).push_back(at);
    }
  }

  // Calls visit(block) once for each block that it adds to `pending`, which it does by giving true.
  template <class Visit>
  void flood(std::vector<BlockId> pending, const std::vector<BlockList>& graph, const Visit& visit) {
    ++flood_;
    while (!pending.empty()) {
      const BlockId at = pending.back();
      pending.pop_back();
      for (const BlockId next : graph[index(at)]) {
        if (std::exchange(flooded_[index(next)], flood_) != flood_ && visit(next)) pending.push_back(next);
      }
    }
  }

  // Whether a read of the cell can follow one of these blocks.
  bool is_read_after(const Cell& cell, const std::vector<BlockId>& blocks, const std::vector<BlockList>& sources) {
    std::vector<BlockId> reads = cell.reads;
    std::erase(reads, cell.home);
    flood(reads, sources, [&](BlockId at) { return at != cell.home; });
    for (const BlockId at : reads) flooded_[index(at)] = flood_;
    return std::ranges::any_of(blocks, [&](BlockId at) { return flooded_[index(at)] == flood_; });
  }

  // A handler takes no parameter but the exception, so a cell that would need one there stays a cell.
  void place_parameters(const Dominators& dominators) {
    const std::vector<BlockList> sources = predecessors(function_);
    const std::vector<BlockList> frontiers = dominance_frontiers(sources, dominators);
    std::vector<bool> is_handler(sources.size());
    for (const Block& block : function_.blocks) {
      if (block.handler != BlockId::None) is_handler[index(block.handler)] = true;
    }
    flooded_.resize(sources.size());
    parameters_.resize(sources.size());
    for (Cell& cell : cells_) {
      std::vector<std::pair<BlockId, std::size_t>> wanted;
      std::vector<BlockId> handlers;
      for (std::size_t slot = cell.first_slot; cell.promoted && slot < cell.end_slot; ++slot) {
        flood(slots_[slot].writes, frontiers, [&](BlockId join) {
          if (join == cell.home || !dominators.dominates(cell.home, join)) return false;
          is_handler[index(join)] ? handlers.push_back(join) : wanted.push_back({join, slot});
          return true;
        });
      }
      if (!handlers.empty() && is_read_after(cell, handlers, sources)) cell.promoted = false;
      if (!cell.promoted) continue;
      for (const auto& [join, slot] : wanted) parameters_[index(join)].push_back(slot);
    }
  }

  void rewrite(Declaration& declaration, ScopedTable<Atom>& values) {
    const Cell* cell = cell_in(declaration);
    if (cell == nullptr || !cell->promoted) return;
    if (const Project* project = as<Project>(declaration)) {
      declaration = copy_of(declaration.results[0], values[cell->first_slot + project->field], declaration.span);
      return;
    }
    if (const Assign* assign = as<Assign>(declaration)) {
      values.set(cell->first_slot + assign->field, declaration.arguments[1]);
    } else {
      for (std::size_t i = 0; i < declaration.arguments.size(); ++i)
        values.set(cell->first_slot + i, declaration.arguments[i]);
    }
    blank(declaration);
  }

  void rewrite(const Dominators& dominators) {
    ScopedTable<Atom> values(slots_.size(), {});
    walk_dominators(dominators, values, [&](BlockId at) {
      Block& block = function_[at];
      for (const std::size_t slot : parameters_[index(at)]) {
        block.parameters.push_back(program_.variable(program_[slots_[slot].cell].name, slots_[slot].type));
        values.set(slot, Atom::of(block.parameters.back()));
      }
      for (Declaration& declaration : block.declarations) rewrite(declaration, values);
      for (Edge& edge : block.terminator.edges) {
        for (const std::size_t slot : parameters_[index(edge.target)]) edge.arguments.push_back(values[slot]);
      }
      return true;
    });
    drop_blanks(function_);
  }

  Program& program_;
  const Census& census_;
  Function& function_;
  std::vector<std::uint32_t>& cell_of_;  // by variable: its place in `cells_`, from 1
  std::vector<Cell> cells_;
  std::vector<Slot> slots_;
  std::vector<std::vector<std::size_t>> parameters_;  // by block: the slots that it takes
  std::vector<std::uint32_t> flooded_;                // by block: the last flood to reach it
  std::uint32_t flood_ = 0;
};

}  // namespace

void promote_cells(Workspace& work) {
  const Census& census = work.census();
  std::vector<std::uint32_t> cell_of(census.variables.size());
  for (const FunctionId id : work.changed_functions()) {
    if (CellPromoter(work.program, census, work.program[id], cell_of).run()) work.touch(id);
  }
}

}  // namespace talc::optimise
