// Shares common subexpressions: pure operations, and loads that no store or call has made stale.
#include <algorithm>
#include <bit>
#include <deque>
#include <unordered_map>
#include <utility>

#include "compiler/2-passes/optimise/analyses/dominator_walk.hpp"
#include "compiler/2-passes/optimise/analyses/regions.hpp"
#include "compiler/2-passes/optimise/edit.hpp"
#include "compiler/2-passes/optimise/passes.hpp"
#include "compiler/2-passes/optimise/scalars/algebra.hpp"
#include "compiler/calculi/ir/effects.hpp"

namespace talc::optimise {
namespace {

constexpr std::size_t most_elements_followed = 24;

struct Expression {
  std::size_t operation;  // a Prim, or a field counted from prim_count
  Atom first;
  Atom second = {};
  bool operator==(const Expression&) const = default;
};

struct HashOfExpression {
  std::size_t operator()(const Expression& key) const {
    constexpr std::size_t odd = 0x9E3779B97F4A7C15;
    return (key.operation * odd + index(key.first.bits)) * odd + index(key.second.bits);
  }
};

class Sharer {
 public:
  explicit Sharer(Program& program) : program_(program), same_as_(program.variables.size(), VarId::None) {}

  bool run(Function& function) {
    const Dominators dominators(function);
    const std::vector<Regions> written = written_on_the_way(program_, function, dominators);
    dominators_ = &dominators;
    known_ = decltype(known_)();  // clear() would keep, and wipe, the buckets of the largest function
    elements_.clear();
    bool changed = false;
    walk_dominators(dominators, written_at_, [&](BlockId at) {
      block_ = at;
      write(written[index(at)]);
      for (Declaration& declaration : function[at].declarations) {
        if (!steps_counter(function[at], at, declaration)) changed |= visit(declaration);
      }
      return true;
    });
    return changed;
  }

 private:
  struct Known {
    Atom value;
    BlockId block;
    std::uint32_t time;
  };

  // A counter's step stays at the end of its loop: `i + 1` in an index becomes a displacement, and costs nothing.
  static bool steps_counter(const Block& block, BlockId at, const Declaration& declaration) {
    const Terminator& last = block.terminator;
    return is<Jump>(last) && last.edges[0].target <= at && prim_of(&declaration) == Prim::Add &&
           is_constant(declaration.arguments[1]) &&
           std::ranges::count(last.edges[0].arguments, Atom::of(declaration.results[0])) != 0;
  }

  [[nodiscard]] Atom canonical(const Atom& atom) const {
    return atom.is_var() && same_as_[index(atom.var())] != VarId::None ? Atom::of(same_as_[index(atom.var())]) : atom;
  }

  std::optional<Expression> expression_of(const Declaration& declaration) {
    const Atoms& arguments = declaration.arguments;
    if (const Project* project = as<Project>(declaration))
      return Expression{prim_count + project->field, canonical(arguments[0])};
    const std::optional<Prim> prim = prim_of(&declaration);
    if (!prim || !has_result(*prim) || prim == Prim::Select || is_comparison(&declaration) ||
        makes_mutable(program_, declaration))
      return std::nullopt;
    Expression key{index(*prim), canonical(arguments[0]), arguments.size() > 1 ? canonical(arguments[1]) : Atom()};
    if (commutes(*prim) && key.second.is_var() && key.second.bits < key.first.bits) std::swap(key.first, key.second);
    return key;
  }

  void write(Regions regions) {
    ++now_;
    for (; regions != 0; regions &= regions - 1) written_at_.set(index(std::countr_zero(regions)), now_);
  }

  [[nodiscard]] bool holds(const Known& known, Regions regions) const {
    for (; regions != 0; regions &= regions - 1) {
      if (written_at_[index(std::countr_zero(regions))] > known.time) return false;
    }
    return dominators_->dominates(known.block, block_);
  }

  void remember(const Expression& key, const Atom& value) {
    known_[key] = {canonical(value), block_, now_};
    if (key.operation != index(Prim::ArrayGet) || std::ranges::count(elements_, key) != 0) return;
    if (elements_.size() == most_elements_followed) elements_.pop_front();
    elements_.push_back(key);
  }

  // An index, as a variable or None, and a constant added to it.
  [[nodiscard]] std::pair<VarId, std::int64_t> split(const Atom& subscript) const {
    if (!subscript.is_var()) return {VarId::None, subscript.bits};
    const auto found = offsets_.find(subscript.var());
    return found != offsets_.end() ? found->second : std::pair(subscript.var(), std::int64_t{0});
  }

  // An element at another index outlives a store, whether or not the arrays are one.
  void store(const Declaration& declaration) {
    const Regions written = regions_written(program_, declaration);
    std::vector<Known*> spared;
    for (std::size_t i = 0; prim_of(&declaration) == Prim::ArraySet && i < elements_.size(); ++i) {
      const auto [base, offset] = split(canonical(declaration.arguments[1]));
      const auto [other_base, other_offset] = split(elements_[i].second);
      Known& known = known_.at(elements_[i]);
      const bool same_type = program_.type_of(elements_[i].first) == program_.type_of(declaration.arguments[0]);
      if (same_type && base == other_base && offset != other_offset && holds(known, written)) spared.push_back(&known);
    }
    write(written);
    for (Known* known : spared) *known = {known->value, block_, now_};
  }

  void remember_stores(const Declaration& declaration) {
    const Atoms& arguments = declaration.arguments;
    if (const Assign* assign = as<Assign>(declaration)) {
      remember({prim_count + assign->field, canonical(arguments[0])}, arguments[1]);
    } else if (prim_of(&declaration) == Prim::ArraySet) {
      remember({index(Prim::ArrayGet), canonical(arguments[0]), canonical(arguments[1])}, arguments[2]);
    } else if (is<MakeRecord>(declaration) && makes_mutable(program_, declaration)) {
      for (std::size_t i = 0; i < arguments.size(); ++i)
        remember({prim_count + i, Atom::of(declaration.results[0])}, arguments[i]);
    }
  }

  bool visit(Declaration& declaration) {
    const std::optional<Expression> key = expression_of(declaration);
    if (!key) {
      store(declaration);
      remember_stores(declaration);
      return false;
    }
    const VarId result = declaration.results[0];
    if (key->operation == index(Prim::Add) && key->first.is_var() && is_constant(key->second)) {
      offsets_[result] = {key->first.var(), key->second.bits};
    }
    const auto found = known_.find(*key);
    if (found == known_.end() || !holds(found->second, regions_read(program_, declaration))) {
      remember(*key, Atom::of(result));
      return false;
    }
    const Atom& value = found->second.value;
    if (!program_.types.subtype(program_.type_of(value), program_[result].type)) return false;
    if (value.is_var()) same_as_[index(result)] = value.var();
    declaration = copy_of(result, value, declaration.span);
    return true;
  }

  Program& program_;
  std::vector<VarId> same_as_;
  std::unordered_map<Expression, Known, HashOfExpression> known_;
  std::unordered_map<VarId, std::pair<VarId, std::int64_t>> offsets_;
  std::deque<Expression> elements_;  // the latest that were read or written
  ScopedTable<std::uint32_t> written_at_{region_count, 0};
  const Dominators* dominators_ = nullptr;
  BlockId block_ = BlockId::Entry;
  std::uint32_t now_ = 0;
};

}  // namespace

void share(Workspace& work) {
  Sharer sharer(work.program);
  for (const FunctionId id : work.changed_functions()) {
    if (sharer.run(work.program[id])) work.touch(id);
  }
}

}  // namespace talc::optimise
