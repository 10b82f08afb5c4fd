// Code that computes a loop's values for several turns at once, in lanes of one width. A lane holds its integer modulo
// 2 to that width, which is enough for sums, products and masks; shifts right and comparisons need all of it to fit.
#pragma once

#include <map>
#include <stdexcept>

#include "compiler/3-backend/vectors/vector_loop.hpp"
#include "compiler/3-backend/vectors/vectorise.hpp"

namespace talc::backend {

// Thrown when the machine has no way to do something in lanes of this width.
struct NoLanes : std::exception {};

// Appends instructions to a list.
class Writer {
 public:
  Writer(Function& function, Span span) : function_(function), span_(span) {}

  Instruction& emit(Op op, Values operands);
  Value emit(Op op, Values operands, Temporary result);
  Value in_register(Value value, TypeId type) { return value.is_temp() ? value : emit(Op::Move, {value}, {type}); }
  Value arithmetic(tal::ArithOp op, Value left, Value right);
  Value packed(tal::PackedOp op, Values operands);

  std::vector<Instruction> code;

 private:
  Function& function_;
  Span span_;
};

class LaneCoder {
 public:
  // `assumes` lets it suppose that the loop's unknown constants are small.
  LaneCoder(Function& function, const Bounds& bounds, const VectorLoop& loop, const ValueOf& value_of, unsigned width,
            bool assumes);

  // One round, from this value of the counter. Gives the sums' vectors as they are afterwards.
  Values write_round(Value counter, Values sums);
  // A form over what the loop leaves alone, computed by `writer`.
  Value scalar(Writer& writer, const optimise::Linear& form) const;

  Writer setup;  // before the loop
  Writer body;
  std::map<ir::VarId, optimise::Range> assumed;  // to be tested before the loop

 private:
  using Range = optimise::Range;
  using Access = VectorLoop::Access;
  // All ones in the lanes where something holds or, if `negated`, where it does not.
  struct Mask {
    Value lanes;
    bool negated = false;
  };
  using Condition = std::optional<Mask>;  // nothing if it always holds

  // lane_values.cpp
  Range range(const ir::Atom& copy, Range guess);
  Range range(const ir::Atom& atom) { return range(atom, Range::of_signed_bits(11)); }
  Range computed_range(const ir::Atom& atom);
  [[nodiscard]] bool is_partial_sum(const ir::Atom& atom) const;
  Value lanes(const ir::Atom& copy);
  Value increase(const ir::Atom& copy);
  Value compute(const ir::Atom& atom);
  Value compute(Prim prim, const ir::Atoms& arguments, bool in_sum);
  Value product(const ir::Atom& left, const ir::Atom& right);
  Value shifted(Prim prim, Value value, std::int64_t count);
  Value shifted_right(Prim prim, const ir::Atom& value, std::int64_t count);
  Value choice(const ir::Atoms& arguments, bool in_sum);
  Value joined(const ir::Atom& parameter);
  Mask compared(const optimise::Outcome& test);
  Mask mask_of(const ir::Atom& flag);
  Condition condition_of(ir::BlockId block);
  Condition condition_of(optimise::Way way);
  Mask both(Mask first, Mask second);
  Value blended(Mask mask, Value chosen, Value otherwise);

  // lanes.cpp
  Value sized(tal::PackedOp for_bytes, Value left, Value right);
  Value constant(std::int64_t bits, unsigned width);
  Value constant(std::int64_t bits) { return constant(bits, width_); }
  Value spread(const ir::Atom& atom);
  Value place(const Access& access);
  Value load(const Access& access);
  Value narrowed(std::vector<Value> parts);
  Value added_up(Value total, const ir::Atom& next);
  void write_part(std::map<const Access*, std::vector<Value>>& stored, Values& sums);

  const optimise::Shapes& shapes_;
  const optimise::Integers& integers_;
  const VectorLoop& loop_;
  const ValueOf& value_of_;
  unsigned width_;
  bool assumes_;
  Value counter_;
  unsigned part_ = 0;  // which of a round's vectors is being made
  std::map<std::int64_t, Value> constants_;
  std::map<ir::VarId, Value> spread_;
  std::map<ir::VarId, Range> ranges_;
  std::vector<std::pair<optimise::Linear, Value>> subscripts_;
  std::vector<std::pair<ir::Atom, Value>> sequences_;
  // Of the present part.
  std::map<ir::VarId, Value> values_;
  std::map<ir::BlockId, Condition> conditions_;
  std::map<ir::BlockId, Mask> branches_;
};

}  // namespace talc::backend
