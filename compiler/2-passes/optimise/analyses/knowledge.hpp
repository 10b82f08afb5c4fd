// Intervals and linear facts about atoms, and the search for a proof from them. It follows the checker's rules for
// linear blocks, so that what is proved here can be certified.
#pragma once

#include <unordered_map>
#include <vector>

#include "compiler/2-passes/optimise/analyses/linear.hpp"

namespace talc::optimise {

// Forms here mention only atoms: the variables that are not themselves equal to a form.
class Knowledge {
 public:
  // All that is known at one place in the code. Learning makes a new point, and leaves the old one as it was.
  enum class Point : std::uint32_t { Start };

  void add_atom(VarId atom, Range range) { atoms_[atom] = {range, ++births_, {}}; }
  [[nodiscard]] bool has_atom(VarId variable) const { return atoms_.contains(variable); }
  // A fact that holds wherever the atom is in scope.
  void attach(VarId atom, Linear fact) { atoms_.at(atom).facts.push_back(std::move(fact)); }
  // That the form is at least 0.
  Point learn(Point point, const Linear& fact);

  // Nothing if the form may not fit a word.
  [[nodiscard]] std::optional<Range> range(const Linear& form, Point point) const;
  // What the facts about just this sum say of it, which the intervals of its atoms may not show.
  [[nodiscard]] Range stated_range(const Linear& form, Point point) const;
  // Whether the form is sure to be at least 0.
  [[nodiscard]] bool proves(const Linear& goal, Point point) const;

 private:
  struct OfAtom {
    Range range;
    std::uint32_t birth;
    std::vector<Linear> facts;
  };
  // A narrower range for an atom or, without one, a fact.
  struct Step {
    Point previous;
    VarId atom;
    Range range;
    Linear fact;
  };

  Point add(Step step);
  [[nodiscard]] Range range(VarId atom, Point point) const;
  [[nodiscard]] Wide least(const Linear& form, Point point) const;
  bool search(const Linear& goal, Point point, unsigned depth, unsigned& fuel) const;

  std::unordered_map<VarId, OfAtom> atoms_;
  std::vector<Step> steps_{{}};
  std::uint32_t births_ = 0;
};

}  // namespace talc::optimise
