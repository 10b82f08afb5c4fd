// From the typed syntax tree to explicit System F.
//
// A scope is elaborated before the definition that opens it, and a value gets its variable at its first use. So by the
// time a definition is reached, it is known whether anything needs it.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "compiler/1-front/ml/elaborate/deriver.hpp"
#include "compiler/1-front/ml/elaborate/terms.hpp"
#include "compiler/1-front/ml/elaborate/type_lowering.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"

namespace talc::ml {

class Elaborator {
 public:
  Elaborator(f::Program& program, Inference& inference, const tal::SourceMap& sources);
  TermId run(std::span<Item* const> items);

 private:
  // What is matched: one variable, or the parts of a tuple that is never built.
  struct Subject {
    std::vector<VarId> parts;
    bool unbuilt = false;
  };
  // What a match leads to.
  struct Outcomes {
    std::function<TermId(const Clause&)> success;
    std::function<TermId()> failure;
  };
  class MatchCompiler;

  // Terms that may be evaluated in any order, once `lets` have been.
  struct Operands {
    std::vector<TermId> terms;
    std::vector<Statement> lets;
  };
  enum class Direction : std::uint8_t { RightToLeft, LeftToRight };

  // definitions.cpp
  std::optional<VarId>& slot(const Value& value);
  VarId variable(const Value& value);
  TermId item(const Item& item, TermId body, Ty* type);
  bool needed(const Binding& binding);
  TermId exported(const Binding& binding, TermId body);
  TermId binding(const Binding& binding, TermId body, Ty* type);
  Outcomes continuing(const Binding& binding, TermId body, TypeId type);
  TermId polymorphic_pattern(const Binding& binding, TermId body);
  TermId outermost_pattern(const Binding& binding, TermId body);
  f::Binding named_binding(const Binding& binding);
  std::vector<Statement> recursive_bindings(const std::vector<Binding>& bindings);
  TermId abstract(std::span<Ty* const> variables, const std::function<TermId()>& body);
  TermId instantiate(TermId term, std::span<Ty* const> quantified, std::span<Ty* const> arguments);

  // expressions.cpp
  TermId expression(const Expr& expr);
  Operands operands(std::span<const Expr* const> all, std::size_t unnamed,
                    Direction direction = Direction::RightToLeft);
  Operands in_order(std::vector<TermId> terms, std::size_t unnamed, Direction direction);
  TermId literal(const Literal& literal);
  TermId raise_at(Name exception, Span span, TypeId type);
  TermId make(const Literal& literal, const Expr& expr);
  TermId make(const Variable& variable, const Expr& expr);
  TermId make(const Local& local, const Expr& expr);
  TermId make(const Tuple& tuple, const Expr& expr);
  TermId make(const Array& array, const Expr& expr);
  TermId make(const Construct& construct, const Expr& expr);
  TermId make(const If& choice, const Expr& expr);
  TermId make(const Sequence& sequence, const Expr& expr);
  TermId make(const While& loop, const Expr& expr);
  TermId make(const For& loop, const Expr& expr);
  TermId make(const Annotated& annotated, const Expr& expr);
  TermId make(const Assert& assertion, const Expr& expr);

  // records.cpp
  TermId field_value(const FieldValue& field);
  TermId read_field(TermId record, const LabelInfo& label, Ty* type);
  TermId make(const Record& record, const Expr& expr);
  TermId make(const GetField& get, const Expr& expr);
  TermId make(const SetField& set, const Expr& expr);

  // calls.cpp
  TermId make(const Apply& call, const Expr& expr);
  TermId call_external(const External& external, Ty* type, std::span<const Expr* const> arguments);
  TermId call_function(const Expr& head, std::span<const Expr* const> arguments);
  TermId external_value(const External& external, Ty* type);
  TermId expand(const External& external, Ty* type, const std::vector<TermId>& arguments);
  TermId negation(TermId test);
  TermId call_import(Import import, const std::vector<TermId>& arguments);

  // matches.cpp
  TermId make(const Function& function, const Expr& expr);
  TermId make(const Match& match, const Expr& expr);
  VarId binder(const Clauses& clauses);
  TypeId pattern_variable_type(const Value& value);
  Outcomes outcomes(TypeId type, Span span);
  TermId match(const Clauses& clauses, const Subject& subject, const Outcomes& outcomes);
  TermId match(const Clauses& clauses, const Expr& subject, Direction direction, const Outcomes& outcomes);

  Terms terms_;
  TypeLowering lower_;
  Inference& inference_;
  const tal::SourceMap& sources_;
  std::vector<Statement> prelude_;  // the library's definitions and derived functions, each after those that it uses
  Deriver deriver_;
  std::vector<std::optional<VarId>> variables_;
  std::unordered_set<const Deferred*> emitted_;
  std::unordered_map<const Value*, VarId> cells_;  // where a `let rec` keeps its other values for its functions
  std::unordered_map<const FieldValue*, VarId> knots_;
};

}  // namespace talc::ml
