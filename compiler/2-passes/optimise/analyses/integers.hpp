// What holds of a function's integers: their ranges, the invariants of its loops, and which accesses are in bounds.
#pragma once

#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "compiler/2-passes/optimise/analyses/counters.hpp"
#include "compiler/2-passes/optimise/analyses/knowledge.hpp"

namespace talc::optimise {

// Invariants are guessed, assumed, and dropped if some edge into their loop fails to keep them, until all that are left
// hold. Forms that are passed in or out may mention any variable in scope.
class Integers {
 public:
  // What only guides a rewriting may go beyond what the checker could follow.
  enum class Use : std::uint8_t { Certifying, Rewriting };
  explicit Integers(const Shapes& shapes, Use use = Use::Certifying);

  // Of an integer or a length: where it is defined; at the end of a block; and anywhere in one.
  [[nodiscard]] Range range(const Atom& atom) const;
  [[nodiscard]] Range range(const Atom& atom, BlockId at) const;
  [[nodiscard]] Range range_throughout(const Atom& atom, BlockId at) const;
  // Nothing if it may not fit a word.
  [[nodiscard]] std::optional<Range> range(const Linear& form, BlockId at) const;
  // Whether the form is at least 0 at the end of a block.
  [[nodiscard]] bool proves(const Linear& goal, BlockId at) const;
  [[nodiscard]] bool proves(const Linear& goal, Way way) { return known_.proves(expanded(goal), along(way)); }
  // Whether the two are equal in the integers, so that nothing has wrapped.
  [[nodiscard]] bool equal(const Linear& left, const Linear& right) const;

  // Of a read or write of an array or a string.
  [[nodiscard]] bool is_in_bounds(const Declaration& access) const { return in_bounds_.contains(&access); }
  // Each is at least 0 at the loop's head, and mentions one of its parameters.
  [[nodiscard]] const std::vector<Linear>& invariants(BlockId head) const { return invariants_[index(head)]; }

 private:
  using Point = Knowledge::Point;
  struct Value {
    Linear form;
    Range range;
  };

  [[nodiscard]] Linear form(const Atom& atom) const { return expanded(shapes_.measure(atom)); }
  [[nodiscard]] Linear expanded(const Linear& form) const;
  [[nodiscard]] Range range(const Atom& atom, Point point) const;
  [[nodiscard]] Range whole_range(VarId variable) const;
  [[nodiscard]] bool is_measured(VarId variable) const;

  void sweep();
  Point enter(BlockId at);
  Point enter_loop(const LoopShape& loop, Point point);
  void join(BlockId at, std::size_t position);
  void define(VarId variable, Range range);
  void define(const Declaration& declaration, Point point);
  void define_arithmetic(Prim prim, const Declaration& declaration, Point point);
  Point pass_access(const Declaration& access, Point point);
  Point learn(Point point, const std::optional<Outcome>& outcome);
  Point along(Way way) { return learn(ends_[index(way.source)], shapes_.outcome(way)); }
  Range range_on(const std::vector<Way>& ways, std::size_t position);

  void guess(const LoopShape& loop);
  bool keeps(const LoopShape& loop, Way way, const Linear& invariant);
  bool drop_wrong_guesses();
  bool tighten();

  const Shapes& shapes_;
  Use use_;
  Knowledge known_;
  std::unordered_map<VarId, Value> values_;
  std::unordered_map<BlockId, Point> before_loop_;
  std::vector<Point> starts_;                    // by block
  std::vector<Point> ends_;                      // by block
  std::vector<std::vector<Linear>> invariants_;  // by head
  std::unordered_set<const Declaration*> in_bounds_;
  bool guessing_ = true;
};

}  // namespace talc::optimise
