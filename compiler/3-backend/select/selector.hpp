// Instruction selection: from a function of λA to instructions over temporaries.
#pragma once

#include <span>
#include <vector>

#include "compiler/2-passes/optimise/analyses/linear.hpp"
#include "compiler/3-backend/code.hpp"
#include "compiler/3-backend/select/symbols.hpp"

namespace talc::backend {

// How much of a function's code rests on proofs. Each level is tried if the checker refuses the one above it.
enum class Ambition : std::uint8_t {
  Tests,    // every access is tested
  Proofs,   // loops keep the shape in which their bounds were proved
  Vectors,  // and some have vector loops before them
  All,
};

class Bounds;

class Selector {
 public:
  Selector(ir::Program& program, const Conventions& conventions, TypeTranslator& types, Symbols& symbols);

  Function select(ir::FunctionId id, Ambition ambition);
  // A block with the host's convention, which calls the function.
  Function select_export(ir::FunctionId id);

 private:
  struct Test {
    tal::Condition condition;
    Value left;
    Value right;
  };
  struct Callee {
    Value target;
    Convention convention;
    std::span<const TypeId> parameters;
    std::span<const TypeId> results;
    Values arguments = {};  // so far: the closure, if there is one
  };
  // Where a temporary is defined, and how often the source uses it.
  struct Origin {
    std::uint32_t uses = 0;
    BlockId block = BlockId::None;
    std::uint32_t position = 0;
    std::uint32_t epoch = 0;
  };
  struct Address {
    Value constant;
    Value temp;
    BlockId block = BlockId::None;
  };
  // The cases from `low` to `high` all take one edge.
  struct Run {
    std::int64_t low;
    std::int64_t high;
    Edge edge;
  };

  // select.cpp: blocks, values and calls
  void start();
  Function finish();
  void select_block(ir::BlockId id);
  void lower(const ir::Copy&, const ir::Declaration& declaration);
  void lower(const ir::MakeRecord&, const ir::Declaration& declaration);
  void lower(const ir::Project& project, const ir::Declaration& declaration);
  void lower(const ir::Assign& assign, const ir::Declaration& declaration);
  void lower(const ir::Malloc&, const ir::Declaration& declaration);
  void lower(const ir::Initialise& initialise, const ir::Declaration& declaration);
  void lower(const ir::Pack& pack, const ir::Declaration& declaration);
  void lower(const ir::Unpack& unpack, const ir::Declaration& declaration);
  void lower(const ir::Instantiate& instantiate, const ir::Declaration& declaration);
  void lower(const ir::Fix&, const ir::Declaration& declaration);
  void lower(const ir::Call& call, const ir::Declaration& declaration);
  void lower(const ir::CallImport& call, const ir::Declaration& declaration);
  void lower(const ir::Jump&, const ir::Terminator& end);
  void lower(const ir::Return&, const ir::Terminator& end);
  void lower(const ir::TailCall& call, const ir::Terminator& end);
  void lower(const ir::Raise&, const ir::Terminator& end);
  void lower(const ir::Halt& halt, const ir::Terminator& end);
  void lower(const ir::Abort& abort, const ir::Terminator& end);

  Value value(const ir::Atom& atom);
  Values values(std::span<const ir::Atom> atoms);
  Value fresh(TypeId type);
  Value define(ir::VarId variable);
  void alias(ir::VarId variable, Value same);
  Value in_register(Value source, TypeId type);
  Value in_register(const ir::Atom& atom) { return in_register(value(atom), program_.type_of(atom)); }
  Value converted(Op op, Value source, TypeId type);
  Value field(const ir::Atom& record, std::uint32_t number);
  Instruction& emit(Op op, Values operands = {});
  Instruction& emit(Op op, Values operands, Value result);
  void end_block(Op op, Values operands, std::vector<Edge> edges);
  void end_block(const Test& test, Edge taken, Edge otherwise);
  BlockId informed_block();
  [[nodiscard]] bool passed(ir::VarId parameter) const;
  Edge edge_to(ir::BlockId target, const Values& arguments);
  Edge edge_for(const ir::Edge& edge, Value subject = {});
  Callee callee_for(const ir::Atom& atom);
  Instruction& emit_call(Op op, Callee callee, const Values& arguments, std::vector<TypeId> types);
  void call(const Callee& callee, const Values& arguments, std::vector<TypeId> types, const Values& results);
  void call(tal::Service service, const Values& arguments, std::vector<TypeId> types, const Values& results);
  [[nodiscard]] bool goes_to_handler(Exceptions raised) const;
  [[nodiscard]] bool leaves_function(Exceptions raised) const;

  // select_primitives.cpp
  void lower(const ir::Primitive& primitive, const ir::Declaration& declaration);
  Instruction* nearby(Value source, Op op);
  Instruction* foldable(Value source, Op op);
  Value folded_load(Value source);
  void arithmetic(tal::ArithOp op, Value left, Value right, Value result);
  bool narrowed(tal::ArithOp op, Value left, Value right, Value result);
  void unary(tal::UnaryOp op, Value source, Value result);
  bool scaled_sum(Value left, Value right, Value result);
  void divide(Op op, const ir::Declaration& declaration);
  Test compare(tal::Condition condition, Value left, Value right);
  Test compare_with_zero(tal::Condition condition, Value left);
  Test same(TypeId type, Value left, Value right);
  Test test_of(Value flag);
  Value at_type(Value source, TypeId type);
  void choose(TypeId type, const ir::Declaration& declaration);
  void guard(const Test& failure, Fault fault);
  void guard(const Test& failure, Escape escape);
  void new_array(TypeId element, Value length, Value fill, Value result);
  void make_array(TypeId element, const ir::Declaration& declaration);

  // select_accesses.cpp
  static Test out_of_bounds(Value sequence, Value subscript);
  Value address_of(const ir::Atom& sequence);
  Value element(const ir::Declaration& access);
  void store(Value place, Value source);
  [[nodiscard]] std::optional<Claim> claim_of(const optimise::Linear& form) const;
  void certify_loops(Ambition ambition);

  // select_switch.cpp
  void lower(const ir::Switch& choice, const ir::Terminator& end);
  void switch_on_int(const ir::Switch& choice, const ir::Terminator& end);
  void switch_on_data(const ir::Switch& choice, const ir::Terminator& end);
  void search_cases(Value subject, std::span<const Run> cases, const Edge& fallback);
  void search_constructors(Value subject, std::span<const Run> runs, std::int64_t constants);
  void jump_table(Value subject, std::span<const Run> runs);
  template <class Select>
  Edge edge_into(Select select);

  ir::Program& program_;
  const Conventions& conventions_;
  TypeTranslator& types_;
  Symbols& symbols_;
  std::vector<Value> values_;        // by variable
  std::vector<std::uint32_t> uses_;  // by variable

  ir::FunctionId id_{};
  Convention convention_;
  const Bounds* bounds_ = nullptr;  // null if every access is to be tested
  Function function_;
  std::vector<Origin> origins_;  // by temporary
  std::vector<BlockId> blocks_;  // by source block
  std::vector<ir::BlockId> pending_;
  BlockId current_ = BlockId::None;  // None after a terminator
  ir::BlockId handler_ = ir::BlockId::None;
  std::uint32_t epoch_ = 0;  // counts stores and calls, which a load must not move past
  Address last_address_;
  Span span_;
};

}  // namespace talc::backend
