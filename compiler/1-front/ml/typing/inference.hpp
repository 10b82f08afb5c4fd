// Type inference. It resolves names, annotates the syntax tree, and reduces modules to one list of steps.
#pragma once

#include <deque>
#include <map>
#include <span>
#include <string>
#include <tuple>
#include <unordered_map>
#include <utility>
#include <vector>

#include "compiler/1-front/ml/front_end.hpp"
#include "compiler/1-front/ml/syntax/parser.hpp"
#include "compiler/1-front/ml/typing/classes.hpp"
#include "compiler/1-front/ml/typing/decisions.hpp"
#include "compiler/1-front/ml/typing/scope.hpp"
#include "compiler/1-front/ml/typing/type_names.hpp"
#include "compiler/1-front/ml/typing/values.hpp"

namespace talc::ml {

// Gives a variable another value until the end of a block.
template <class T>
class Setting {
 public:
  Setting(T& place, std::type_identity_t<T> value) : place_(place), outer_(std::exchange(place, std::move(value))) {}
  Setting(const Setting&) = delete;
  Setting& operator=(const Setting&) = delete;
  ~Setting() { place_ = std::move(outer_); }

 private:
  T& place_;
  T outer_;
};

// "dir/some_file.ml" is Some_file.
std::string module_name_of(std::string_view path);

class Inference {
 public:
  Inference(tal::SourceMap& sources, std::vector<tal::Diagnostic>& warnings, const Options& options);

  // Gives what the files do, in order.
  std::vector<Step*> program(std::span<const tal::Source* const> files);

  Value& library_value(Name module, Name name);
  ConstructorInfo& builtin_exception(Name name) const;
  // The exceptions and other extensions that the program names, in the order met.
  [[nodiscard]] const std::vector<const ConstructorInfo*>& named_extensions() const { return named_extensions_; }
  [[nodiscard]] const Links& links() const { return links_; }
  // The arguments of GADTs that no value's type ever depends on.
  [[nodiscard]] const std::set<TypeIndex>& erased_indices() const { return erased_; }
  // Whether the program names `Oo.copy`, so that every object must be able to copy itself.
  [[nodiscard]] bool copies_objects() const { return copies_objects_; }
  TypeGraph& types() { return types_; }
  // A place as the program sees it, after line directives. Columns are bytes, from 0.
  struct Position {
    std::string file;
    std::int64_t line;
    std::int64_t column;
  };
  [[nodiscard]] Position position(std::uint32_t offset) const;

 private:
  struct Site {
    Span span;
    Ty* expected;
    std::string_view noun;
    Ty** own = nullptr;  // gets the type found, if only a GADT's equation makes it the one expected
  };

  template <class T>
  T* keep(T node) {
    return &std::get<std::deque<T>>(store_).emplace_back(std::move(node));
  }
  Module* new_module() { return &modules_.emplace_back(); }
  Ty* fresh() { return types_.variable(types_.level); }
  std::vector<Ty*> fresh(std::size_t count) { return types_.variables(count, types_.level); }
  [[nodiscard]] Setting<TypeLevel> deeper() { return {types_.level, types_.level + 1}; }
  [[nodiscard]] TypeNames printer() const { return TypeNames(context_.prefix); }

  // files.cpp
  struct Unit {
    const tal::Source* interface = nullptr;
    const tal::Source* implementation = nullptr;
    Module* module = nullptr;
    bool under_way = false;
  };
  Module* library_module(Name name);
  Module* unit_named(Name name, Span use);
  Unit* find_unit(Name name, Span use);
  Context file_context(Name name);
  void read_interface(Name name, Unit& unit);
  void read_implementation(Name name, Unit& unit);
  void run_at_exit();
  void finish();
  void settle_relaxed();
  void erase_indices();
  void check_exports();

  // listing.cpp
  class Lister;
  void list_types(const Module& module, Name name);

  // names.cpp
  Module& module_named(const Path& path, std::size_t length);
  Module& module_named(const Path& path) { return module_named(path, path.modules.size() + 1); }
  const Scope& scope_of(const Path& path);
  Value* find_value(const Path& path);
  Value& value_named(const Path& path);
  Value& force(Value& value);
  Declaration& type_named(const Path& path);
  Signature& signature_named(const Path& path);
  Class& class_named(const Path& path);
  const Declaration* concrete(Ty* type);
  ConstructorInfo& constructor_named(const Path& path, Ty* expected);
  const Declaration& record_named(std::span<const Path* const> labels, Ty* expected, bool complete);
  const LabelInfo& label_in(const Declaration& record, const Path& path);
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
  void define(Name name, Scope::Entity entity, bool borrowed = false) const;
  Value* new_value(Name name, Ty* type, Span span = {});
  Ty* builtin(Name name, std::span<Ty* const> arguments = {});
  bool is_builtin(Ty* type, Name name);

  // modules.cpp
  Context closure();
  [[nodiscard]] Context inside(const Context& closure);
  Module* structure(std::span<Item* const> items);
  Module* module(ModuleExpr& expression);
  void item(Item& item);
  void spend(std::size_t amount, Span span);
  void declare(ModuleItem& named, Span span);
  void declare(OpenItem& open, Span span);
  Module* functor(ModuleExpr& expression);
  Module* generic_argument(const Functor& functor);
  Module* apply(Module& functor, Module* argument, bool by_name, Span span);
  Module* application(const Functor& functor, Module* parameter, bool by_name, Span span);
  Module* applied_path(ModuleExpr& path);
  void remember(Declaration& declaration);
  void remember(Module& module);
  void remember_contents(Module& module);

  // signatures.cpp
  void declare(SignatureItem& named, Span span);
  void declare(ValueItem& value, Span span);
  Value* specified_value(Name name, const TypeExpr& type, Span span);
  void require_new(Name name, const Scope::Entity& kind, Span span) const;
  Module* instance(const SignatureExpr& signature);
  Module* instance(const Signature& signature);
  void refine(Module& whole, const Refinement& refinement);
  void refine_type(Module& owner, const Refinement& refinement);
  class Copier;
  Module* copy_of(const Module& original, bool strengthened);

  // declare_externals.cpp
  void declare(ExternalItem& external, Span span);
  Value* ocaml_primitive(const Value& declared, std::string_view target, Span span);

  // inclusion.cpp
  class Matcher;
  Module* seal(Module& actual, const SignatureExpr& signature, bool opaque, Span span);
  void match(Module& specification, Module& actual, bool opaque, Span span);
  std::string difference(const Declaration& specified, const Declaration& actual);
  std::string difference_of_members(const Declaration& specified, const Declaration& actual);
  bool same_constructor(const ConstructorInfo& one, const ConstructorInfo& other);
  bool same_labels(const Declaration& one, const Declaration& other);
  bool equal(Ty* one, std::span<Ty* const> ones, Ty* other, std::span<Ty* const> others);
  void equate(Declaration& declaration, const Declaration& original);
  bool same_signature(const Signature& one, const Signature& other);

  // packages.cpp
  Ty* package_type(const TypeExpr& type);
  Ty* known_package(Ty* type, Span span);
  Package* contents_of(Module& module, const Signature& signature, Span span);
  Module* unpack(ModuleExpr& expression);
  void infer(Pack& pack, Expr& expr);
  void link_packages();

  // bindings.cpp
  void declare(LetItem& let, Span span);
  void let_item(Item& item);
  Item& own_copy(Item& item);
  bool defer(Item& item, const LetItem& let);
  void simple_binding(Binding& binding, bool alone);
  void hoist_effects(Binding& binding);
  void relax(Value& value);
  void recursive_bindings(std::vector<Binding>& bindings);
  void anticipate(const Expr& value, Ty* type);
  Value* declared_value(Binding& binding);
  void check_declared(Binding& binding);
  void check_polymorphic(Expr& value, Ty* type, std::span<Ty* const> quantified, std::vector<Ty*>& variables);
  void close_variables(std::vector<Ty*>& variables, std::span<Ty* const> declared, const Expr& value);
  void require_arbitrary(std::vector<Ty*>& variables, std::span<Ty* const> declared, const Expr& value);
  Value* run_first(Expr* computed);
  void declare_abstract(Name name, Ty* type);
  void note_export(Binding& binding);

  // knots.cpp
  struct Holder {
    Expr* whole = nullptr;  // a record, or a constructor's application
    Expr* field = nullptr;
    std::vector<Binding>* group = nullptr;
    Binding* binding = nullptr;
  };
  void find_holders(Expr& expr, Holder holder);
  bool name_unfinished(const LetItem& let);
  void tie_knot(const Expr& mention, const Value& value);

  // declare_types.cpp
  void declare(TypeItem& group, Span span);
  void declare(ExtensionItem& extension, Span span);
  Declaration* new_declaration(Name name, std::size_t parameters, Span span);
  Declaration* announce(const TypeSyntax& syntax);
  void fill(Declaration& declaration, const TypeSyntax& syntax);
  std::vector<Ty*> bind_parameters(const std::vector<ParameterSyntax>& parameters);
  void require_closed(Ty* type, Span span);
  void make_private(Declaration& declaration, Span span);
  void check_abbreviation(const Declaration& declaration, Span span);
  void check_definition(Declaration& declaration, const TypeSyntax& syntax);
  void fill_labels(Declaration& record, const std::vector<LabelSyntax>& labels);
  ConstructorInfo* constructor(const Declaration& owner, const ConstructorSyntax& syntax);
  void close_constructor(ConstructorInfo& constructor, std::vector<Ty*> variables, Ty* result);
  ConstructorInfo* extension(const Declaration& owner, const ExtensionItem& item, const ConstructorSyntax& syntax);

  // written_types.cpp
  Ty* translate(const TypeExpr& type);
  Ty* translate(const SchemeExpr& scheme, std::vector<Ty*>& quantified);
  Ty* type_variable(const Path& name);
  Ty* apply_type(const Declaration& declaration, std::vector<Ty*> arguments, Span span);
  Ty* variant_type(const TypeExpr& type);
  Ty* object_type(const TypeExpr& type);
  Ty* poly_type(std::span<const Name> names, const TypeExpr& body);
  Ty* tag_type(Member tag, Ty* argument);

  // patterns.cpp
  struct Bound {
    std::vector<Value*> values = {};
    const std::vector<Value*>* alternative = nullptr;  // on the right of a |, those of the left
    bool opens = false;
    bool in_choice = false;
    std::vector<std::pair<Name, Declaration*>> types = {};
  };
  void check_pattern(Clause& clause, Ty* subject);
  bool needs_match(const Pattern& pattern);
  void check(Pattern& pattern, Ty* expected, Bound& bound);
  void infer(AnyPattern& any, Pattern& pattern, Bound& bound);
  void infer(BindPattern& bind, Pattern& pattern, Bound& bound);
  void infer(LiteralPattern& literal, Pattern& pattern, Bound& bound);
  void infer(TuplePattern& tuple, Pattern& pattern, Bound& bound);
  void infer(ArrayPattern& array, Pattern& pattern, Bound& bound);
  void infer(ConstructPattern& construct, Pattern& pattern, Bound& bound);
  void refine(ConstructPattern& construct, Pattern& pattern, Bound& bound);
  void infer(TagPattern& tag, Pattern& pattern, Bound& bound);
  void infer(TagsPattern& tags, Pattern& pattern, Bound& bound);
  void infer(UnpackPattern& unpack, Pattern& pattern, Bound& bound);
  void infer(ConvertPattern& convert, Pattern& pattern, Bound& bound);
  void infer(LazyPattern& lazy, Pattern& pattern, Bound& bound);
  void infer(RecordPattern& record, Pattern& pattern, Bound& bound);
  void infer(OrPattern& choice, Pattern& pattern, Bound& bound);
  void infer(TypedPattern& typed, Pattern& pattern, Bound& bound);
  void infer(OpenPattern& open, Pattern& pattern, Bound& bound);
  void infer(ExceptionPattern& exception, Pattern& pattern, Bound& bound);
  Ty* alias_type(const Pattern& pattern);

  // cases.cpp
  void check_clauses(Clauses& clauses, Ty* subject, Ty* result, std::optional<Span> whole);
  void check_case(Clauses& clauses, std::size_t position, Ty* subject);
  void settle_patterns(Clauses& clauses, std::size_t tags, std::optional<Span> whole);
  void generalise_cases(Clauses& clauses, Ty* subject);
  void infer(Match& match, Expr& expr);

  // expectations.cpp
  static Site site(Expr& expr) { return {expr.span, expr.type, "expression", &expr.type}; }
  static Site site(Pattern& pattern) { return {pattern.span, pattern.type, "pattern", &pattern.type}; }
  void expect(const Site& site, Ty* found);
  [[noreturn]] void reject_mismatch(const Site& site, Ty* found, const Mismatch& why);
  std::string explain(const Mismatch& why, TypeNames& show, Ty* expected, Ty* found);
  void wrap(Expr& expr, Ty* wanted);
  void convert(Expr& expr, Ty* wanted, std::string_view noun);
  std::vector<Ty*> expect_named(const Site& site, const Declaration& declaration);
  std::vector<Ty*> expect_tuple(const Site& site, std::size_t size);
  Ty* instantiate(Ty* type, std::span<Ty* const> quantified, std::vector<Ty*>& arguments, Span span);
  void note_instances(std::span<Ty* const> quantified, std::span<Ty* const> arguments) const;
  void note_phrase(Span span, Ty* type);
  void warn(tal::Diagnostic warning);

  // expressions.cpp
  Ty* literal_type(const Literal& literal);
  static void check_arity(const ConstructorInfo& constructor, std::size_t given, Span span);
  void check(Expr& expr, Ty* expected);
  Ty* type_of(Expr& expr);
  void check_statement(Expr& expr);
  [[noreturn]] void reject_private(Span span, const Declaration& declaration) const;
  void check_field(FieldValue& field, std::span<Ty* const> arguments);
  std::pair<const LabelInfo*, std::vector<Ty*>> field_of(Expr& record, const Path& path);
  void replace(Expr& expr, Expr& expansion);
  void infer(Literal& literal, Expr& expr);
  void infer(Local& local, Expr& expr);
  void infer(Abstract& abstract, Expr& expr);
  void infer(Tuple& tuple, Expr& expr);
  void infer(Array& array, Expr& expr);
  void infer(Construct& construct, Expr& expr);
  void infer(Tag& tag, Expr& expr);
  void infer(Record& record, Expr& expr);
  void infer(GetField& get, Expr& expr);
  void infer(SetField& set, Expr& expr);
  void infer(If& choice, Expr& expr);
  void infer(Sequence& sequence, Expr& expr);
  void infer(While& loop, Expr& expr);
  void infer(For& loop, Expr& expr);
  void infer(Annotated& annotated, Expr& expr);
  void infer(Assert& assertion, Expr& expr);
  void infer(Refuted& refuted, Expr& expr);

  // applications.cpp
  void infer(Variable& variable, Expr& expr);
  Expr* source_position(Name name, Span span);
  void infer(Function& function, Expr& expr);
  void infer(Apply& call, Expr& expr);
  Expr* rewritten_call(Apply& call, Span span);
  Ty* check_arguments(Apply& call, Ty* function, Span span);
  bool omits_labels(const Apply& call, Ty* function);
  [[noreturn]] void reject_argument(Ty* function, const Apply& call, std::size_t position, bool first, Span span);
  void check_argument(Expr& argument, Ty* expected);
  Expr* absent(Ty* option, Span span);

  // coercions.cpp
  class Subtyping;
  void infer(Coerce& coerce, Expr& expr);

  // classes.cpp
  void declare(ClassItem& group, Span span);
  Name constructor_name(Name name);
  ClassType with_new_self(ClassType type, bool closed);
  ClassType class_instance(const Class& named, const std::vector<const TypeExpr*>& written, Span span);
  Ty* open_class_type(const TypeExpr& type);
  Ty* method_type(const SchemeExpr& scheme);
  void merge_member(ClassMember& known, const ClassMember& added, Name method, Ty* self, Span span);
  ClassType class_type(const ClassExpr& written);
  Expr* class_function(ClassExpr& body, Class& owner);
  Item* class_definitions(Class& owner, const ClassExpr& body);
  void define_classes(ClassItem& group, const std::vector<Class*>& classes, Span span);
  void specify_class(Class& specified);
  void finish_class(Class& made);
  void close_row(Ty* object);
  static std::string difference(const Class& specified, const Class& actual);
  static std::string hidden_wrongly(const ClassType& specified, const ClassType& actual);
  void infer(New& made, Expr& expr);

  // objects.cpp
  class Assembler;
  Expr* object_name(const Value& value, Span span);
  void infer(Object& object, Expr& expr);
  void infer(Send& send, Expr& expr);
  void infer(Override& copy, Expr& expr);
  void infer(SetVariable& set, Expr& expr);

  tal::SourceMap& sources_;
  std::vector<tal::Diagnostic>& warnings_;
  const Options& options_;
  Forest forest_;
  TypeGraph types_;
  std::tuple<std::deque<Value>, std::deque<Scope>, std::deque<Deferred>, std::deque<Declaration>,
             std::deque<ConstructorInfo>, std::deque<LabelInfo>, std::deque<External>, std::deque<Step>,
             std::deque<Functor>, std::deque<Signature>, std::deque<Package>, std::deque<Class>, std::deque<ObjectPlan>,
             std::deque<SelfInfo>>
      store_;
  std::deque<Module> modules_;
  std::deque<Parser> parsers_;
  std::deque<Decision> decisions_;
  Context context_;
  Ty* unit_ = types_.tuple({});
  const Scope* builtins_ = nullptr;
  std::unordered_map<Name, Module*> library_;
  std::map<Name, Unit> units_;
  std::vector<Step*> steps_;
  std::map<std::pair<const Module*, const Module*>, Replay> applications_;
  std::size_t spent_ = 0;  // on reading functors and signatures again
  bool unpacked_ = false;  // whether a first-class module has been opened outside any expression
  std::vector<std::pair<Ty*, Operation>> demands_;
  std::deque<Relaxed> relaxed_;
  std::vector<const Binding*> exports_;
  std::vector<const ConstructorInfo*> named_extensions_;
  std::vector<const Declaration*> gadts_;
  std::set<TypeIndex> erased_;
  std::vector<Pattern*> tag_patterns_;                  // of the matches under way
  std::vector<std::pair<Name, Span>> unpack_patterns_;  // of the case under way
  std::vector<std::pair<const Signature*, Package*>> packages_;
  std::unordered_map<const Expr*, Holder> holders_;  // for a name in a recursive value, the nearest field around it
  bool revealing_ = false;  // whether this is the text of a class that was inherited through a signature
  Span expecting_;          // the function whose arguments are being inferred
  std::vector<std::pair<Span, Ty*>> phrases_;  // of the user's files, if their types are wanted
  bool copies_objects_ = false;
  Links links_;
};

}  // namespace talc::ml
