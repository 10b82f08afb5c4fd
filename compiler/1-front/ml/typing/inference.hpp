// Hindley–Milner inference. It resolves names, annotates the syntax tree, and reads the library as that is named.
#pragma once

#include <deque>
#include <span>
#include <string>
#include <tuple>
#include <unordered_map>
#include <utility>
#include <vector>

#include "compiler/1-front/ml/syntax/tree.hpp"
#include "compiler/1-front/ml/typing/decisions.hpp"
#include "compiler/1-front/ml/typing/scope.hpp"
#include "compiler/1-front/ml/typing/types.hpp"
#include "verifier/source/source.hpp"

namespace talc::ml {

// Whether evaluating an expression can neither have an effect nor see one, so that it may be repeated or left out.
bool is_value(const Expr& expr);
bool is_function(const Binding& binding);
// `assert false`, which can have any type.
bool always_fails(const Assert& assertion);

class Inference {
 public:
  Inference(tal::SourceMap& sources, std::vector<tal::Diagnostic>& warnings);

  // Gives the items of all the files in order, typed.
  std::vector<Item*> program(std::span<const tal::Source* const> files);

  Value& library_value(Name module, Name name);
  ConstructorInfo& builtin_exception(Name name) const;
  // The exceptions that the program names, in the order met.
  [[nodiscard]] const std::vector<ConstructorInfo*>& named_exceptions() const { return named_exceptions_; }
  [[nodiscard]] const Links& links() const { return links_; }

 private:
  using NamedTypes = std::vector<std::pair<Name, Ty*>>;

  // Where inference stands. A detour into the library starts afresh.
  struct Context {
    Scope* scope = nullptr;
    Scope* exports = nullptr;  // of the structure whose item this is; null inside an expression
    std::string prefix = {};   // the module's path, with a dot after it
    Name library = {};         // the module of the library that this is in, if any
    TypeLevel level = outermost_level;
    std::uint32_t functions = 0;  // how many enclose this point
    NamedTypes type_variables = {};
    TypeLevel annotation_level = outermost_level;   // that of a new 'a; generic_level where there may be none
    std::vector<const BindPattern*> defining = {};  // the names of the enclosing definitions without `rec`, or nulls
  };

  template <class T>
  T* keep(T node) {
    return &std::get<std::deque<T>>(store_).emplace_back(std::move(node));
  }

  // names.cpp
  const Scope* library_module(Name name);
  const Scope& module(const Path& path, std::size_t length);
  const Scope& module(const Path& path);
  const Scope& scope_of(const Path& path);
  Value& value_named(const Path& path);
  Value& force(Value& value);
  Declaration& type_named(const Path& path);
  ConstructorInfo& constructor_named(const Path& path, Ty* expected);
  const Declaration& record_named(std::span<const Path* const> labels, Ty* expected, bool complete);
  static const LabelInfo& label_in(const Declaration& record, const Path& path);
  std::vector<const LabelInfo*> labels_named(std::span<const Path* const> paths, Ty* expected, bool complete);
  template <class Field>
  const Declaration& resolve_labels(std::vector<Field>& fields, Ty* expected, bool complete) {
    std::vector<const Path*> paths;
    paths.reserve(fields.size());
    for (const Field& field : fields) paths.push_back(&field.path);
    const std::vector<const LabelInfo*> labels = labels_named(paths, expected, complete);
    for (std::size_t i = 0; i < fields.size(); ++i) fields[i].label = labels[i];
    return *labels[0]->owner;
  }
  void define(Name name, Scope::Entity entity) const;
  Value* new_value(Name name, Ty* type);
  Ty* builtin(Name name, std::span<Ty* const> arguments = {});

  // infer_items.cpp
  Scope* structure(std::span<Item* const> items, Name name);
  const Scope& module(ModuleExpr& expression, Name name);
  void item(Item& item);
  bool defer(Item& item, const LetItem& let);
  void declare(LetItem& let, Span span);
  void declare(AbstractItem& types, Span span);
  void declare(ExternalItem& external, Span span);
  void declare(ModuleItem& named, Span span);
  void declare(OpenItem& open, Span span);
  void simple_binding(Binding& binding);
  void recursive_bindings(std::vector<Binding>& bindings);
  void anticipate(const Expr& value, Ty* type);
  Value* declared_value(Binding& binding);
  void check_declared(Binding& binding);
  void close_variables(std::vector<Ty*>& variables, std::span<Ty* const> declared, const Expr& value);
  void declare_abstract(Name name, Ty* type);
  void note_export(Binding& binding);
  void finish();

  // knots.cpp
  struct Holder {
    FieldValue* field;
    const std::vector<Binding>* group;
  };
  void find_holders(Expr& expr, Holder holder, Binding& binding);
  void tie_knot(const Expr& mention, const Value& value);

  // infer_types.cpp
  void declare(TypeItem& group, Span span);
  void declare(ExceptionItem& exception, Span span);
  void expand_abbreviation(Declaration& declaration, Span use);
  void fill(Declaration& declaration, const TypeSyntax& syntax);
  void fill_labels(Declaration& record, const std::vector<LabelSyntax>& labels);
  ConstructorInfo* constructor(const Declaration& owner, const ConstructorSyntax& syntax);
  template <class Body>
  void with_parameters(std::span<const Name> names, std::span<Ty* const> parameters, const Body& body);
  Ty* translate(const TypeExpr& type);
  Ty* translate(const SchemeExpr& scheme, std::span<Ty* const> variables);
  Ty* type_variable(const Path& name);

  // infer_patterns.cpp
  struct Bound {
    std::vector<Value*> values = {};
    const std::vector<Value*>* alternative = nullptr;  // on the right of a |, those of the left
  };
  void check_pattern(Clause& clause, Ty* subject);
  void check_clauses(Clauses& clauses, Ty* subject, Ty* result, std::optional<Span> whole);
  void check(Pattern& pattern, Ty* expected, Bound& bound);
  void infer(AnyPattern& any, Pattern& pattern, Bound& bound);
  void infer(BindPattern& bind, Pattern& pattern, Bound& bound);
  void infer(LiteralPattern& literal, Pattern& pattern, Bound& bound);
  void infer(TuplePattern& tuple, Pattern& pattern, Bound& bound);
  void infer(ArrayPattern& array, Pattern& pattern, Bound& bound);
  void infer(ConstructPattern& construct, Pattern& pattern, Bound& bound);
  void infer(LazyPattern& lazy, Pattern& pattern, Bound& bound);
  void infer(RecordPattern& record, Pattern& pattern, Bound& bound);
  void infer(OrPattern& choice, Pattern& pattern, Bound& bound);
  void infer(TypedPattern& typed, Pattern& pattern, Bound& bound);
  void infer(OpenPattern& open, Pattern& pattern, Bound& bound);
  void infer(ExceptionPattern& exception, Pattern& pattern, Bound& bound);
  Ty* alias_type(const Pattern& pattern);

  // infer_expressions.cpp
  struct Site {
    Span span;
    Ty* expected;
    std::string_view noun;
  };
  static Site site(const Expr& expr) { return {expr.span, expr.type, "expression"}; }
  static Site site(const Pattern& pattern) { return {pattern.span, pattern.type, "pattern"}; }
  Ty* fresh() { return types_.variable(context_.level); }
  std::vector<Ty*> fresh(std::size_t count) { return types_.variables(count, context_.level); }
  void expect(const Site& site, Ty* found);
  std::vector<Ty*> expect_named(const Site& site, const Declaration& declaration);
  std::vector<Ty*> expect_tuple(const Site& site, std::size_t size);
  Ty* instantiate(Ty* type, std::span<Ty* const> quantified, std::vector<Ty*>& arguments, Span span);
  void limit_growth(std::size_t before, Span span) const;
  Ty* literal_type(const Literal& literal);
  static void check_arity(const ConstructorInfo& constructor, std::size_t given, Span span);
  void check(Expr& expr, Ty* expected);
  Ty* type_of(Expr& expr);
  void check_statement(Expr& expr);
  void check_field(FieldValue& field, std::span<Ty* const> arguments);
  std::pair<const LabelInfo*, std::vector<Ty*>> field_of(Expr& record, const Path& path);
  void replace(Expr& expr, Expr& expansion);
  void infer(Literal& literal, Expr& expr);
  void infer(Variable& variable, Expr& expr);
  void infer(Apply& call, Expr& expr);
  void infer(Function& function, Expr& expr);
  void infer(Local& local, Expr& expr);
  void infer(Match& match, Expr& expr);
  void infer(Tuple& tuple, Expr& expr);
  void infer(Array& array, Expr& expr);
  void infer(Construct& construct, Expr& expr);
  void infer(Record& record, Expr& expr);
  void infer(GetField& get, Expr& expr);
  void infer(SetField& set, Expr& expr);
  void infer(If& choice, Expr& expr);
  void infer(Sequence& sequence, Expr& expr);
  void infer(While& loop, Expr& expr);
  void infer(For& loop, Expr& expr);
  void infer(Annotated& annotated, Expr& expr);
  void infer(Assert& assertion, Expr& expr);

  tal::SourceMap& sources_;
  std::vector<tal::Diagnostic>& warnings_;
  Forest forest_;
  TypeGraph types_;
  std::tuple<std::deque<Value>, std::deque<Scope>, std::deque<Deferred>, std::deque<Declaration>,
             std::deque<ConstructorInfo>, std::deque<LabelInfo>, std::deque<External>>
      store_;
  std::deque<Decision> decisions_;
  Context context_;
  Ty* unit_ = types_.tuple({});
  const Scope* builtins_ = nullptr;
  std::unordered_map<Name, const Scope*> library_;
  // Abbreviations of the group being declared that are still to be translated; null while one is under way.
  std::unordered_map<const Declaration*, const TypeSyntax*> abbreviations_;
  std::vector<std::pair<Ty*, Operation>> demands_;
  std::vector<Ty*> relaxed_;
  std::vector<const Binding*> exports_;
  std::vector<ConstructorInfo*> named_exceptions_;
  std::unordered_map<const Expr*, Holder> holders_;  // for a name in a recursive value, the nearest field around it
  Links links_;
};

}  // namespace talc::ml
