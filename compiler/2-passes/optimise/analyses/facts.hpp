// What the branches on the way to a block have shown about variables.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "compiler/2-passes/optimise/analyses/linear.hpp"
#include "compiler/calculi/ir/flow.hpp"

namespace talc::optimise {

// A set of the ways in which two integers may compare.
using Orderings = std::uint8_t;
constexpr Orderings below = 1;
constexpr Orderings same = 2;
constexpr Orderings above = 4;
constexpr Orderings any_ordering = below | same | above;

// Those for which a signed comparison is true; nothing for other primitives.
std::optional<Orderings> orderings_of(Prim prim);
// The comparison that is true for just these, of which there are one or two.
Prim comparison_for(Orderings orderings);
Orderings mirrored(Orderings orderings);

// Facts are learnt on the way down the dominator tree, and forgotten on the way back.
class Facts {
 public:
  explicit Facts(const Program& program) : of_(program.variables.size()) {}

  void define(const Declaration& declaration);
  [[nodiscard]] const Declaration* definition(const Atom& atom) const { return of(atom).definition; }

  // That the only way here was this edge of a Switch.
  struct Branch {
    Terminator* terminator = nullptr;
    std::size_t edge = 0;
    Block* target = nullptr;
    [[nodiscard]] const std::vector<std::int64_t>& cases() const { return as<Switch>(*terminator)->cases; }
    [[nodiscard]] bool is_fallback() const { return edge == cases().size(); }
  };
  void learn(const Program& program, Branch branch);
  // The latest Switch on a data value; its terminator is null if there was none.
  [[nodiscard]] Branch branch_on(const Atom& atom) const;

  [[nodiscard]] Range range(const Atom& atom) const;
  [[nodiscard]] Orderings compare(const Atom& left, const Atom& right) const;
  // The atom as a constant, if the branches have settled that; otherwise itself.
  [[nodiscard]] Atom value(const Program& program, const Atom& atom) const;

  [[nodiscard]] std::size_t mark() const { return facts_.size(); }
  void forget_since(std::size_t mark);

 private:
  static constexpr std::uint32_t none = 0xFFFFFFFF;
  struct OfVariable {
    const Declaration* definition = nullptr;
    std::uint32_t latest = none;
    Range range;
  };
  struct Fact {
    VarId subject;
    std::uint32_t previous;
    Range old_range;
    Atom other;
    Orderings orderings;
    Branch branch;
  };

  [[nodiscard]] const OfVariable& of(const Atom& atom) const {
    return atom.is_var() && index(atom.var()) < of_.size() ? of_[index(atom.var())] : unknown_;
  }
  [[nodiscard]] Range range_of_result(Prim prim, const Atoms& arguments) const;
  void add(const Atom& subject, const Atom& other, Orderings orderings, Branch branch);
  void relate(const Atom& left, const Atom& right, Orderings orderings);

  OfVariable unknown_;
  std::vector<OfVariable> of_;
  std::vector<Fact> facts_;
};

// Visits each block while `facts` holds what is known at its end.
void walk_with_facts(Program& program, Function& function, const Dominators& dominators, Facts& facts,
                     const std::function<void(BlockId)>& visit);

}  // namespace talc::optimise
