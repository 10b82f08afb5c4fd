// Propagates copies and constants, and folds primitives, known fields and known switches. It leaves what it
// makes useless to remove_dead.
#include <algorithm>

#include "compiler/2-passes/optimise/analyses/dominator_walk.hpp"
#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/passes.hpp"
#include "compiler/2-passes/optimise/scalars/algebra.hpp"
#include "compiler/2-passes/optimise/scalars/switches.hpp"

namespace talc::optimise {
namespace {

constexpr std::size_t most_parameters_compared = 12;

class Simplifier {
 public:
  explicit Simplifier(Workspace& work)
      : work_(work), program_(work.program), facts_(program_), replaced_(program_.variables.size()) {}

  void run() {
    for (const FunctionId global : program_.globals) visit(global);
  }

 private:
  // The edges, still in use, that lead to a block.
  struct Arrivals {
    boost::container::small_vector<Facts::Branch, 2> edges;
    bool others = false;  // from later blocks, or as a handler
  };

  void replace(VarId variable, const Atom& value) {
    if (index(variable) >= replaced_.size()) return;
    replacements_.push_back(value);
    replaced_[index(variable)] = static_cast<std::uint32_t>(replacements_.size());
  }

  bool resolve(Atom& atom) const {
    if (!atom.is_var() || index(atom.var()) >= replaced_.size() || replaced_[index(atom.var())] == 0) return false;
    atom = replacements_[replaced_[index(atom.var())] - 1];
    return true;
  }

  void bind(VarId variable) {
    if (program_[variable].type == TypeId::Unit) replace(variable, Atom::unit());
  }

  // Whether there is nothing to do for a function and those nested in it.
  bool is_settled(FunctionId id) const {
    if (work_.changed(id)) return false;
    bool settled = true;
    for (const Block& block : program_[id].blocks) {
      for (const Declaration& declaration : block.declarations) settled = settled && !is<Fix>(declaration);
      for_each_atom(block, [&](Atom atom) { settled = settled && !resolve(atom); });
    }
    return settled;
  }

  void visit(FunctionId id) {
    prefetch(program_[id]);
    if (is_settled(id)) return;
    Function& function = program_[id];
    if (function.blocks.size() == 1) {
      if (visit(function.blocks[0])) work_.touch(id);
      return;
    }
    std::vector<Arrivals> arrivals(function.blocks.size());
    for (std::size_t i = 0; i < arrivals.size(); ++i) {
      for_each_successor(function.blocks[i], [&](BlockId next) { arrivals[index(next)].others |= index(next) <= i; });
    }
    walk_dominators(Dominators(function), facts_, [&](BlockId at) {
      Block& block = function[at];
      const Arrivals& arrived = arrivals[index(at)];
      if (at != BlockId::Entry && !arrived.others) {
        if (arrived.edges.empty()) return false;
        arrive(block, arrived);
      }
      if (visit(block)) work_.touch(id);
      for (std::size_t i = 0; i < block.terminator.edges.size(); ++i) {
        const BlockId next = block.terminator.edges[i].target;
        arrivals[index(next)].edges.push_back({&block.terminator, i, &function[next]});
      }
      if (block.handler != BlockId::None) arrivals[index(block.handler)].others = true;
      return true;
    });
  }

  static const Atom& argument(const Facts::Branch& branch, std::size_t i) {
    return branch.terminator->edges[branch.edge].arguments[i];
  }

  // An earlier parameter that always has the same value, at a type as good.
  VarId double_of(const Block& block, const Arrivals& arrived, std::size_t i) {
    for (std::size_t other = 0; other < std::min(i, most_parameters_compared); ++other) {
      const auto alike = [&](const Facts::Branch& branch) {
        const Atom& value = argument(branch, other);
        return value == argument(branch, i) ||
               (is_narrowed(value) && argument(branch, i) == branch.terminator->arguments[0]);
      };
      const VarId candidate = block.parameters[other];
      if (arrived.edges.size() > 1 && std::ranges::all_of(arrived.edges, alike) &&
          program_.types.subtype(program_[candidate].type, program_[block.parameters[i]].type))
        return candidate;
    }
    return VarId::None;
  }

  void arrive(const Block& block, const Arrivals& arrived) {
    const Facts::Branch& first = arrived.edges[0];
    for (std::size_t i = 0; i < block.parameters.size(); ++i) {
      const auto agrees = [&](const Facts::Branch& branch) { return argument(branch, i) == argument(first, i); };
      const auto has_type = [&](const Facts::Branch& branch) {
        return argument(branch, i).is_var() &&
               program_.type_of(argument(branch, i)) == program_.type_of(argument(first, i));
      };
      if (!is_narrowed(argument(first, i)) && std::ranges::all_of(arrived.edges, agrees)) {
        replace(block.parameters[i], argument(first, i));
      } else if (const VarId earlier = double_of(block, arrived, i); earlier != VarId::None) {
        Atom value = Atom::of(earlier);
        resolve(value);
        replace(block.parameters[i], value);
      } else if (std::ranges::all_of(arrived.edges, has_type)) {
        program_[block.parameters[i]].type = program_.type_of(argument(first, i));
      }
    }
    if (arrived.edges.size() == 1 && is<Switch>(*first.terminator)) facts_.learn(program_, first);
  }

  bool visit(Block& block) {
    bool changed = false;
    const auto resolve_all = [&](auto& code) { for_each_atom(code, [&](Atom& atom) { changed |= resolve(atom); }); };
    for (const VarId parameter : block.parameters) bind(parameter);
    for (Declaration& declaration : block.declarations) {
      resolve_all(declaration);
      changed |= rewrite(declaration);
      if (is<Copy>(declaration)) replace(declaration.results[0], declaration.arguments[0]);
      for (const VarId result : declaration.results) bind(result);
      facts_.define(declaration);
      if (const Fix* fix = as<Fix>(declaration)) {
        for (const FunctionId nested : fix->functions) visit(nested);
      }
    }
    resolve_all(block.terminator);
    return simplify_switch(program_, facts_, block.terminator) || changed;
  }

  bool rewrite(Declaration& declaration) {
    const Project* project = as<Project>(declaration);
    if (project == nullptr) return simplify_primitive(program_, facts_, declaration);
    const Declaration* record = facts_.definition(declaration.arguments[0]);
    if (record == nullptr || !is<MakeRecord>(*record)) return false;
    if (program_.types.fields(program_[record->results[0]].type)[project->field].writable) return false;
    declaration = copy_of(declaration.results[0], record->arguments[project->field], declaration.span);
    return true;
  }

  Workspace& work_;
  Program& program_;
  Facts facts_;
  std::vector<std::uint32_t> replaced_;  // by variable: its place in `replacements_`, from 1
  std::vector<Atom> replacements_;
};

}  // namespace

void simplify(Workspace& work) { Simplifier(work).run(); }

}  // namespace talc::optimise
