#include "compiler/calculi/f/check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_set>

#include "compiler/calculi/core/names.hpp"
#include "compiler/calculi/f/children.hpp"

namespace talc::f {
namespace {

// Δ. Scopes nest and no variable is bound twice, so a type is in scope if its newest variable is.
class TypeScope {
 public:
  explicit TypeScope(const Types& types) : types_(types) {}

  // False if the variable has been bound before.
  bool enter(TypeVarId variable) {
    live_.push_back(true);
    return ages_.try_emplace(variable, live_.size() - 1).second;
  }
  void leave(TypeVarId variable) { live_[ages_.at(variable)] = false; }

  bool covers(TypeId type) {
    const std::optional<std::size_t> age = newest(type);
    return age && live_[*age];
  }

 private:
  std::optional<std::size_t> newest(TypeId type) {
    if (types_.closed(type)) return 0;
    if (const auto known = newest_.find(type); known != newest_.end()) return known->second;
    std::size_t age = 0;
    if (types_.kind(type) == Kind::Var) {
      const auto bound = ages_.find(static_cast<TypeVarId>(types_[type].id));
      if (bound == ages_.end()) return std::nullopt;
      age = bound->second;
    }
    for (const TypeId part : types_[type].parts) {
      const std::optional<std::size_t> inner = newest(part);
      if (!inner || !live_[*inner]) return std::nullopt;
      age = std::max(age, *inner);
    }
    return newest_[type] = age;
  }

  const Types& types_;
  std::vector<bool> live_{true};  // by age; closed types have age 0
  std::unordered_map<TypeVarId, std::size_t> ages_;
  std::unordered_map<TypeId, std::size_t> newest_;
};

class TermChecker {
 public:
  explicit TermChecker(Program& program)
      : program_(program),
        types_(program.types),
        delta_(program.types),
        gamma_(program.variables.size(), Binder::Unseen),
        visited_(program.terms.size()) {}

  void check_program() {
    for (TermId link = program_.root;;) {
      outermost_.insert(link);
      if (!as<Let>(program_, link) && !as<LetRec>(program_, link) && !as<Export>(program_, link)) break;
      for_each_child(program_[link].form, [&](TermId child) { link = child; });
    }
    infer(program_.root);
  }

 private:
  enum class Binder : std::uint8_t { Unseen, InScope, Left };

  // The rule being applied.
  struct Use {
    TermId term;
    std::string_view rule;
  };

  TypeId infer(TermId id) {
    require(!visited_[index(id)], {id, "Tree"}, "a term has one parent", "this term is used in two places");
    visited_[index(id)] = true;
    Term& term = program_[id];
    return term.type = boost::variant2::visit([&](auto& form) { return check(id, form); }, term.form);
  }

  // Failures.

  [[noreturn, gnu::noinline]] void fail(Use use, std::string_view condition, std::string_view message) {
    throw TypeError({program_[use.term].span, std::string(message), std::string(use.rule)}, use.term, use.term,
                    std::string(condition));
  }

  void require(bool holds, Use use, std::string_view condition, std::string_view message) {
    if (!holds) fail(use, condition, message);
  }

  [[noreturn, gnu::noinline]] void misfit(Use use, TermId culprit, std::string_view message, TypeId expected,
                                          std::string_view shape = "") {
    throw misfit_error(program_, use.term, use.rule, culprit, message, expected, shape);
  }

  // Premises.

  void expect(Use use, TermId term, TypeId expected, std::string_view message) {
    if (infer(term) != expected) misfit(use, term, message, expected);
  }

  const Type& expect_kind(Use use, TermId term, Kind kind, std::string_view message, std::string_view shape) {
    if (types_.kind(infer(term)) != kind) misfit(use, term, message, TypeId::None, shape);
    return types_[program_[term].type];
  }

  TypeId well_formed(Use use, TypeId type) {
    require(type != TypeId::None && delta_.covers(type), use, "Δ ⊢ τ", "a type here is missing, or out of scope");
    return type;
  }

  void bind(Use use, VarId variable, TypeId type) {
    require(gamma_[index(variable)] == Binder::Unseen, use, "x ∉ Γ", "a variable is bound twice");
    gamma_[index(variable)] = Binder::InScope;
    program_[variable].type = type;
  }
  void unbind(VarId variable) { gamma_[index(variable)] = Binder::Left; }

  TypeId infer_with(Use use, VarId variable, TypeId type, TermId body) {
    bind(use, variable, type);
    const TypeId result = infer(body);
    unbind(variable);
    return result;
  }

  // Every branch has the type of the first.
  void join(Use use, TypeId& result, TermId branch) {
    const TypeId type = infer(branch);
    if (result != TypeId::None && type != result) misfit(use, branch, "the branches have different types", result);
    result = type;
  }

  void require_count(Use use, std::string_view name, std::size_t wanted, std::size_t given, std::string_view noun) {
    if (wanted == given) return;
    fail(use, fmt::format("{} = {}", given, wanted),
         fmt::format("{} takes {}, but has {} here", name, count_of(wanted, noun), given));
  }

  // The arguments have been inferred. What only reads a string may be given bytes.
  void check_arguments(Use use, std::string_view name, std::span<const TermId> arguments,
                       std::span<const TypeId> parameters, bool bytes_will_do) {
    require_count(use, name, parameters.size(), arguments.size(), "argument");
    for (std::size_t i = 0; i < arguments.size(); ++i) {
      const TypeId found = program_[arguments[i]].type;
      if (found == parameters[i] || (bytes_will_do && types_.subtype(found, parameters[i]))) continue;
      misfit(use, arguments[i], fmt::format("argument {} of {} has the wrong type", i + 1, name), parameters[i]);
    }
  }

  Field field_of(Use use, TermId record, std::uint32_t field) {
    const TypeId type = infer(record);
    if (!types_.is_record(type)) misfit(use, record, "this has no fields", TypeId::None, "a tuple");
    const std::vector<Field>& fields = types_.fields(type);
    if (field < fields.size()) return fields[field];
    misfit(use, record, fmt::format("there is no field {}: this has {}", field + 1, count_of(fields.size(), "field")),
           TypeId::None, "a tuple of at least " + count_of(field + 1, "field"));
  }

  // Rules.

  TypeId check(TermId term, const Var& var) {
    if (gamma_[index(var.id)] != Binder::InScope) {
      fail({term, "T-Var"}, "x ∈ Γ", fmt::format("the variable {} is not in scope", program_[var.id].name));
    }
    return program_[var.id].type;
  }

  static TypeId check(TermId /*term*/, const IntLit& /*literal*/) { return TypeId::Int; }
  static TypeId check(TermId /*term*/, const FloatLit& /*literal*/) { return TypeId::Float; }
  static TypeId check(TermId /*term*/, const StringLit& /*literal*/) { return TypeId::String; }

  TypeId check(TermId term, const Lambda& lambda) {
    const Use use{term, "T-Fun"};
    const TypeId parameter = well_formed(use, program_[lambda.parameter].type);
    return types_.arrow(parameter, infer_with(use, lambda.parameter, parameter, lambda.body));
  }

  TypeId check(TermId term, const Apply& apply) {
    const Use use{term, "T-App"};
    const Type& function = types_[infer(apply.function)];
    if (function.kind != Kind::Arrow) {
      misfit(use, apply.function,
             function.kind == Kind::Forall ? "this is polymorphic: give it a type first, as in f [int]"
                                           : "this is applied to an argument, but is not a function",
             TypeId::None, "a function");
    }
    expect(use, apply.argument, function.parts[0], "the argument's type is not the one that the function takes");
    return function.parts[1];
  }

  TypeId check(TermId term, const TypeLambda& lambda) {
    require(delta_.enter(lambda.variable), {term, "T-TypeFun"}, "α ∉ Δ", "a type variable is bound twice");
    const TypeId body = infer(lambda.body);
    delta_.leave(lambda.variable);
    return types_.forall(lambda.variable, body);
  }

  TypeId check(TermId term, const TypeApply& apply) {
    const Use use{term, "T-TypeApp"};
    expect_kind(use, apply.function, Kind::Forall, "this is applied to a type, but is not polymorphic",
                "a forall type");
    return types_.instantiate(program_[apply.function].type, well_formed(use, apply.argument));
  }

  TypeId check(TermId term, const Let& let) {
    return infer_with({term, "T-Let"}, let.variable, infer(let.value), let.body);
  }

  TypeId check(TermId term, const LetRec& group) {
    const Use use{term, "T-Fix"};
    for (const Binding& binding : group.bindings)
      bind(use, binding.variable, well_formed(use, program_[binding.variable].type));
    for (const Binding& binding : group.bindings) check_recursive(use, binding);
    const TypeId result = infer(group.body);
    for (const Binding& binding : group.bindings) unbind(binding.variable);
    return result;
  }

  void check_recursive(Use use, const Binding& binding) {
    TermId value = binding.value;
    while (const auto* lambda = as<TypeLambda>(program_, value)) value = lambda->body;
    require(as<Lambda>(program_, value) != nullptr, use, "each value is a function",
            "only functions can be defined recursively");
    TypeId declared = program_[binding.variable].type;
    if (infer(binding.value) == declared) return;
    // Blame the body if the parameters are as declared.
    for (value = binding.value; const auto* lambda = as<Lambda>(program_, value); value = lambda->body) {
      if (types_.kind(declared) != Kind::Arrow || types_[declared].parts[0] != program_[lambda->parameter].type) break;
      declared = types_[declared].parts[1];
    }
    misfit(use, value, fmt::format("this does not have the type declared for {}", program_[binding.variable].name),
           declared);
  }

  TypeId check(TermId term, const Tuple& tuple) {
    require(tuple.writable.empty() || tuple.writable.size() == tuple.fields.size(), {term, "T-Tuple"},
            "each field is marked", "the marks for mutable fields do not match the fields");
    std::vector<TypeId> fields;
    for (const TermId field : tuple.fields) fields.push_back(infer(field));
    return types_.tuple(std::move(fields), tuple.writable);
  }

  TypeId check(TermId term, const Project& project) {
    return field_of({term, "T-Proj"}, project.record, project.field).type;
  }

  TypeId check(TermId term, const Assign& assign) {
    const Use use{term, "T-Assign"};
    const Field field = field_of(use, assign.record, assign.field);
    if (!field.writable) {
      misfit(use, assign.record, "this field can't be assigned", TypeId::None,
             fmt::format("a tuple whose field {} is marked mut", assign.field + 1));
    }
    expect(use, assign.value, field.type, "the value's type is not the field's");
    return TypeId::Unit;
  }

  TypeId check(TermId term, const Construct& construct) {
    const Use use{term, "T-Construct"};
    const TypeId data = well_formed(use, construct.data);
    require(types_.kind(data) == Kind::Data && construct.constructor < types_.declaration(data).constructors.size() &&
                types_[data].parts.size() == types_.declaration(data).parameters,
            use, "C is a constructor of D", "there is no such constructor");
    std::vector<TypeId> fields;
    for (const Field& field : types_.constructor_fields(data, construct.constructor)) fields.push_back(field.type);
    for (const TermId field : construct.fields) infer(field);
    check_arguments(use, types_.declaration(data).constructors[construct.constructor].name, construct.fields, fields,
                    false);
    return data;
  }

  TypeId check(TermId term, const Match& match) {
    const Use use{term, match.data == DataId::Bool ? "T-If" : "T-Match"};
    const TypeId data = infer(match.subject);
    if (types_.kind(data) != Kind::Data || (match.data && types_[data].id != index(*match.data))) {
      misfit(use, match.subject,
             match.data == DataId::Bool ? "the condition is not a bool" : "the patterns are not of this term's type",
             TypeId::None, match.data ? types_.data_types[index(*match.data)].name : "a data type");
    }
    check_coverage(use, match, types_.declaration(data));
    TypeId result = TypeId::None;
    for (const Arm& arm : match.arms) {
      const std::vector<Field> fields = types_.constructor_fields(data, arm.constructor);
      for (std::size_t i = 0; i < fields.size(); ++i) bind(use, arm.fields[i], fields[i].type);
      join(use, result, arm.body);
      for (const VarId field : arm.fields) unbind(field);
    }
    if (match.fallback) join(use, result, *match.fallback);
    return result;
  }

  void check_coverage(Use use, const Match& match, const DataType& data) {
    std::vector<bool> covered(data.constructors.size());
    for (const Arm& arm : match.arms) {
      require(arm.constructor < covered.size(), use, "C is a constructor of D", "there is no such constructor");
      const Constructor& constructor = data.constructors[arm.constructor];
      if (covered[arm.constructor]) fail(use, "the arms differ", fmt::format("{} has two arms", constructor.name));
      require_count(use, constructor.name, constructor.fields.size(), arm.fields.size(), "field");
      covered[arm.constructor] = true;
    }
    if (match.fallback) return;
    require(!match.arms.empty(), use, "there is an arm", "this match has no arms");
    const auto missing = static_cast<std::size_t>(std::find(covered.begin(), covered.end(), false) - covered.begin());
    if (missing < covered.size()) {
      fail(use, "the arms cover " + data.name, fmt::format("there is no arm for {}", data.constructors[missing].name));
    }
  }

  TypeId check(TermId term, const Switch& choice) {
    const Use use{term, choice.cases.size() == 1 && choice.cases[0].value == 0 ? "T-If0" : "T-Switch"};
    expect(use, choice.subject, TypeId::Int, "the term that is tested is not an int");
    check_distinct(use, choice.cases);
    TypeId result = TypeId::None;
    for (const Case& option : choice.cases) join(use, result, option.body);
    join(use, result, choice.fallback);
    return result;
  }

  void check_distinct(Use use, std::span<const Case> cases) {
    std::unordered_set<std::int64_t> seen;
    for (const Case& option : cases) {
      if (!seen.insert(option.value).second) fail(use, "the arms differ", fmt::format("{} has two arms", option.value));
    }
  }

  TypeId check(TermId term, Primitive& primitive) {
    for (const TermId argument : primitive.arguments) infer(argument);
    return check_primitive({term, "T-Prim"}, primitive);
  }

  [[gnu::noinline]] TypeId check_primitive(Use use, Primitive& primitive) {
    const std::optional<SubjectPlace> place = subject_place(primitive.prim);
    if (place && place->argument < primitive.arguments.size()) {
      primitive.subject = subject_of(use, primitive.prim, primitive.arguments[place->argument], place->in_array);
    } else if (primitive.prim == Prim::MakeArray) {
      well_formed(use, primitive.subject);
    }
    const std::vector<TypeId> signature =
        signature_of(types_, primitive.prim, primitive.subject, primitive.arguments.size());
    const std::string_view symbol = operator_of(primitive.prim);
    check_arguments(use, symbol.empty() ? name_of(primitive.prim) : symbol, primitive.arguments,
                    std::span(signature).first(signature.size() - 1), !place);
    return signature.back();
  }

  TypeId subject_of(Use use, Prim prim, TermId argument, bool in_array) {
    const TypeId type = program_[argument].type;
    if (in_array && types_.kind(type) != Kind::Array)
      misfit(use, argument, "this is not an array", TypeId::None, "an array");
    if (prim == Prim::Ordinal && !is_enumeration(type)) {
      misfit(use, argument, "this has no ordinal", TypeId::None, "a data type whose constructors have no fields");
    }
    // Two values of an abstract type could be a number and a pointer, and comparing them would reveal the address.
    if (prim == Prim::Same && is_abstract(type)) {
      misfit(use, argument, "values of an abstract type can't be compared", TypeId::None, "a type of known shape");
    }
    return in_array ? types_[type].parts[0] : type;
  }

  bool is_enumeration(TypeId type) {
    return types_.kind(type) == Kind::Data &&
           std::ranges::all_of(types_.declaration(type).constructors,
                               [](const Constructor& c) { return c.fields.empty(); });
  }

  bool is_abstract(TypeId type) {
    while (types_.kind(type) == Kind::Exists) type = types_[type].parts[0];
    return types_.kind(type) == Kind::Var || types_.kind(type) == Kind::Bound;
  }

  TypeId check(TermId term, const Pack& pack) {
    const Use use{term, "T-Pack"};
    require(types_.kind(well_formed(use, pack.package)) == Kind::Exists, use, "the type is ∃α. τ",
            "a package's type must start with exists");
    expect(use, pack.value, types_.instantiate(pack.package, well_formed(use, pack.witness)),
           "the value does not fit the package's type at this witness");
    return pack.package;
  }

  TypeId check(TermId term, const Unpack& unpack) {
    const Use use{term, "T-Unpack"};
    expect_kind(use, unpack.package, Kind::Exists, "this is not a package", "an exists type");
    require(delta_.enter(unpack.hidden), use, "α ∉ Δ", "a type variable is bound twice");
    const TypeId contents = types_.instantiate(program_[unpack.package].type, types_.var(unpack.hidden));
    const TypeId result = infer_with(use, unpack.variable, contents, unpack.body);
    delta_.leave(unpack.hidden);
    if (!delta_.covers(result)) {
      misfit(use, unpack.body, "the hidden type escapes from its scope", TypeId::None,
             "a type without " + types_.name(unpack.hidden));
    }
    return result;
  }

  TypeId check(TermId term, const Raise& raise) {
    const Use use{term, "T-Raise"};
    expect(use, raise.exception, TypeId::Exn, "only an exception can be raised");
    return well_formed(use, raise.type);
  }

  TypeId check(TermId term, const Try& attempt) {
    const Use use{term, "T-Try"};
    TypeId result = infer_with(use, attempt.value, infer(attempt.body), attempt.success);
    bind(use, attempt.exception, TypeId::Exn);
    join(use, result, attempt.handler);
    unbind(attempt.exception);
    return result;
  }

  TypeId check(TermId term, const Abort& abort) {
    const Use use{term, "T-Abort"};
    const bool fails = abort.stop == Stop::Fail;
    const TypeId parameter = fails ? TypeId::String : TypeId::Int;
    infer(abort.argument);
    check_arguments(use, fails ? "fail" : "exit", {&abort.argument, 1}, {&parameter, 1}, true);
    return well_formed(use, abort.type);
  }

  TypeId check(TermId term, const CallImport& call) {
    const Import& import = program_.imports[index(call.import)];
    for (const TermId argument : call.arguments) infer(argument);
    check_arguments({term, "T-Import"}, import.name, call.arguments, import.parameters, true);
    return import.result;
  }

  TypeId check(TermId term, Export& offer) {
    const Use use{term, "T-Export"};
    require(outermost_.contains(term), use, "the export is outermost",
            "an export must be among the program's outermost definitions");
    require(exported_.insert(offer.name).second, use, "the name is new", "this name is already exported");
    std::uint32_t arrows = 0;
    for (TypeId type = infer(offer.value); types_.kind(type) == Kind::Arrow; type = types_[type].parts[1]) ++arrows;
    if (arrows == 0 || arrows < offer.arity) {
      misfit(use, offer.value, "this can't be exported", TypeId::None,
             offer.arity == 0 ? "a function" : "a function of " + count_of(offer.arity, "argument"));
    }
    if (offer.arity == 0) offer.arity = arrows;
    return infer(offer.body);
  }

  Program& program_;
  Types& types_;
  TypeScope delta_;
  std::vector<Binder> gamma_;  // the types are in the program's variables
  std::vector<bool> visited_;
  std::unordered_set<TermId> outermost_;
  std::unordered_set<std::string> exported_;
};

}  // namespace

void check(Program& program) { TermChecker(program).check_program(); }

}  // namespace talc::f
