// The back end's own language: TAL's instructions over unlimited temporaries, in blocks with parameters.
// A temporary has one definition, except that copies of a block share theirs.
#pragma once

#include <array>
#include <boost/container/small_vector.hpp>
#include <vector>

#include "compiler/4-assembler/operands.hpp"
#include "compiler/calculi/ir/syntax.hpp"
#include "verifier/trusted/syntax/instructions.hpp"

namespace talc::backend {

using assembler::commutes;
using assembler::shifts;
using tal::Reg;
using Form = tal::Operand::Form;

enum class Temp : std::uint32_t { None = 0xFFFFFFFF };
enum class BlockId : std::uint32_t { Entry = 0, None = 0xFFFFFFFF };
enum class LoopId : std::uint32_t { Outside = 0 };

struct Temporary {
  TypeId type;
  ir::VarId source = ir::VarId::None;
  bool vector = false;  // then its type is Float, for its kind of register; it is never spilled

  [[nodiscard]] bool real() const { return type == TypeId::Float; }
};

// A tal::Operand with temporaries for its registers.
struct Value {
  Form form = Form::Integer;
  Reg fixed = Reg::None;  // where a convention passes it. A Register without a temporary is just that register
  Temp temp = Temp::None;
  Temp subscript = Temp::None;  // of an Element or a Byte
  std::int64_t bits = 0;
  bool proved = false;  // of an Element or a Byte: it is in bounds without a test
  bool operator==(const Value&) const = default;

  static Value of(Temp temp) { return {Form::Register, Reg::None, temp}; }
  template <class Bits>
  static Value of(Form form, Bits bits) {
    return {form, Reg::None, Temp::None, Temp::None, static_cast<std::int64_t>(bits)};
  }
  static Value integer(std::int64_t bits) { return of(Form::Integer, bits); }
  static Value field(Temp base, std::int64_t word) { return {Form::Field, Reg::None, base, Temp::None, word}; }

  static Value indexed(Form form, Temp base, Temp subscript, std::int32_t displacement = 0, unsigned count = 1) {
    return {form, Reg::None, base, subscript,
            tal::Operand::indexed(form, Reg::None, Reg::None, displacement, count).value};
  }
  [[nodiscard]] bool is_indexed() const { return form == Form::Element || form == Form::Byte; }
  [[nodiscard]] bool is_temp() const { return form == Form::Register && temp != Temp::None; }
  [[nodiscard]] bool in_memory() const { return form >= Form::Field && form <= Form::Byte; }
  [[nodiscard]] Value passed_in(Reg reg) const { return {form, reg, temp, subscript, bits}; }
};
using Values = boost::container::small_vector<Value, 2>;

enum class Op : std::uint8_t {
  Folded,       // now part of a later instruction; selection removes it
  Enter,        // the results are the function's parameters
  Move,         // (source)
  Cast,         // (source), to the result's type
  Reinterpret,  // (source)
  Pack,         // (source), with the witness in `types`
  Unpack,       // (source), with the new variable in `types`
  Instantiate,  // (source), at `types`
  Widen,        // (temporary): makes the checker forget which constructor it is
  Malloc,
  Store,        // (place, source)
  Update,       // (place, source), by `arith`
  Packed,       // (temporary, temporary); or one operand, for a load and what changes a vector's form
  PackedStore,  // (place, temporary)
  Initialise,   // (field, source); the result is the object at its new type
  Arith,        // (temporary, right)
  Unary,        // (source)
  Scale,        // (temporary or 0, temporary, scale, offset)
  Quotient,     // (left, temporary), as are the next two
  Remainder,
  HighProduct,
  Set,     // (left, right)
  Select,  // (left, right, temporary if the test holds, value otherwise)
  Guard,   // (left, right): escapes if the test holds
  Call,    // (target, arguments…), at `types`. A computed target is fixed to the first register left over

  // The last instruction of each block is one of these.
  Jump,
  Branch,    // (left, right): takes the first edge if the test holds
  Switch,    // (temporary or its tag, first case): takes an edge from the block's table
  Resume,    // follows a Call. The last edge is the handler's; one before it is for a return
  Stop,      // follows a Call that does not return
  TailCall,  // as Call
  Return,    // (results…)
  Raise,     // (exception)
  Uncaught,  // (exception)
  Halt,      // (value), at the one of `types`
};

// Where a Call or a Guard goes with an exception. Only a handler needs an edge, as nothing else is live.
enum class Escape : std::uint8_t {
  Raise,
  Halt,
  RaiseBounds,
  HaltBounds,
  RaiseDivision,
  HaltDivision,
  Handler,
  None,
};

struct Instruction {
  Op op;
  Values operands = {};
  boost::container::small_vector<Value, 1> results = {};
  tal::Condition condition = {};
  tal::ArithOp arith = {};
  tal::UnaryOp unary = {};
  tal::PackedOp packed = {};
  bool narrow = false;  // of an Arith: on 32 bits
  Escape escape = Escape::None;
  std::vector<TypeId> types = {};
  Span span = {};

  [[nodiscard]] Temp result() const { return results[0].temp; }
};

struct Edge {
  BlockId target;
  Values arguments = {};
  bool operator==(const Edge&) const = default;
};

// One end of an edge.
struct Exit {
  BlockId block;
  std::uint32_t edge;
};

// constant + Σ coefficient × temporary ≥ 0 at a loop's head, where an array or a string stands for its length.
struct Claim {
  struct Term {
    Temp temp;
    std::int32_t coefficient;
  };
  std::int64_t constant = 0;
  std::vector<Term> terms = {};
};

struct Block {
  std::vector<Temp> parameters;
  std::vector<Instruction> code;
  std::vector<Edge> edges;
  std::vector<std::uint32_t> table;
  bool informed = false;  // relies on what the checker learns from the branch that leads here
  bool doomed = false;    // every path from here raises or fails
  bool retest = false;    // a copy of a loop's first test, at the loop's end
  bool cold = false;      // its source was guessed to be rare
  ir::BlockId source = ir::BlockId::None;

  // Of a loop's head. What its claims mention stays live throughout the loop.
  std::vector<Claim> claims = {};
  std::vector<Claim> claims_after_test = {};  // more, if the loop is turned so that its first test comes last
  bool keeps_test = false;                    // it must not be turned
  bool keeps_step = false;                    // its step must not be moved

  // Filled in by `arrange`, after which an edge goes backwards exactly if it closes a loop.
  boost::container::small_vector<Exit, 2> predecessors;  // in rising order
  LoopId loop = LoopId::Outside;
  bool head = false;
  bool rare = false;  // doomed, cold, or reached only through a handler

  [[nodiscard]] const Instruction& last() const { return code.back(); }
  [[nodiscard]] bool to_handler(std::size_t edge) const { return last().op == Op::Resume && edge + 1 == edges.size(); }
};

struct Loop {
  BlockId head = BlockId::Entry;
  LoopId parent = LoopId::Outside;  // a higher number, unless it is Outside
  std::uint32_t depth = 0;
  bool innermost = true;
  bool calls = false;
};

struct Function {
  std::vector<Temporary> temporaries;
  std::vector<Block> blocks;
  std::vector<Loop> loops;
  std::vector<TypeVarId> type_parameters;
  bool returns = true;
  bool proved = false;     // some of its accesses have no test
  bool recursive = false;  // calls itself, other than as its last act

  Block& operator[](BlockId id) { return blocks[index(id)]; }
  const Block& operator[](BlockId id) const { return blocks[index(id)]; }
  Temporary& operator[](Temp id) { return temporaries[index(id)]; }
  const Temporary& operator[](Temp id) const { return temporaries[index(id)]; }
  Loop& operator[](LoopId id) { return loops[index(id)]; }
  const Loop& operator[](LoopId id) const { return loops[index(id)]; }

  Temp add(Temporary temporary) {
    temporaries.push_back(temporary);
    return static_cast<Temp>(temporaries.size() - 1);
  }
  BlockId add(Block block) {
    blocks.push_back(std::move(block));
    return static_cast<BlockId>(blocks.size() - 1);
  }
};

template <class Visit>
void for_each_use(const Instruction& instruction, Visit&& visit) {
  for (const Value& operand : instruction.operands) {
    if (operand.temp != Temp::None) visit(operand.temp);
    if (operand.subscript != Temp::None) visit(operand.subscript);
  }
}

template <class Visit>
void for_each_claimed(const std::vector<Claim>& claims, Visit&& visit) {
  for (const Claim& claim : claims) {
    for (const Claim::Term& term : claim.terms) visit(term.temp);
  }
}

}  // namespace talc::backend
