#include "compiler/3-backend/vectors/vectorise.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "compiler/3-backend/vectors/lanes.hpp"

namespace talc::backend {
namespace {

// A vector can't be spilled. One register is kept for the copy that a two-address instruction may need.
constexpr std::size_t most_vectors = tal::machine_floats - 1;

// The most vectors that the loop holds at once: its constants and sums throughout, and the rest until their last use.
std::size_t vector_pressure(const Function& function, const LaneCoder& coder, std::size_t sums) {
  std::set<Temp> constants;
  std::set<Temp> live;
  for (const Instruction& instruction : coder.setup.code) {
    if (function[instruction.result()].vector) constants.insert(instruction.result());
  }
  std::size_t peak = 0;
  for (auto instruction = coder.body.code.rbegin(); instruction != coder.body.code.rend(); ++instruction) {
    for (const Value& result : instruction->results) live.erase(result.temp);
    for_each_use(*instruction, [&](Temp temp) {
      if (function[temp].vector && !constants.contains(temp)) live.insert(temp);
    });
    peak = std::max(peak, live.size());
  }
  return constants.size() + sums + peak;
}

// The new blocks are: some tests, the loop, and the adding up of its sums. Each way out goes to the old loop's head.
class VectorBuilder {
 public:
  VectorBuilder(Function& function, BlockId head, const Bounds& bounds, const VectorLoop& loop, const ValueOf& value_of)
      : function_(function),
        head_(head),
        shapes_(bounds.shapes),
        bounds_(bounds),
        loop_(loop),
        value_of_(value_of),
        tests_(function, loop.accesses[0].declaration->span) {}

  bool attempt(unsigned width, bool assumes) {
    LaneCoder coder(function_, bounds_, loop_, value_of_, width, assumes);
    const Value counter = fresh({TypeId::Int});
    Values sums;
    for (std::size_t i = 0; i < loop_.sums.size(); ++i) sums.push_back(fresh({.type = TypeId::Float, .vector = true}));
    try {
      const Values later_sums = coder.write_round(counter, sums);
      if (vector_pressure(function_, coder, sums.size()) > most_vectors) return false;
      build(coder, counter, sums, later_sums);
      return true;
    } catch (const NoLanes&) {
      return false;
    }
  }

 private:
  Value fresh(Temporary temporary) { return Value::of(function_.add(temporary)); }

  // Where a parameter of the loop is among those of its selected head.
  [[nodiscard]] std::size_t slot_of(std::size_t position) const {
    const std::vector<Temp>& selected = function_[head_].parameters;
    const Value parameter = value_of_(ir::Atom::of(shapes_.function[loop_.shape.head].parameters[position]));
    return index(std::ranges::find(selected, parameter.temp) - selected.begin());
  }

  void finish(BlockId block, Writer& writer, std::vector<Edge> edges) {
    function_[block].code = std::exchange(writer.code, {});
    function_[block].edges = std::move(edges);
  }

  void redirect_entries() {
    Block entrance;
    for (const Temp parameter : function_[head_].parameters) {
      start_.push_back(fresh(function_[parameter]));
      entrance.parameters.push_back(start_.back().temp);
    }
    at_ = function_.add(std::move(entrance));
    for (Block& block : function_.blocks) {
      const bool is_inside = block.source != ir::BlockId::None && shapes_.loops.holds(loop_.shape.head, block.source);
      for (Edge& edge : block.edges) edge.target = edge.target == head_ && !is_inside ? at_ : edge.target;
    }
  }

  void give_up_if(tal::Condition condition, Value left, Value right) {
    tests_.emit(Op::Branch, {left, right}).condition = negate(condition);
    const BlockId next = function_.add(Block{});
    finish(std::exchange(at_, next), tests_, {{next}, {head_, start_}});
  }

  void give_up_if_within(Value value, optimise::Range range, bool inside) {
    if (range.low != 0) value = tests_.arithmetic(tal::ArithOp::Add, value, Value::integer(-range.low));
    give_up_if(inside ? tal::Condition::BelowEqual : tal::Condition::Above, tests_.in_register(value, TypeId::Int),
               Value::integer(range.high - range.low));
  }

  // Where the distance is not a constant, it alone is tested: it is seldom small.
  void test_hazard(const LaneCoder& coder, const VectorLoop::Hazard& hazard) {
    if (!hazard.distance.is_constant())
      return give_up_if_within(coder.scalar(tests_, hazard.distance), hazard.range, true);
    const Value first = tests_.in_register(value_of_(hazard.first), shapes_.program.type_of(hazard.first));
    give_up_if(tal::Condition::Equal, first,
               tests_.in_register(value_of_(hazard.second), shapes_.program.type_of(hazard.second)));
  }

  void build(LaneCoder& coder, Value counter, const Values& sums, const Values& later_sums) {
    const optimise::Limit& limit = loop_.shape.limit.value();
    const std::size_t slot = slot_of(limit.counter.position);
    redirect_entries();
    // The end of the last round must not wrap, which a bound that is known only from above might.
    const auto fits = [&](optimise::Way way) {
      return bounds_.integers.range(limit.bound() - loop_.turns(), way.source).has_value();
    };
    if (!std::ranges::all_of(loop_.shape.entries, fits)) {
      give_up_if(tal::Condition::Greater, start_[slot], coder.scalar(tests_, limit.bound() - limit.bound().constant));
    }
    const Value last = coder.scalar(tests_, limit.bound() - (loop_.turns() - 1));
    give_up_if(tal::Condition::Greater, start_[slot], last);
    for (const VectorLoop::Hazard& hazard : loop_.hazards) test_hazard(coder, hazard);
    for (const auto& [variable, range] : coder.assumed)
      give_up_if_within(value_of_(ir::Atom::of(variable)), range, false);

    const BlockId round = function_.add(Block{{counter.temp}});
    const BlockId after = function_.add(Block{});
    const Value next = coder.body.arithmetic(tal::ArithOp::Add, counter, Value::integer(loop_.turns()));
    Edge in{round, {start_[slot]}};
    Edge again{round, {next}};
    for (std::size_t i = 0; i < sums.size(); ++i) {
      function_[round].parameters.push_back(sums[i].temp);
      in.arguments.push_back(
          coder.setup.packed(tal::PackedOp::Splat, {coder.setup.in_register(Value::of(Form::Real, 0), TypeId::Float)}));
      again.arguments.push_back(later_sums[i]);
    }
    coder.setup.emit(Op::Jump, {});
    finish(at_, coder.setup, {in});
    coder.body.emit(Op::Branch, {next, last}).condition = tal::Condition::LessEqual;
    finish(round, coder.body, {again, {after}});
    claim(round, function_[head_].parameters[slot], last);
    conclude(after, slot, next, later_sums);
  }

  // The old loop's claims about its counter hold of the new one's, which also leaves room for a whole round.
  void claim(BlockId round, Temp old_counter, Value last) {
    const Temp counter = function_[round].parameters[0];
    std::vector<Claim> claims{last.is_temp() ? Claim{0, {{last.temp, 1}, {counter, -1}}}
                                             : Claim{last.bits, {{counter, -1}}}};
    for (Claim old : function_[head_].claims) {
      const auto term = std::ranges::find(old.terms, old_counter, &Claim::Term::temp);
      if (term == old.terms.end() || term->coefficient < 0) continue;
      term->temp = counter;
      claims.push_back(std::move(old));
    }
    function_[round].claims = std::move(claims);
    function_[round].keeps_test = function_[head_].keeps_test = true;
  }

  Value total_of(Value sum) {
    sum = tests_.packed(tal::PackedOp::Add64, {tests_.packed(tal::PackedOp::ZipHigh64, {sum, sum}), sum});
    return tests_.emit(Op::Reinterpret, {tests_.packed(tal::PackedOp::Low, {sum})}, {TypeId::Int});
  }

  void conclude(BlockId after, std::size_t counter_slot, Value next, const Values& sums) {
    Values arguments = start_;
    for (const optimise::Counter& other : loop_.shape.counters) {
      Value& value = arguments[slot_of(other.position)];
      if (slot_of(other.position) == counter_slot) continue;
      const Value turns = tests_.arithmetic(tal::ArithOp::Sub, next, start_[counter_slot]);
      value = tests_.arithmetic(tal::ArithOp::Add,
                                tests_.arithmetic(tal::ArithOp::Mul, turns, Value::integer(other.step)), value);
    }
    arguments[counter_slot] = next;
    for (std::size_t i = 0; i < sums.size(); ++i) {
      Value& value = arguments[slot_of(loop_.sums[i].position)];
      value = tests_.arithmetic(tal::ArithOp::Add, total_of(sums[i]), value);
      if (const std::optional<std::int64_t> mask = loop_.sums[i].mask)
        value = tests_.arithmetic(tal::ArithOp::And, value, Value::integer(*mask));
    }
    tests_.emit(Op::Jump, {});
    finish(after, tests_, {{head_, arguments}});
  }

  Function& function_;
  BlockId head_;
  const optimise::Shapes& shapes_;
  const Bounds& bounds_;
  const VectorLoop& loop_;
  const ValueOf& value_of_;
  Writer tests_;
  BlockId at_ = BlockId::None;
  Values start_;  // the old loop's first arguments
};

}  // namespace

void vectorise(Function& function, BlockId head, const Bounds& bounds, const optimise::LoopShape& loop,
               const ValueOf& value_of) {
  const std::optional<VectorLoop> suitable = vector_loop(bounds, loop);
  if (!suitable) return;
  VectorBuilder builder(function, head, bounds, *suitable, value_of);
  if (!suitable->on_bytes) {
    builder.attempt(64, false);
    return;
  }
  for (const bool assumes : {false, true}) {
    for (const unsigned width : {8U, 16U, 32U}) {
      if (builder.attempt(width, assumes)) return;
    }
  }
}

}  // namespace talc::backend
