// Checks an s-expression program and translates it, in one pass. Static and dynamic typing share every rule, and
// differ in what a mismatch means: an error now, or a test when the program runs.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_set>
#include <vector>

#include "compiler/1-front/common/embedding.hpp"
#include "compiler/1-front/common/scope.hpp"
#include "compiler/1-front/common/typings.hpp"
#include "compiler/1-front/rkt/reader.hpp"

namespace talc::rkt {

using dynamic::Form;
using dynamic::ShapeId;
using dynamic::Value;
using f::TermId;
using f::VarId;

class Translator {
 public:
  Translator(f::Program& program, const tal::Source& source, bool dynamic, front::Typings* typings)
      : code_(program, source), dynamic_(dynamic), typings_(typings) {}
  void translate(const Datum& file);

 private:
  using Data = std::span<const Datum>;

  // A variable that may be assigned lives in a cell, which closures share.
  enum class Storage : std::uint8_t { Plain, Cell, Definition };
  struct Variable {
    VarId id;
    ShapeId shape;
    Storage storage;
  };
  struct Binding {
    VarId id;
    TermId value;
  };
  struct Header {
    std::vector<const Datum*> names;
    std::vector<ShapeId> parameters;
    std::optional<ShapeId> result;
    Data body;
  };
  // A keyword or operator. `usage` shows its form to someone who gave it too few or too many operands.
  struct Special {
    std::string_view name;
    std::size_t fewest;
    std::size_t most;
    std::string_view usage;
    Value (Translator::*translate)(const Datum&);
  };

  // front_end.cpp: the program, and expressions in general
  static std::span<const Special> specials();
  static const Special* find_special(std::string_view name);
  [[noreturn]] static void refuse(const Datum& datum, std::string message, std::string rule = "Syntax");
  static Data operands(const Datum& form) { return Data(form.items).subspan(1); }
  void survey(const Datum& datum);
  Value top_level(Data forms, const Datum& whole);
  Value expression(const Datum& datum);
  Value application(const Datum& form);
  const Variable& find(const Datum& name);
  Value variable(const Datum& name);
  std::optional<Value> step_function(const Datum& name);
  void note_definition(std::string_view name, ShapeId shape);
  [[noreturn]] void mismatch(const Datum& datum, std::string_view role, ShapeId found, std::string_view wanted) const;
  TermId conform(Value value, ShapeId wanted, const Datum& datum, std::string_view role);
  TermId operand(const Datum& form, std::size_t position, ShapeId wanted);
  TermId cast(Value value, ShapeId wanted, const Datum& datum);
  ShapeId annotation(const Datum& datum);

  // forms.cpp: binding and control
  static void require_distinct(std::span<const Datum* const> names);
  Binding bind(const Datum& name, Value value);
  Value within(std::span<const Binding> bindings, Value inside);
  Header header(Data parameters, Data rest, const Datum& form);
  ShapeId shape_of(const Header& header, ShapeId result);
  Value function(const Header& header);
  Value sequence(Data body);
  TermId condition(const Datum& datum);
  TermId truth(Value value);
  Value choose(TermId test, Value yes, Value no, const Datum& second);
  Value lambda(const Datum& form);
  Value let(const Datum& form);
  Value let_one(const Datum& name, const Datum& value, Data body);
  Value definition_of(const Datum& name, const Datum& value);
  Value assignment(const Datum& form);
  Value begin(const Datum& form);
  Value conditional(const Datum& form);
  Value cond(const Datum& form);
  Value when(const Datum& form);
  Value connective(const Datum& form);
  Value loop(const Datum& form);
  Value misplaced_definition(const Datum& form);
  Value function_reference(const Datum& form);

  // operators.cpp
  Value read_integer(const Datum& form);
  Value void_value(const Datum& form);
  Value arithmetic(const Datum& form);
  Value comparison(const Datum& form);
  Value negation(const Datum& form);
  Value identity(const Datum& form);
  Value vector(const Datum& form);
  Value make_vector(const Datum& form);
  Value vector_operand(const Datum& form);
  Value vector_length(const Datum& form);
  Value vector_access(const Datum& form);
  Value field_access(const Datum& form, Value vector);
  Value element_access(const Datum& form, Value vector);
  Value arity(const Datum& form);
  Value predicate(const Datum& form);
  Value inject(const Datum& form);
  Value project(const Datum& form);

  dynamic::Embedding code_;
  bool dynamic_;
  front::Typings* typings_;  // null if nobody asks
  bool has_annotations_ = false;
  bool has_functions_ = false;
  std::unordered_set<std::string_view> assigned_;  // every name that some set! has as its target
  front::Scope<Variable> scope_;
  std::vector<std::string_view> defining_;  // the variables of the lets whose values are being read
  std::vector<std::string_view> pending_;   // those that such lets have read already, and are yet to bind
  std::optional<VarId> read_;
};

}  // namespace talc::rkt
