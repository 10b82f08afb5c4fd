// The syntax tree of .ml. Inference completes it in place: members after a `// typed` comment are its work.
#pragma once

#include <boost/variant2/variant.hpp>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "verifier/source/diagnostic.hpp"

namespace talc::ml {

using tal::Span;
using Name = std::string_view;

struct Ty;
struct Declaration;
struct Value;
struct ConstructorInfo;
struct LabelInfo;
struct Decision;
struct Expr;
struct FieldValue;
struct Item;
struct ModuleExpr;
struct SignatureExpr;
struct ClassExpr;
struct Step;
struct Package;
struct ObjectPlan;
struct Class;
struct Method;
struct MethodBody;
class Parser;

// Where a phrase starts, so that each application of a functor, and each heir of a class, can have its own copy.
struct Origin {
  Parser* parser = nullptr;
  std::size_t token = 0;
  std::size_t length = 0;
  bool typed = false;  // whether inference has had this copy
};

// Of an argument. It has no name if there is none.
struct Label {
  Name name = {};
  bool optional = false;
  bool operator==(const Label&) const = default;
};

struct Path {
  Name name;
  Span span;
  std::vector<Name> modules = {};
  bool in_library = false;        // made by the compiler, so no definition of the user's can capture it
  bool indexes = false;           // the function that `a.(i)` or the like stands for
  ModuleExpr* applied = nullptr;  // F(X), if that comes before the modules
};

struct Literal {
  enum class Kind : std::uint8_t { Int, Int32, Int64, NativeInt, Char, Float, String };
  Kind kind = Kind::Int;
  std::int64_t integer = 0;
  double real = 0;
  std::string text = {};
};

struct TypeExpr;

// A tag, a method, or a constraint of a package type. Without a name, it is a type whose tags or methods are included.
struct MemberSyntax {
  Path path;
  std::vector<const TypeExpr*> types = {};
  bool constant = false;  // a tag that may stand without an argument
};

struct TypeExpr {
  enum class Kind : std::uint8_t { Any, Variable, Arrow, Tuple, Named, Alias, Variant, Object, Class, Package, Poly };
  enum class Bound : std::uint8_t { Exact, AtLeast, AtMost };
  Kind kind = Kind::Any;
  Span span;
  std::vector<const TypeExpr*> parts = {};
  Path path = {};  // also the name of a Variable or Alias
  Label label = {};
  std::vector<MemberSyntax> members = {};
  Bound bound = Bound::Exact;
  std::vector<Name> names = {};  // the variables of a Poly, or the tags that an AtMost must have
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
struct ConstructPattern { Path path; Pattern* argument = nullptr; std::vector<Name> type_names = {};
                          /* typed */ ConstructorInfo* constructor = nullptr; std::vector<Pattern*> fields = {};
                          std::vector<Ty*> hidden = {}; };  // the types that stand for its existential variables
struct TagPattern       { Name tag; Pattern* argument = nullptr; };
struct TagsPattern      { Path type; };  // #t, which inference replaces by alternatives
struct UnpackPattern    { Name name; };  // (module M), which inference replaces by a variable
struct ConvertPattern   { Pattern* inner; };  // made by inference, where the types are equal only by a GADT's equation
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
                           LazyPattern, RecordPattern, OrPattern, TypedPattern, OpenPattern, ExceptionPattern,
                           TagPattern, TagsPattern, UnpackPattern, ConvertPattern>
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
  std::vector<std::pair<Name, Declaration*>> types = {};
  bool opens = false;  // whether the pattern brings types or equations into scope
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
  std::vector<std::pair<Name, Ty*>> named = {};  // the type parameters of the class that this constructs
  // typed
  std::vector<Ty*> variables = {};      // what the value is abstracted over
  std::vector<const Expr*> knots = {};  // the fields of a recursive value that are filled in afterwards

  [[nodiscard]] const Clause& clause() const { return clauses.list.front(); }
};

// clang-format off
struct Variable  { Path path; /* typed */ Value* value = nullptr; std::vector<Ty*> arguments = {}; };
// Inference puts the arguments in the order of the function's type, with null for those that are still to come.
struct Apply     { Expr* function; std::vector<Expr*> arguments; std::vector<Label> labels = {}; };
struct Function  { Clauses clauses; Label label = {}; Expr* fallback = nullptr; };  // for an absent optional argument
// let, let open, let module, let exception
struct Local     { Item* item; Expr* body; /* typed */ std::vector<Step*> steps = {}; };
struct Abstract  { std::vector<Name> names; Expr* body; };  // fun (type a b)
// `try` has no clauses for values.
struct Match     { Expr* subject; Clauses values; Clauses handlers = {}; };
struct Tuple     { std::vector<Expr*> parts; };  // () has none
struct Array     { std::vector<Expr*> parts; };
struct Construct { Path path; Expr* argument = nullptr;
                   /* typed */ ConstructorInfo* constructor = nullptr; std::vector<Expr*> fields = {};
                   std::vector<Ty*> hidden = {}; std::vector<bool> knots = {}; };
struct Tag       { Name tag; Expr* argument = nullptr; };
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
struct Refuted   {};  // the `.` of a case that no value reaches
// Inference also makes one, without written types, where two types are equal only by a GADT's equation.
struct Coerce    { Expr* inner; const TypeExpr* from = nullptr; const TypeExpr* to = nullptr; };
struct Pack      { ModuleExpr* module; /* typed */ std::vector<Step*> steps = {}; const Package* contents = nullptr; };
struct Object    { ClassExpr* body; Class* owner = nullptr; /* typed */ ObjectPlan* plan = nullptr; };
struct Send      { Expr* object; Name method;
                   /* typed */ std::vector<Ty*> quantified = {}; std::vector<Ty*> arguments = {};
                   const Method* own = nullptr; const MethodBody* inherited = nullptr; };  // if it is self's, or a parent's
struct New       { Path path; };
struct Override  { std::vector<FieldValue> fields; };  // {< x = e >}
struct SetVariable { Path path; Expr* value; };        // x <- e, for an instance variable
// clang-format on

struct Expr {
  using Form = boost::variant2::variant<Literal, Variable, Apply, Function, Local, Match, Tuple, Array, Construct,
                                        Record, GetField, SetField, If, Sequence, While, For, Annotated, Assert,
                                        Abstract, Tag, Refuted, Coerce, Pack, Object, Send, New, Override, SetVariable>;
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
  const TypeExpr* result = nullptr;      // of a GADT's
  std::optional<Path> alias = {};        // exception E = F
};

struct ParameterSyntax {
  Name name;
  Span span;
  char variance = ' ';  // + or -
};

struct TypeSyntax {
  enum class Shape : std::uint8_t { Abstract, Variant, Record, Extensible };
  Name name;
  Span span;
  std::vector<ParameterSyntax> parameters;
  const TypeExpr* manifest = nullptr;
  Shape shape = Shape::Abstract;
  bool is_private = false;
  std::vector<ConstructorSyntax> constructors = {};
  std::vector<LabelSyntax> labels = {};
  std::vector<std::pair<const TypeExpr*, const TypeExpr*>> constraints = {};
};

// A generative functor's has no signature.
struct FunctorParameter {
  Name name = {};
  const SignatureExpr* signature = nullptr;
};

struct ModuleExpr {
  enum class Kind : std::uint8_t { Named, Structure, Functor, Apply, Sealed, Unpack };
  Kind kind = Kind::Named;
  Span span;
  Path path = {};
  std::vector<Item*> items = {};
  FunctorParameter parameter = {};
  ModuleExpr* body = nullptr;      // also what is applied or sealed
  ModuleExpr* argument = nullptr;  // null for ()
  const SignatureExpr* signature = nullptr;
  Expr* package = nullptr;
  Origin origin = {};  // of the package
};

// What follows `with`: one of `type`, `module` and `signature` is given.
struct Refinement {
  Path path;
  bool destructive = false;
  std::optional<TypeSyntax> type = {};
  ModuleExpr* module = nullptr;
  const SignatureExpr* signature = nullptr;
};

struct SignatureExpr {
  enum class Kind : std::uint8_t { Named, Items, Functor, Refined, TypeOf };
  Kind kind = Kind::Named;
  Span span;
  Path path = {};
  std::vector<Item*> items = {};
  FunctorParameter parameter = {};
  const SignatureExpr* body = nullptr;
  std::vector<Refinement> refinements = {};
  ModuleExpr* module = nullptr;
};

struct ClassField {
  enum class Kind : std::uint8_t { Inherit, Variable, Method, Constraint, Initializer };
  Kind kind = Kind::Inherit;
  Span span;
  Name name = {};  // also the name that a parent is given
  bool writable = false;
  bool is_private = false;
  bool is_virtual = false;
  bool overrides = false;  // written with !
  SchemeExpr type = {};
  const TypeExpr* other = nullptr;  // the right side of a constraint
  Expr* value = nullptr;
  ClassExpr* parent = nullptr;
};

// Also a class type, whose fields have no values and whose functions have only a parameter's type.
struct ClassExpr {
  enum class Kind : std::uint8_t { Named, Structure, Function, Apply, Local, Typed };
  Kind kind = Kind::Named;
  Span span;
  Path path = {};
  std::vector<const TypeExpr*> types = {};  // the arguments of a name; a class type's self or parameter
  Pattern* pattern = nullptr;               // self, or the parameter
  Label label = {};
  Expr* fallback = nullptr;
  std::vector<ClassField> fields = {};
  Apply call = {};  // without its function
  Item* item = nullptr;
  ClassExpr* body = nullptr;
  ClassExpr* annotation = nullptr;
};

struct ClassSyntax {
  Name name;
  Span span;
  bool is_virtual = false;
  std::vector<ParameterSyntax> parameters = {};
  ClassExpr* body = nullptr;
  Origin origin = {};  // of what follows the name
};

// A signature has the same items as a structure, but for LetItem.
// clang-format off
struct LetItem       { bool recursive; std::vector<Binding> bindings; };
struct TypeItem      { bool recursive; std::vector<TypeSyntax> types; bool destructive = false; };
// `exception` extends exn, and has no path.
struct ExtensionItem { std::optional<Path> type; std::vector<ParameterSyntax> parameters;
                       std::vector<ConstructorSyntax> constructors; bool is_private = false; };
struct ExternalItem  { Name name; const TypeExpr* type; std::string target; };
struct ValueItem     { Name name; const TypeExpr* type; };
struct ModuleItem    { Name name; ModuleExpr* module; const SignatureExpr* signature = nullptr; bool destructive = false; };
struct SignatureItem { Name name; const SignatureExpr* signature; bool destructive = false; };  // null if abstract
struct OpenItem      { ModuleExpr* module; bool include = false; const SignatureExpr* signature = nullptr; };
struct ClassItem     { std::vector<ClassSyntax> classes; bool only_types = false; };
// clang-format on

struct Item {
  boost::variant2::variant<LetItem, TypeItem, ExtensionItem, ExternalItem, ValueItem, ModuleItem, SignatureItem,
                           OpenItem, ClassItem>
      form;
  Span span;
  Origin origin = {};
};

// `# 3 "words.mll"`: what the next line is to be called.
struct LineDirective {
  std::uint32_t offset = 0;  // of that line
  std::uint32_t line = 0;
  std::string file;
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

  Expr* construct(Name name, Expr* argument, Span span) {
    return expr(Construct{{name, span, {"Builtin"}, true}, argument}, span);
  }
  ModuleExpr* module_named(const Path& path) { return keep(ModuleExpr{ModuleExpr::Kind::Named, path.span, path}); }

  std::vector<LineDirective> directives;

 private:
  std::tuple<std::deque<Expr>, std::deque<Pattern>, std::deque<TypeExpr>, std::deque<Item>, std::deque<std::string>,
             std::deque<ModuleExpr>, std::deque<SignatureExpr>, std::deque<ClassExpr>>
      nodes_;
};

// Without the annotations around it.
inline const Expr& bare(const Expr& expr) {
  if (const auto* annotated = as<Annotated>(expr)) return bare(*annotated->inner);
  const auto* abstract = as<Abstract>(expr);
  return abstract != nullptr ? bare(*abstract->body) : expr;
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
