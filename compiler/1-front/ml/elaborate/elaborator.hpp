// From the typed syntax tree to explicit System F.
//
// A scope is elaborated before the definition that opens it, and a value gets its variable at its first use. So by the
// time a definition is reached, it is known whether anything needs it, and at which instances. A binder takes its
// variable back, so the same tree can be elaborated again.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "compiler/1-front/ml/elaborate/conversion.hpp"
#include "compiler/1-front/ml/elaborate/deriver.hpp"
#include "compiler/1-front/ml/elaborate/terms.hpp"
#include "compiler/1-front/ml/elaborate/type_lowering.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"

namespace talc::ml {

class Elaborator {
 public:
  Elaborator(f::Program& program, Inference& inference, bool keep_values);
  TermId run(std::span<Step* const> all);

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

  // A definition whose type has a variant or object with variables is elaborated for each instance that is used.
  struct Instance {
    const Value* value;
    VarId variable;
    std::vector<TypeId> arguments;
    std::vector<TypeVarId> own;  // for the arguments' variables that are not in scope at the definition
    std::vector<std::pair<Operation, std::size_t>> operations;  // on those
  };
  struct Family {
    const LetItem* let = nullptr;
    TypeVarId oldest{};  // of the variables that are not in scope at the definition
    std::map<std::tuple<const Value*, TypeId, std::vector<std::pair<Operation, std::size_t>>>, VarId> known = {};
    std::deque<Instance> wanted = {};
    bool under_way = false;
  };
  // A first-class module that has been opened.
  struct Opened {
    std::vector<TypeVarId> hidden;
    std::vector<VarId> operations;
  };

  // definitions.cpp
  std::optional<VarId>& slot(const Value& value);
  VarId variable(const Value& value);
  VarId take(const Value& value);
  void emit_library(const Deferred& deferred);
  TermId steps(std::span<Step* const> all, const std::function<TermId()>& body, Ty* type);
  TermId definition(const LetItem& let, TermId body, Ty* type);
  bool needed(const Binding& binding);
  TermId exported(const Binding& binding, TermId body);
  TermId binding(const Binding& binding, TermId body, Ty* type);
  Outcomes continuing(const Binding& binding, TermId body, TypeId type);
  TermId polymorphic_pattern(const Binding& binding, TermId body);
  TermId outermost_pattern(const Binding& binding, TermId body);
  TermId part_of(const Binding& binding, const Value& value, TermId whole);
  TermId abstracted_value(const Binding& binding);
  std::vector<Statement> recursive_bindings(const std::vector<Binding>& bindings, bool whole);
  Statement recursive_functions(const std::vector<Binding>& bindings, bool whole);
  TermId abstract(std::span<Ty* const> variables, const std::function<TermId()>& body);
  TermId instantiate(TermId term, std::span<Ty* const> quantified, std::span<Ty* const> arguments);

  // instances.cpp
  void announce(const LetItem& let);
  TermId instance(const Value& value, Family& family, std::span<Ty* const> arguments);
  Statement instances(Family& family);
  TermId specialised(const Instance& instance);

  // first_class.cpp
  Opened announce(const Step& step, TypeLowering::Meanings& meanings);
  TermId open(const Step& step, const Opened& opened, TermId body);
  TermId make(const Pack& pack, const Expr& expr);

  // constructors.cpp
  TermId new_token(const ConstructorInfo& extension, TermId body);
  TypeId payload_type(const ConstructorInfo& extension);
  TermId identity(TypeId type);
  TermId with_evidence(const Construct& construct, TypeId type, std::vector<TermId> fields);
  TermId make(const Construct& construct, const Expr& expr);
  TermId make(const Tag& tag, const Expr& expr);
  using Fields = std::function<TermId(const std::vector<VarId>&)>;
  f::Arm take_apart(const Branch& branch, TypeId type, const Fields& body, const std::function<TermId()>& otherwise);
  TermId open_evidence(const Branch& branch, TypeId type, std::vector<VarId> fields, const Fields& body);

  // objects.cpp
  TermId construct_object(const ObjectPlan& plan, VarId state);
  TermId make(const Object& object, const Expr& expr);
  TermId make(const Send& send, const Expr& expr);

  // expressions.cpp
  TermId convert(TermId value, TypeId from, TypeId to, Conversion kind);
  TermId make(const Abstract& abstract, const Expr& expr);
  TermId make(const Coerce& coerce, const Expr& expr);
  TermId make(const Refuted& refuted, const Expr& expr);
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
  TermId make(const If& choice, const Expr& expr);
  TermId make(const Sequence& sequence, const Expr& expr);
  TermId make(const While& loop, const Expr& expr);
  TermId make(const For& loop, const Expr& expr);
  TermId make(const Annotated& annotated, const Expr& expr);
  TermId make(const Assert& assertion, const Expr& expr);

  // records.cpp
  TermId refold(TermId value, Ty* type, Ty* whole, std::uint32_t constructor, std::size_t field, bool storing);
  TermId field_value(const FieldValue& field, Ty* whole);
  TermId read_link(TermId stored, TypeId type);
  TermId read_field(TermId record, Ty* whole, const LabelInfo& label, Ty* type);
  TermId make(const Record& record, const Expr& expr);
  TermId make(const GetField& get, const Expr& expr);
  TermId make(const SetField& set, const Expr& expr);

  // calls.cpp
  TermId make(const Apply& call, const Expr& expr);
  TermId partial_call(const Apply& call);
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
  std::pair<VarId, TermId> abstraction(const Clauses& clauses, const Outcomes& outcomes);
  TypeId pattern_variable_type(const Value& value);
  Outcomes outcomes(TypeId type, Span span);
  TermId match(const Clauses& clauses, const Subject& subject, const Outcomes& outcomes);
  TermId match(const Clauses& clauses, const Expr& subject, Direction direction, const Outcomes& outcomes);

  Terms terms_;
  TypeLowering lower_;
  Inference& inference_;
  bool keep_values_;
  std::vector<Statement> prelude_;  // the library's definitions and derived functions, each after those that it uses
  Deriver deriver_;
  std::vector<std::optional<VarId>> variables_;
  std::unordered_set<const Deferred*> announced_;
  std::unordered_set<const Deferred*> emitted_;
  std::unordered_map<const Value*, VarId> cells_;  // where a `let rec` keeps its other values for its functions
  std::unordered_map<const Expr*, VarId> knots_;
  std::unordered_map<const Binding*, std::shared_ptr<Family>> families_;
  std::vector<Evidence> evidence_;  // of the GADT cases around this point
};

}  // namespace talc::ml
