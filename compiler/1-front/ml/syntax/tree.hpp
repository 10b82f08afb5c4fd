// The syntax tree of .ml. Inference completes it in place: members after a `// typed` comment are its work.
#pragma once

#include <boost/variant2/variant.hpp>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "verifier/source/diagnostic.hpp"

namespace talc::ml {

using tal::Span;
using Name = std::string_view;

struct Ty;
struct Value;
struct ConstructorInfo;
struct LabelInfo;
struct Decision;
struct Expr;
struct FieldValue;
struct Item;

struct Path {
  Name name;
  Span span;
  std::vector<Name> modules = {};
  bool in_library = false;  // made by the compiler, so no definition of the user's can capture it
};

struct Literal {
  enum class Kind : std::uint8_t { Int, Int32, Int64, NativeInt, Char, Float, String };
  Kind kind = Kind::Int;
  std::int64_t integer = 0;
  double real = 0;
  std::string text = {};
};

struct TypeExpr {
  enum class Kind : std::uint8_t { Any, Variable, Arrow, Tuple, Named, Alias };
  Kind kind = Kind::Any;
  Span span;
  std::vector<const TypeExpr*> parts = {};
  Path path = {};  // also the name of a Variable or Alias
};

// 'a 'b. type
struct SchemeExpr {
  std::vector<Name> variables;
  const TypeExpr* type = nullptr;
  bool abstract = false;  // written `type a b. type`
};

struct Pattern;

// clang-format off
struct AnyPattern       {};
struct BindPattern      { Name name; Pattern* inner = nullptr; /* typed */ Value* value = nullptr; };  // x, or p as x
struct LiteralPattern   { Literal literal; std::int64_t last = 0; };  // integers and characters match up to `last`
struct TuplePattern     { std::vector<Pattern*> parts; };
struct ArrayPattern     { std::vector<Pattern*> parts; };
struct ConstructPattern { Path path; Pattern* argument = nullptr;
                          /* typed */ ConstructorInfo* constructor = nullptr; std::vector<Pattern*> fields = {}; };
struct LazyPattern      { Pattern* inner; };
struct FieldPattern     { Path path; Pattern* pattern; /* typed */ const LabelInfo* label = nullptr; };
struct RecordPattern    { std::vector<FieldPattern> fields; };
struct OrPattern        { Pattern* left; Pattern* right; };
struct TypedPattern     { Pattern* inner; const TypeExpr* type; };
struct OpenPattern      { Path module; Pattern* inner; };
struct ExceptionPattern { Pattern* inner; };
// clang-format on

struct Pattern {
  boost::variant2::variant<AnyPattern, BindPattern, LiteralPattern, TuplePattern, ArrayPattern, ConstructPattern,
                           LazyPattern, RecordPattern, OrPattern, TypedPattern, OpenPattern, ExceptionPattern>
      form;
  Span span;
  // typed
  Ty* type = nullptr;
};

struct Clause {
  Pattern* pattern = nullptr;
  Expr* guard = nullptr;
  Expr* body = nullptr;
  // typed
  std::vector<Value*> bound = {};
};

struct Clauses {
  std::vector<Clause> list;
  // typed: trees to try in turn. Empty for a lone variable or wildcard, which needs no test.
  std::vector<const Decision*> trees = {};
  bool pure = true;  // whether matching can neither fail nor force a lazy value
};

struct Binding {
  Clauses clauses;  // the one pattern
  Expr* value = nullptr;
  Span span;
  std::optional<SchemeExpr> scheme = {};
  std::optional<std::string> export_name = {};
  // typed
  std::vector<Ty*> variables = {};             // what the value is abstracted over
  std::vector<const FieldValue*> fields = {};  // of the records that a recursive value is built from, outermost first

  [[nodiscard]] const Clause& clause() const { return clauses.list.front(); }
};

// clang-format off
struct Variable  { Path path; /* typed */ Value* value = nullptr; std::vector<Ty*> arguments = {}; };
struct Apply     { Expr* function; std::vector<Expr*> arguments; };
struct Function  { Clauses clauses; };
struct Local     { Item* item; Expr* body; };  // let, let open, let module, let exception, fun (type a)
// `try` has no clauses for values.
struct Match     { Expr* subject; Clauses values; Clauses handlers = {}; };
struct Tuple     { std::vector<Expr*> parts; };  // () has none
struct Array     { std::vector<Expr*> parts; };
struct Construct { Path path; Expr* argument = nullptr;
                   /* typed */ ConstructorInfo* constructor = nullptr; std::vector<Expr*> fields = {}; };
struct FieldValue { Path path; Expr* value;
                   /* typed */ const LabelInfo* label = nullptr; std::vector<Ty*> variables = {}; bool knot = false; };
struct Record    { std::vector<FieldValue> fields; Expr* base = nullptr; };
struct GetField  { Expr* record; Path path; /* typed */ const LabelInfo* label = nullptr; std::vector<Ty*> arguments = {}; };
struct SetField  { Expr* record; FieldValue field; };
struct If        { Expr* test; Expr* yes; Expr* no = nullptr; };
struct Sequence  { Expr* first; Expr* second; };
struct While     { Expr* test; Expr* body; };
struct For       { Name name; Expr* first; Expr* last; bool upward; Expr* body; /* typed */ Value* counter = nullptr; };
struct Annotated { Expr* inner; const TypeExpr* type; };
struct Assert    { Expr* test; };
// clang-format on

struct Expr {
  using Form = boost::variant2::variant<Literal, Variable, Apply, Function, Local, Match, Tuple, Array, Construct,
                                        Record, GetField, SetField, If, Sequence, While, For, Annotated, Assert>;
  Form form;
  Span span;
  // typed
  Ty* type = nullptr;
};

struct LabelSyntax {
  Name name;
  Span span;
  bool writable = false;
  SchemeExpr type;
};

struct ConstructorSyntax {
  Name name;
  Span span;
  std::vector<const TypeExpr*> fields = {};
  std::vector<LabelSyntax> labels = {};  // of an inline record
};

struct TypeSyntax {
  Name name;
  Span span;
  std::vector<Name> parameters;
  const TypeExpr* manifest = nullptr;
  std::vector<ConstructorSyntax> constructors = {};
  std::vector<LabelSyntax> labels = {};
};

// A structure, or the name of one.
struct ModuleExpr {
  std::optional<Path> path;
  std::vector<Item*> items = {};
};

// clang-format off
struct LetItem       { bool recursive; std::vector<Binding> bindings; };
struct TypeItem      { bool recursive; std::vector<TypeSyntax> types; };
struct AbstractItem  { std::vector<Name> names; };  // (type a b)
struct ExceptionItem { ConstructorSyntax constructor; std::optional<Path> alias = {}; };
struct ExternalItem  { Name name; const TypeExpr* type; std::string target; };
struct ModuleItem    { Name name; ModuleExpr module; };
struct OpenItem      { ModuleExpr module; bool include = false; };
// clang-format on

struct Item {
  boost::variant2::variant<LetItem, TypeItem, AbstractItem, ExceptionItem, ExternalItem, ModuleItem, OpenItem> form;
  Span span;
};

// The node's form if it is a T, or null.
template <class T, class Node>
auto* as(Node& node) {
  return boost::variant2::get_if<T>(&node.form);
}

// Owns the nodes, and builds the forms that others are shorthand for.
class Forest {
 public:
  template <class T>
  T* keep(T node) {
    return &std::get<std::deque<T>>(nodes_).emplace_back(std::move(node));
  }
  Name name(std::string text) { return *keep(std::move(text)); }

  template <class Form>
  Expr* expr(Form form, Span span) {
    return keep(Expr{std::move(form), span});
  }
  template <class Form>
  Pattern* pattern(Form form, Span span) {
    return keep(Pattern{std::move(form), span});
  }
  template <class Form>
  Item* item(Form form, Span span) {
    return keep(Item{std::move(form), span});
  }

  Expr* variable(Name name, Span span) { return expr(Variable{{name, span}}, span); }
  Expr* library(Name module, Name name, Span span) { return expr(Variable{{name, span, {module}, true}}, span); }
  Expr* apply(Expr* function, std::vector<Expr*> arguments, Span span) {
    return expr(Apply{function, std::move(arguments)}, span);
  }
  Expr* lambda(Pattern* parameter, Expr* body, Span span) {
    return expr(Function{{{{parameter, nullptr, body}}}}, span);
  }
  Item* let(Pattern* left, Expr* value, Span span) { return item(LetItem{false, {{{{{left}}}, value, span}}}, span); }

 private:
  std::tuple<std::deque<Expr>, std::deque<Pattern>, std::deque<TypeExpr>, std::deque<Item>, std::deque<std::string>>
      nodes_;
};

// Without the annotations around it.
inline const Expr& bare(const Expr& expr) {
  if (const auto* annotated = as<Annotated>(expr)) return bare(*annotated->inner);
  const auto* local = as<Local>(expr);
  return local != nullptr && as<AbstractItem>(*local->item) != nullptr ? bare(*local->body) : expr;
}

inline const Pattern& bare(const Pattern& pattern) {
  if (const auto* typed = as<TypedPattern>(pattern)) return bare(*typed->inner);
  const auto* open = as<OpenPattern>(pattern);
  return open != nullptr ? bare(*open->inner) : pattern;
}

// The pattern as a lone variable, or null.
inline const BindPattern* as_variable(const Pattern& pattern) {
  const auto* bind = as<BindPattern>(bare(pattern));
  return bind != nullptr && bind->inner == nullptr ? bind : nullptr;
}

}  // namespace talc::ml
