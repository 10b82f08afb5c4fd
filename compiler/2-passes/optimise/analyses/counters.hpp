// How loops count: which parameters step by a constant, and which test ends the loop.
#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "compiler/2-passes/optimise/analyses/linear.hpp"
#include "compiler/2-passes/optimise/analyses/loops.hpp"

namespace talc::optimise {

// One edge, by the block that it leaves.
struct Way {
  BlockId source;
  std::size_t edge;
};

// An integer comparison, as it is known to come out on one edge of a Switch. Greater and its kin are turned round.
struct Outcome {
  Prim relation;  // Equal, NotEqual, Less, LessEqual or Below
  Atom left;
  Atom right;
};
// Nothing if the declaration is no comparison of integers, or Below fails.
std::optional<Outcome> outcome_of(const Declaration* test, bool holds);

// A parameter of a loop's head, to which each turn adds the same constant.
struct Counter {
  std::size_t position;
  VarId variable;
  std::int64_t step;
};

// A test that each turn passes before it goes round.
struct Limit {
  Counter counter;
  Way stay;
  // The loop goes on while this is at least 0. It is the counter, with the sign opposite to its step's, plus what the
  // loop leaves alone.
  Linear slack;
  bool by_equality;  // in fact it goes on while slack + 1 is not 0, which is the same if that starts at 0 or above

  [[nodiscard]] std::int64_t direction() const { return counter.step > 0 ? 1 : -1; }
  // The counter's last value that passes the test.
  [[nodiscard]] Linear bound() const { return slack.without(counter.variable) * direction(); }
};

struct LoopShape {
  BlockId head;
  std::vector<BlockId> blocks = {};  // in reverse postorder, without those of inner loops
  std::vector<Way> entries = {};
  std::vector<Way> latches = {};
  bool innermost = true;
  bool plain = true;  // no handler leads into it or its head, and it binds no function or type
  bool calls = false;
  std::size_t size = 0;
  std::vector<Counter> counters = {};
  std::optional<Limit> limit = {};

  [[nodiscard]] const Counter* counter(VarId variable) const;
};

// A function's definitions, edges and loops. The function must not change while this is in use.
class Shapes {
 public:
  Shapes(const Program& subject, const Function& code);

  // Through copies. Null for a parameter, a constant, or a variable of another function.
  [[nodiscard]] const Declaration* definition(const Atom& atom) const;
  [[nodiscard]] Atom original(Atom atom) const;
  // None for a variable of another function.
  [[nodiscard]] BlockId home(VarId variable) const;
  [[nodiscard]] bool varies(const LoopShape& loop, const Atom& atom) const;

  // The integer, modulo 2⁶⁴, over what the loop leaves alone and the variables that it has no linear definition for.
  [[nodiscard]] Linear form_in(const LoopShape& loop, const Atom& atom, unsigned depth = 8) const;
  // Whether the loop leaves alone all the form's variables.
  [[nodiscard]] bool is_steady(const LoopShape& loop, const Linear& form) const;
  // The argument for a parameter of the head, if every way into the loop brings the same.
  [[nodiscard]] std::optional<Atom> start_of(const LoopShape& loop, std::size_t position) const;
  // An integer as itself, and an array or a string as its length.
  [[nodiscard]] Linear measure(const Atom& atom) const;

  [[nodiscard]] const Edge& operator[](Way way) const { return function[way.source].terminator.edges[way.edge]; }
  [[nodiscard]] const std::vector<Way>& ways_to(BlockId block) const { return ways_[index(block)]; }
  [[nodiscard]] bool is_handler(BlockId block) const { return is_handler_[index(block)]; }
  [[nodiscard]] std::optional<Outcome> outcome(Way way) const;
  // Whether every path to the block takes that edge.
  [[nodiscard]] bool lies_beyond(Way way, BlockId block) const;

  [[nodiscard]] const std::vector<LoopShape>& all() const { return shapes_; }
  // The innermost loop that holds a block, or null.
  [[nodiscard]] const LoopShape* loop_of(BlockId block) const;

  const Program& program;
  const Function& function;
  const Dominators dominators;
  const Loops loops;

 private:
  struct Binder {
    BlockId block;
    const Declaration* declaration;
  };

  void survey(BlockId at);
  void find_counters(LoopShape& loop) const;
  [[nodiscard]] std::optional<Limit> limit_at(const LoopShape& loop, Way stay) const;

  std::unordered_map<VarId, Binder> binders_;
  std::vector<std::vector<Way>> ways_;
  std::vector<bool> is_handler_;
  std::vector<LoopShape> shapes_;
  std::vector<std::size_t> shape_at_;  // by head
};

}  // namespace talc::optimise
