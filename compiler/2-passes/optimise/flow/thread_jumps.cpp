// Copies a small block that ends in a Switch onto each edge on which the outcome is known, for simplify to fold.
#include <algorithm>
#include <utility>

#include "compiler/2-passes/optimise/analyses/dominator_walk.hpp"
#include "compiler/2-passes/optimise/analyses/facts.hpp"
#include "compiler/2-passes/optimise/budgets.hpp"
#include "compiler/2-passes/optimise/copier.hpp"
#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/passes.hpp"

namespace talc::optimise {
namespace {

constexpr std::size_t most_threaded_cases = 24;
constexpr std::size_t most_repair_parameters = 48;

class Threader {
 public:
  explicit Threader(Workspace& work)
      : work_(work),
        program_(work.program),
        census_(work.census()),
        facts_(program_),
        copier_(program_),
        renamed_(program_.variables.size(), VarId::None) {}

  void run(FunctionId id) {
    Function& function = program_[id];
    std::vector<Join> joins = find_joins(function);
    if (std::ranges::none_of(joins, &Join::is_candidate)) return;
    const Dominators dominators(function);
    walk_with_facts(program_, function, dominators, facts_, [&](BlockId at) { find_known_edges(function, at, joins); });
    bool repairs = false;
    for (std::size_t i = 0; i < joins.size(); ++i) {
      if (joins[i].known.empty()) continue;
      if (!plan(function, dominators, block_id(i), joins)) joins[i].known.clear();
      repairs = repairs || !joins[i].known.empty();
    }
    if (!repairs) return;
    repair(function, dominators, joins);
    for (std::size_t i = 0; i < joins.size(); ++i) {
      for (const auto& [source, edge] : joins[i].known) {
        const BlockId copy = add_block(function, std::move(copier_.copy({function.blocks[i]})[0]));
        function[source].terminator.edges[edge].target = copy;
      }
    }
    work_.touch(id);
  }

 private:
  struct Join {
    bool is_candidate = false;
    bool is_handler = false;
    bool is_head = false;
    std::vector<std::pair<BlockId, std::size_t>> known;  // edges on which its Switch is decided
    Vars inherited;                                      // variables of its dominator that become its parameters
  };

  static bool is_copyable(const Block& block) {
    const auto is_light = [](const Declaration& each) {
      return is<Primitive>(each) || is<Project>(each) || is<Assign>(each);
    };
    return is<Switch>(block.terminator) && block.terminator.edges.size() <= most_threaded_cases &&
           block.declarations.size() <= budget::threaded && std::ranges::all_of(block.declarations, is_light);
  }

  // The head of a loop is threaded only from its one way in, as a second would spoil the loop. It must be a bare Switch
  // on data, or a loop that counts would be unrolled a turn in each round.
  [[nodiscard]] bool is_threadable_head(const Block& block, std::uint32_t ways_in) const {
    return ways_in == 1 && block.declarations.empty() && program_.type_of(block.terminator.arguments[0]) != TypeId::Int;
  }

  [[nodiscard]] std::vector<Join> find_joins(const Function& function) const {
    const std::vector<std::uint32_t> entries = count_entries(function);
    std::vector<std::uint32_t> forward(entries.size());
    std::vector<Join> joins(entries.size());
    for (std::size_t i = 0; i < joins.size(); ++i) {
      const Block& block = function.blocks[i];
      joins[i].is_head = forward[i] != entries[i];
      joins[i].is_candidate =
          entries[i] > 1 && is_copyable(block) && (!joins[i].is_head || is_threadable_head(block, forward[i]));
      if (block.handler != BlockId::None) joins[index(block.handler)].is_handler = true;
      for_each_successor(block, [&](BlockId next) { ++forward[index(next)]; });
    }
    return joins;
  }

  void find_known_edges(Function& function, BlockId at, std::vector<Join>& joins) {
    Terminator& last = function[at].terminator;
    for (std::size_t i = 0; i < last.edges.size(); ++i) {
      const Edge& edge = last.edges[i];
      const Join& join = joins[index(edge.target)];
      if (!join.is_candidate || edge.target <= at) continue;
      if (join.is_head && !std::ranges::any_of(edge.arguments, is_constant)) continue;
      const std::size_t mark = facts_.mark();
      if (is<Switch>(last)) facts_.learn(program_, {&last, i, nullptr});
      if (is_decided(function[at], edge, function[edge.target])) joins[index(edge.target)].known.emplace_back(at, i);
      facts_.forget_since(mark);
    }
  }

  [[nodiscard]] bool is_decided(const Block& source, const Edge& edge, const Block& join) const {
    const auto on_edge = [&](const Atom& atom) {
      const auto found = atom.is_var() ? std::ranges::find(join.parameters, atom.var()) : join.parameters.end();
      return found == join.parameters.end() ? atom : edge.arguments[index(found - join.parameters.begin())];
    };
    const Atom subject = on_edge(join.terminator.arguments[0]);
    if (is_narrowed(subject) || is_constant(facts_.value(program_, subject))) return true;
    const TypeId type = program_.type_of(subject);
    if (type == TypeId::Int) {
      const auto ruled_out = [&](std::int64_t value) {
        return (facts_.compare(subject, Atom::integer(value)) & same) == 0;
      };
      return std::ranges::all_of(as<Switch>(join.terminator)->cases, ruled_out);
    }
    const Facts::Branch earlier = facts_.branch_on(subject);
    if (program_.types.kind(type) == Kind::Variant || (earlier.terminator != nullptr && !earlier.is_fallback()))
      return true;
    const Declaration* test = census_.definition(subject);
    if (!is_comparison(test)) return false;
    // A comparison that is passed as a value is better branched on where it is made.
    if (is<Jump>(source.terminator) && subject != join.terminator.arguments[0]) return true;
    const std::optional<Orderings> wanted = orderings_of(*prim_of(test));
    if (!wanted) return false;
    const Orderings possible = facts_.compare(on_edge(test->arguments[0]), on_edge(test->arguments[1]));
    return (possible & *wanted) == 0 || (possible & *wanted) == possible;
  }

  [[nodiscard]] Vars used_below(const Block& block) const {
    Vars used;
    for_each_binder(program_, block, [&](VarId variable) {
      std::uint32_t uses = 0;
      for_each_atom(block, [&](const Atom& atom) { uses += atom == Atom::of(variable) ? 1 : 0; });
      if (uses != census_[variable].uses) used.push_back(variable);
    });
    return used;
  }

  // Once the block has copies it dominates nothing, so the blocks just below it must be passed what it binds.
  bool plan(const Function& function, const Dominators& dominators, BlockId at, std::vector<Join>& joins) {
    const Join& join = joins[index(at)];
    const Block& block = function[at];
    if (!join.inherited.empty() || block.parameters.size() > most_repair_parameters) return false;
    const Vars used = used_below(block);
    const BlockList& below = dominators.children(at);
    const auto is_handler = [&](BlockId child) { return joins[index(child)].is_handler; };
    if (!used.empty() &&
        (std::ranges::any_of(below, is_handler) || used.size() * below.size() > most_repair_parameters))
      return false;
    if (block.declarations.size() > 1 &&
        !work_.spend(census_[function.name].named, block.declarations.size() * join.known.size()))
      return false;
    for (const BlockId child : below) joins[index(child)].inherited = used;
    return true;
  }

  bool rename(Block& block) const {
    bool changed = false;
    for_each_atom(block, [&](Atom& atom) {
      if (!atom.is_var() || index(atom.var()) >= renamed_.size() || renamed_[index(atom.var())] == VarId::None) return;
      atom = Atom::of(renamed_[index(atom.var())]);
      changed = true;
    });
    return changed;
  }

  void repair(Function& function, const Dominators& dominators, const std::vector<Join>& joins) {
    walk_dominators(dominators, renamed_, [&](BlockId at) {
      Block& block = function[at];
      for (const VarId variable : joins[index(at)].inherited) {
        block.parameters.push_back(twin(program_, variable));
        renamed_.set(index(variable), block.parameters.back());
      }
      for (Edge& edge : block.terminator.edges) {
        for (const VarId variable : joins[index(edge.target)].inherited) edge.arguments.push_back(Atom::of(variable));
      }
      if (renamed_.mark() == 0) return true;
      rename(block);
      for_each_nested_block(program_, block, [&](FunctionId nested, Block& inner) {
        if (rename(inner)) work_.touch(nested);
      });
      return true;
    });
  }

  Workspace& work_;
  Program& program_;
  const Census& census_;
  Facts facts_;
  Copier copier_;
  ScopedTable<VarId> renamed_;
};

}  // namespace

// Inner functions go first, while the census still knows all the variables that they use.
void thread_jumps(Workspace& work) {
  Threader threader(work);
  const std::vector<FunctionId> functions = work.changed_functions();
  for (auto function = functions.rbegin(); function != functions.rend(); ++function) {
    if (work.program[*function].blocks.size() > 2) threader.run(*function);
  }
}

}  // namespace talc::optimise
