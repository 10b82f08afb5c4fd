// The one term structure of λK, λC, λH and λA. A function is a set of blocks; a block is a
// second-class continuation: parameters, declarations and a terminator.
#pragma once

#include <boost/container/small_vector.hpp>
#include <boost/variant2/variant.hpp>
#include <deque>
#include <string>
#include <vector>

#include "compiler/calculi/core/positions.hpp"
#include "compiler/calculi/core/primitives.hpp"

namespace talc::ir {

// K: functions nest, and may use the variables around them.
// C: functions nest, but use only their own variables, globals, and the names of functions.
// H: every function is global.
// A: as H, with Malloc and Initialise in place of MakeRecord.
enum class Stage : std::uint8_t { K, C, H, A };

// Each variable, and each type variable, is bound once in a program, and is in scope wherever its
// binder dominates. Functions and statics are named by variables too.
enum class VarId : std::uint32_t { None = 0xFFFFFFFF };
enum class BlockId : std::uint32_t { Entry = 0, None = 0xFFFFFFFF };  // within a function
enum class FunctionId : std::uint32_t {};

struct Variable {
  std::string name;
  TypeId type = TypeId::None;
};

struct Atom {
  enum class Form : std::uint8_t {
    Var,       // `bits` is a VarId
    Constant,  // an int; a float's bits; 0 for (); or the number of a constructor without fields
    String,    // `bits` indexes Program::strings
    Narrowed,  // only on the edge of a Switch case that has fields: the subject, at that Variant type
  };
  Form form = Form::Constant;
  TypeId type = TypeId::None;  // of a Constant
  std::int64_t bits = 0;
  bool operator==(const Atom&) const = default;

  static Atom of(VarId variable) { return {Form::Var, TypeId::None, static_cast<std::int64_t>(variable)}; }
  static Atom constant(TypeId type, std::int64_t bits) { return {Form::Constant, type, bits}; }
  static Atom integer(std::int64_t value) { return constant(TypeId::Int, value); }
  static Atom unit() { return constant(TypeId::Unit, 0); }
  [[nodiscard]] bool is_var() const { return form == Form::Var; }
  [[nodiscard]] VarId var() const { return static_cast<VarId>(bits); }
};

using Atoms = boost::container::small_vector<Atom, 2>;
using Vars = boost::container::small_vector<VarId, 2>;

// What a declaration does with its arguments. One that only has an effect has no results. A result's
// declared type may be any supertype of what the operation gives.
// clang-format off
struct Copy        {};
struct Primitive   { Prim prim; TypeId subject = TypeId::None; };  // see has_result
struct MakeRecord  {};  // of the result's type, a record with at least one field
struct Project     { std::uint32_t field; };
struct Assign      { std::uint32_t field; };  // (record, value)
struct Malloc      {};  // the result is a Partial with no field initialised
// (partial, value) gives the same object with the next field initialised: at the last, the whole record.
struct Initialise  { std::uint32_t field; };
struct Pack        { TypeId witness; };  // as the result's type
struct Unpack      { TypeVarId hidden; };
struct Instantiate { std::vector<TypeId> types; };  // C on: the first variables of a Code
struct Fix         { std::vector<FunctionId> functions; };  // binds their names, recursively; no results
// (callee, arguments…). The callee is a Code, or from C on a Closure or Env, which is passed to its own code.
struct Call        { std::vector<TypeId> types = {}; };
struct CallImport  { ImportId import; };  // one result, even if it is ()
// clang-format on
using Operation = boost::variant2::variant<Copy, Primitive, MakeRecord, Project, Assign, Malloc, Initialise, Pack,
                                           Unpack, Instantiate, Fix, Call, CallImport>;

// Those that only write have none. One whose τ happens to be () does have one.
constexpr bool has_result(Prim prim) {
  return !writes_at_index(prim) && prim != Prim::CopyArray && prim != Prim::CopyBytes && prim != Prim::FillBytes;
}

struct Declaration {
  Operation operation;
  Vars results;
  Atoms arguments;
  Span span = {};
};

struct Edge {
  BlockId target;
  Atoms arguments = {};
};

// clang-format off
struct Jump     {};  // one edge
// On an int or a data value. Edge i is for cases[i], an integer or a constructor's number. One more edge is
// the fallback, which only a switch that covers every constructor may lack. `if` switches on a bool.
struct Switch   { std::vector<std::int64_t> cases; };
struct Return   {};
// As Call. Not under a handler. The callee has this function's results, or never returns.
struct TailCall { std::vector<TypeId> types = {}; };
struct Raise    {};
struct Halt     { TypeId type; };
struct Abort    { Stop stop; };
// clang-format on
using Transfer = boost::variant2::variant<Jump, Switch, Return, TailCall, Raise, Halt, Abort>;

struct Terminator {
  Transfer transfer;
  Atoms arguments = {};
  std::vector<Edge> edges = {};
  Span span = {};
};

struct Block {
  Vars parameters;
  std::vector<Declaration> declarations;
  Terminator terminator;
  // Where an exception from a Call, a Primitive or a Raise in this block goes: a block with one
  // parameter, the exn. That edge leaves from before this block's parameters, so the handler sees
  // nothing that the block binds. Without one the exception leaves the function; out of a function
  // that never returns, or out of an export, it is uncaught.
  BlockId handler = BlockId::None;
  bool rare = false;  // a guess that it seldom runs, which changes nothing but speed
};

// The entry block's parameters are the function's; no edge leads to it, and it has no handler. Blocks that nothing
// reaches are ignored.
struct Function {
  VarId name = VarId::None;  // its type is the function's Code
  std::vector<TypeVarId> type_parameters;
  std::vector<TypeId> results;  // {None} if it never returns
  std::vector<Block> blocks;
  Span span = {};

  Block& operator[](BlockId id) { return blocks[index(id)]; }
  const Block& operator[](BlockId id) const { return blocks[index(id)]; }
};

// Data that exists from the start, at its name's type, which is closed: a record, an array with these
// elements, or empty bytes. The fields are constants, strings and globals. From C on, main may Assign
// to any field of a static record, so a field's first value says nothing of what a Project will find.
struct Static {
  VarId name;
  std::vector<Atom> fields;
  // From C on, at an Exists type: this is no new object, but its one field (a static record) packed.
  TypeId witness = TypeId::None;
};

// A global function without type parameters, with one result.
struct Export {
  std::string name;
  FunctionId function;
};

struct Program {
  Stage stage = Stage::K;
  Types types;
  std::deque<Variable> variables;
  std::deque<Function> functions;   // those that neither `globals` nor a live Fix names are ignored
  std::vector<FunctionId> globals;  // in scope everywhere, like the statics; at every stage includes `main`
  std::vector<Static> statics;
  std::vector<std::string> strings;
  std::vector<Import> imports;
  std::vector<Export> exports;
  FunctionId main{};  // no parameters; never returns
  bool quiet = false;
  Inlinings inlinings;
  bool optimised = false;  // then the back end tries to prove bounds, and to use vectors

  Variable& operator[](VarId id) { return variables[index(id)]; }
  const Variable& operator[](VarId id) const { return variables[index(id)]; }
  Function& operator[](FunctionId id) { return functions[index(id)]; }
  const Function& operator[](FunctionId id) const { return functions[index(id)]; }

  VarId variable(std::string name, TypeId type) {
    variables.push_back({std::move(name), type});
    return static_cast<VarId>(variables.size() - 1);
  }
  // Of any atom but Narrowed.
  [[nodiscard]] TypeId type_of(const Atom& atom) const {
    if (atom.is_var()) return (*this)[atom.var()].type;
    return atom.form == Atom::Form::String ? TypeId::String : atom.type;
  }
};

}  // namespace talc::ir
