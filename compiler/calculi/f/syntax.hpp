// System F with data types, state and exceptions: what every front end produces.
#pragma once

#include <boost/variant2/variant.hpp>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "compiler/calculi/core/primitives.hpp"

namespace talc::f {

// Each variable is bound once in a program, so names are only for printing.
enum class VarId : std::uint32_t {};
enum class TermId : std::uint32_t {};

// A front end gives the type of a Lambda's parameter and of a LetRec's variables; check fills in the rest.
struct Variable {
  std::string name;
  TypeId type = TypeId::None;
};

// Evaluation is by value and left to right. A term has one parent.
// clang-format off
struct Var        { VarId id; };
struct IntLit     { std::int64_t value; };
struct FloatLit   { double value; };
struct StringLit  { std::string value; };
struct Lambda     { VarId parameter; TermId body; };
struct Apply      { TermId function; TermId argument; };
struct TypeLambda { TypeVarId variable; TermId body; };  // a value: the body runs at each instantiation
struct TypeApply  { TermId function; TypeId argument; };
struct Let        { VarId variable; TermId value; TermId body; };
struct Binding    { VarId variable; TermId value; };
// Each value is a Lambda under any number of TypeLambdas. `fix f(x). e` is LetRec f = λx. e in f.
struct LetRec     { std::vector<Binding> bindings; TermId body; };
struct Tuple      { std::vector<TermId> fields; std::vector<bool> writable = {}; };
// Both take any record type (Types::is_record), and count from 0. Assign gives ().
struct Project    { TermId record; std::uint32_t field; };
struct Assign     { TermId record; std::uint32_t field; TermId value; };
struct Construct  { TypeId data; std::uint32_t constructor; std::vector<TermId> fields = {}; };
struct Arm        { std::uint32_t constructor; std::vector<VarId> fields; TermId body; };
// The arms differ in constructor, and cover all of them unless there is a fallback. `if` is a Match on bool.
// If `data` is given, check insists that the subject is of that data type.
struct Match      { TermId subject; std::vector<Arm> arms; std::optional<TermId> fallback = {};
                    std::optional<DataId> data = {}; };
struct Case       { std::int64_t value; TermId body; };
// On an int; the cases differ in value. `if0` is a Switch with the one case 0.
struct Switch     { TermId subject; std::vector<Case> cases; TermId fallback; };
// `subject` is the τ of the primitive's signature: check infers it, except for an empty MakeArray.
struct Primitive  { Prim prim; std::vector<TermId> arguments; TypeId subject = TypeId::None; };
struct Pack       { TypeId witness; TermId value; TypeId package; };
struct Unpack     { TypeVarId hidden; VarId variable; TermId package; TermId body; };
struct Raise      { TypeId type; TermId exception; };  // `type` is that of the whole term
// Runs `body`; then `success` with its value, outside the handler's reach, or `handler` with its exception.
struct Try        { TermId body; VarId value; TermId success; VarId exception; TermId handler; };
struct Abort      { Stop stop; TypeId type; TermId argument; };
struct CallImport { ImportId import; std::vector<TermId> arguments; };
// Offers the host `value`, a curried function of `arity` arguments with a closed type. It stands only
// on the program's outermost chain of Let, LetRec and Export. For an arity of 0, check counts the type's arrows.
struct Export     { std::string name; std::uint32_t arity; TermId value; TermId body; };
// clang-format on

using Form = boost::variant2::variant<Var, IntLit, FloatLit, StringLit, Lambda, Apply, TypeLambda, TypeApply, Let,
                                      LetRec, Tuple, Project, Assign, Construct, Match, Switch, Primitive, Pack, Unpack,
                                      Raise, Try, Abort, CallImport, Export>;

struct Term {
  Form form;
  Span span;
  TypeId type = TypeId::None;  // filled in by check
};

struct Program {
  Types types;
  std::deque<Term> terms;
  std::deque<Variable> variables;
  std::vector<Import> imports;
  TermId root{};
  bool quiet = false;  // whether the root's value goes unprinted

  Term& operator[](TermId id) { return terms[index(id)]; }
  const Term& operator[](TermId id) const { return terms[index(id)]; }
  Variable& operator[](VarId id) { return variables[index(id)]; }
  const Variable& operator[](VarId id) const { return variables[index(id)]; }

  TermId add(Form form, Span span = {}) {
    terms.push_back({std::move(form), span});
    return static_cast<TermId>(terms.size() - 1);
  }
  VarId variable(std::string name, TypeId type = TypeId::None) {
    variables.push_back({std::move(name), type});
    return static_cast<VarId>(variables.size() - 1);
  }
};

}  // namespace talc::f
