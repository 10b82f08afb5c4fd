// Copies of short blocks. A copy defines the same temporaries as its original, with the same ones live around them.
#include <algorithm>
#include <optional>
#include <utility>

#include "compiler/3-backend/layout/flow.hpp"

namespace talc::backend {
namespace {

constexpr std::size_t max_copied_return = 4;
constexpr std::size_t max_copied_test = 10;
constexpr std::size_t max_retests = 4;
constexpr std::size_t max_steps = 2;

// An Unpack binds a variable, so it must stand once.
bool may_copy(const Block& block, std::size_t max_length) {
  const auto unique = [](const Instruction& instruction) {
    return instruction.op == Op::Call || instruction.op == Op::Unpack || instruction.op == Op::Malloc;
  };
  return block.code.size() <= max_length && std::ranges::none_of(block.code, unique);
}

BlockId redirect_to_copy(Function& function, Exit exit, BlockId original) {
  const Block& block = function[original];
  const BlockId copy = function.add(Block{block.parameters, block.code, block.edges});
  function[exit.block].edges[exit.edge].target = copy;
  return copy;
}

bool copy_return(Function& function, BlockId id) {
  const Block& block = function[id];
  if (block.last().op != Op::Return || block.predecessors.size() < 2 || !may_copy(block, max_copied_return))
    return false;
  const auto predecessors = block.predecessors;
  for (const Exit exit : predecessors) {
    const bool brings_values = !function[exit.block].edges[exit.edge].arguments.empty();
    if (brings_values || function[exit.block].last().op == Op::Jump) redirect_to_copy(function, exit, id);
  }
  return true;
}

// Gives an edge a block of its own.
void split_edge(Function& function, Exit exit) {
  const BlockId target = function[exit.block].edges[exit.edge].target;
  Block middle{{}, {{Op::Jump}}, {{target}}};
  for (const Temp parameter : function[target].parameters) {
    middle.parameters.push_back(function.add(function[parameter]));
    middle.edges[0].arguments.push_back(Value::of(middle.parameters.back()));
  }
  const BlockId id = function.add(std::move(middle));
  function[exit.block].edges[exit.edge].target = id;
}

// `while c do b` becomes `if c then do b while c`: one branch an iteration, and no set-up for a loop that never runs.
bool rotate(Function& function, BlockId id, std::size_t arranged) {
  const Block& head = function[id];
  if (!head.head || head.keeps_test || head.cold || head.last().op != Op::Branch || !may_copy(head, max_copied_test))
    return false;
  const auto stays = [&](const Edge& edge) {
    return index(edge.target) < arranged && !leaves_loop(function, id, edge.target);
  };
  if (stays(head.edges[0]) == stays(head.edges[1])) return false;
  const Exit inwards{id, stays(head.edges[0]) ? 0U : 1U};
  const BlockId body = head.edges[inwards.edge].target;
  std::vector<Exit> latches;
  std::ranges::copy_if(head.predecessors, std::back_inserter(latches), [&](Exit exit) { return exit.block >= id; });
  if (body <= id || function[body].informed || latches.size() > max_retests) return false;

  if (function[body].predecessors.size() > 1) split_edge(function, inwards);
  for (const Exit latch : latches) function[redirect_to_copy(function, latch, id)].retest = true;
  std::vector<Claim>& claims = function[function[id].edges[inwards.edge].target].claims;
  if (!function[function[id].edges[inwards.edge].target].head) {
    claims = std::exchange(function[id].claims, {});
    claims.insert(claims.end(), function[id].claims_after_test.begin(), function[id].claims_after_test.end());
  }
  return true;
}

// The position among the edge's arguments of what the instruction gives, if it only adds a literal to one of them.
std::optional<std::size_t> stepped_argument(const Instruction& instruction, const Edge& edge) {
  const bool steps = instruction.op == Op::Arith && instruction.arith == tal::ArithOp::Add && !instruction.narrow &&
                     instruction.operands[1].form == Form::Integer;
  if (!steps || std::ranges::count(edge.arguments, instruction.results[0]) != 1) return std::nullopt;
  return std::ranges::find(edge.arguments, instruction.results[0]) - edge.arguments.begin();
}

void step_back(Function& function, Exit entry, std::size_t argument, Instruction step) {
  Block& source = function[entry.block];
  Value& start = source.edges[entry.edge].arguments[argument];
  if (!start.is_temp()) {
    start.bits = *fold(Prim::Sub, std::array{start.bits, step.operands[1].bits});
    return;
  }
  step.arith = tal::ArithOp::Sub;
  step.operands[0] = start;
  step.results[0] = start = Value::of(function.add(Temporary{TypeId::Int}));
  source.code.insert(source.code.end() - 1, std::move(step));
}

// A step that is undone before the branch into its loop would miss what that branch shows of the counter.
bool split_entries(Function& function, BlockId id) {
  if (!function[id].head || function[id].claims.empty() || !function[function[id].loop].innermost) return false;
  const auto predecessors = function[id].predecessors;
  bool changed = false;
  for (const Exit exit : predecessors) {
    const Block& source = function[exit.block];
    const bool brings_variable = std::ranges::any_of(source.edges[exit.edge].arguments, &Value::is_temp);
    if (exit.block >= id || source.last().op != Op::Branch || !brings_variable || source.edges[exit.edge].target != id)
      continue;
    const Edge entry = source.edges[exit.edge];
    const BlockId middle = function.add(Block{{}, {{Op::Jump}}, {entry}});
    function[middle].code[0].span = function[exit.block].last().span;
    function[exit.block].edges[exit.edge] = {middle};
    changed = true;
  }
  return changed;
}

// In terms of what the step is added to.
void restate(std::vector<Claim>& claims, const Instruction& step) {
  for (Claim& claim : claims) {
    for (Claim::Term& term : claim.terms) {
      if (term.temp != step.result()) continue;
      term.temp = step.operands[0].temp;
      claim.constant =
          *fold(Prim::Add, std::array{claim.constant, *fold(Prim::Mul, std::array<std::int64_t, 2>{
                                                                           term.coefficient, step.operands[1].bits})});
    }
  }
}

// A counting loop ends with its test, a step and a jump. With the step moved to the head, and undone on the way in,
// the test itself closes the loop.
void step_at_head(Function& function, BlockId id) {
  Block& head = function[id];
  const auto entries =
      std::span(head.predecessors.data(), head.predecessors.size()).first(head.head ? head.predecessors.size() - 1 : 0);
  if (entries.empty() || head.keeps_step || head.cold || entries.back().block >= id) return;
  Block& latch = function[head.predecessors.back().block];
  if (latch.last().op != Op::Jump || latch.predecessors.size() != 1 || !latch.parameters.empty()) return;
  const Op test = function[latch.predecessors[0].block].last().op;
  if (test != Op::Branch || &latch == &head) return;
  Edge& back = latch.edges[0];
  const std::span steps(latch.code.data(), latch.code.size() - 1);
  const auto movable = [&](const Instruction& step) {
    const auto feeds = [&](const Instruction& other) { return other.results[0] == step.operands[0]; };
    return std::ranges::none_of(steps, feeds);
  };
  const auto is_step = [&](const Instruction& step) { return stepped_argument(step, back).has_value(); };
  if (steps.size() > max_steps || !std::ranges::all_of(steps, is_step) || !std::ranges::all_of(steps, movable)) return;

  std::vector<std::size_t> arguments;
  for (const Instruction& step : steps) arguments.push_back(*stepped_argument(step, back));
  for (std::size_t i = 0; i < steps.size(); ++i) {
    Instruction step = steps[i];
    for (const Exit entry : entries) step_back(function, entry, arguments[i], step);
    back.arguments[arguments[i]] = step.operands[0];
    Temp& parameter = head.parameters[arguments[i]];
    step.results[0] = Value::of(parameter);
    parameter = function.add(function[parameter]);
    step.operands[0] = Value::of(parameter);
    restate(head.claims, step);
    head.code.insert(head.code.begin(), std::move(step));
  }
  latch.code.erase(latch.code.begin(), latch.code.end() - 1);
}

}  // namespace

void duplicate_blocks(Function& function) {
  bool changed = false;
  const std::size_t arranged = function.blocks.size();
  for (std::uint32_t i = 0; i < arranged; ++i) {
    if (copy_return(function, BlockId{i}) || rotate(function, BlockId{i}, arranged) ||
        split_entries(function, BlockId{i}))
      changed = true;
  }
  if (changed) arrange(function);
  for (std::uint32_t i = 0; i < function.blocks.size(); ++i) step_at_head(function, BlockId{i});
}

}  // namespace talc::backend
