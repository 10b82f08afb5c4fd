#include "compiler/2-passes/lower/cps.hpp"

#include <bit>
#include <stdexcept>
#include <type_traits>
#include <utility>

#include "compiler/2-passes/lower/build.hpp"
#include "compiler/2-passes/lower/passes.hpp"

namespace talc::lower {

using namespace ir;
using boost::variant2::get;
using boost::variant2::get_if;
using boost::variant2::holds_alternative;

namespace {

Program without_code(f::Program& source) {
  Program program;
  program.types = std::move(source.types);
  program.imports = std::move(source.imports);
  program.quiet = source.quiet;
  return program;
}

bool is_abstraction(const f::Term& term) {
  return holds_alternative<f::Lambda>(term.form) || holds_alternative<f::TypeLambda>(term.form);
}

}  // namespace

Cps::Cps(f::Program& source, const FunctionType& function_type)
    : source_(source),
      program_(without_code(source)),
      translate_(program_.types,
                 [&types = program_.types, function_type](Type type) {
                   if (type.kind == Kind::Arrow) return function_type(types, 0, {type.parts[0]}, type.parts[1]);
                   if (type.kind == Kind::Forall) return function_type(types, 1, {}, type.parts[0]);
                   return types.make(std::move(type));
                 }),
      atoms_(source.variables.size()) {}

Program Cps::run() {
  for (Import& import : program_.imports) translate_.translate(import);
  program_.main = add_function(program_, "main", program_.types.make({Kind::Code, 0, 0, {TypeId::None}}));
  program_.globals.push_back(program_.main);
  const Span span = program_[program_.main].span = source_[source_.root].span;
  cursor_ = {program_.main};
  const Atom result = value(source_.root);
  here().terminator = {Halt{type_of(source_.root)}, {result}, {}, span};
  return std::move(program_);
}

BlockId Cps::add_block(std::optional<TypeId> parameter) {
  std::vector<Block>& blocks = program_[cursor_.function].blocks;
  Block& block = blocks.emplace_back();
  block.handler = cursor_.handler.block;
  if (parameter) block.parameters.push_back(program_.variable("", *parameter));
  return static_cast<BlockId>(blocks.size() - 1);
}

Atom Cps::move_to(BlockId block) {
  cursor_.block = block;
  return here().parameters.empty() ? Atom::unit() : Atom::of(here().parameters[0]);
}

Atom Cps::emit(Operation operation, TypeId result, Atoms arguments, Span span) {
  const VarId variable = program_.variable("", result);
  here().declarations.push_back({std::move(operation), {variable}, std::move(arguments), span});
  return Atom::of(variable);
}

void Cps::emit_effect(Operation operation, Atoms arguments, Span span) {
  here().declarations.push_back({std::move(operation), {}, std::move(arguments), span});
}

Atom Cps::construct(TypeId data, std::uint32_t constructor, Atoms fields, Span span) {
  if (fields.empty()) return Atom::constant(data, constructor);
  Types& types = program_.types;
  return emit(MakeRecord{}, types.is_record(data) ? data : types.variant(data, constructor), std::move(fields), span);
}

Atom Cps::string(const std::string& text) {
  const auto [entry, is_new] = strings_.try_emplace(text);
  if (is_new) entry->second = add_string(program_, text);
  return entry->second;
}

FunctionId Cps::define(std::string name, TypeId code, Span span, std::vector<TypeVarId> variables) {
  const FunctionId function = add_function(program_, std::move(name), code, std::move(variables));
  program_[function].span = span;
  emit_effect(Fix{{function}}, {}, span);
  return function;
}

void Cps::bind(f::VarId variable, Atom atom) {
  atoms_[index(variable)] = atom;
  if (atom.is_var() && program_[atom.var()].name.empty()) program_[atom.var()].name = source_[variable].name;
}

Atom Cps::value(f::TermId term) { return result_of(after_bindings(term)); }

Atoms Cps::values(const std::vector<f::TermId>& terms) {
  Atoms atoms;
  for (const f::TermId term : terms) atoms.push_back(value(term));
  return atoms;
}

f::TermId Cps::after_bindings(f::TermId term) {
  for (;;) {
    const f::Term& node = source_[term];
    if (const auto* let = get_if<f::Let>(&node.form)) {
      const bool is_function = is_abstraction(source_[let->value]);
      bind(let->variable, is_function ? function(let->value, source_[let->variable].name) : value(let->value));
      term = let->body;
    } else if (const auto* recursive = get_if<f::LetRec>(&node.form)) {
      let_rec(*recursive, node.span);
      term = recursive->body;
    } else if (const auto* unpack = get_if<f::Unpack>(&node.form)) {
      const TypeId contents = translate_(source_[unpack->variable].type);
      bind(unpack->variable, emit(Unpack{unpack->hidden}, contents, {value(unpack->package)}, node.span));
      term = unpack->body;
    } else if (const auto* offered = get_if<f::Export>(&node.form)) {
      offer(*offered, node.span);
      term = offered->body;
    } else {
      return term;
    }
  }
}

std::vector<TypeVarId> Cps::variables_of(f::TermId function) const {
  if (const auto* abstraction = get_if<f::TypeLambda>(&source_[function].form)) return {abstraction->variable};
  return {};
}

void Cps::let_rec(const f::LetRec& let, Span span) {
  std::vector<FunctionId> functions;
  for (const f::Binding& binding : let.bindings) {
    const std::string& name = source_[binding.variable].name;
    functions.push_back(add_function(program_, name, type_of(binding.value), variables_of(binding.value)));
    bind(binding.variable, Atom::of(program_[functions.back()].name));
  }
  emit_effect(Fix{functions}, {}, span);
  for (std::size_t i = 0; i < functions.size(); ++i) fill(functions[i], let.bindings[i].value);
}

Atom Cps::function(f::TermId term, std::string name) {
  const FunctionId function = define(std::move(name), type_of(term), source_[term].span, variables_of(term));
  fill(function, term);
  return Atom::of(program_[function].name);
}

void Cps::fill(FunctionId id, f::TermId term) {
  const f::Term& node = source_[term];
  program_[id].span = node.span;
  const Cursor outside = std::exchange(cursor_, {id});
  const Continuation next = enter(here().parameters);
  const auto* lambda = get_if<f::Lambda>(&node.form);
  if (lambda != nullptr) bind(lambda->parameter, Atom::of(here().parameters[0]));
  const f::TermId body = lambda != nullptr ? lambda->body : get<f::TypeLambda>(node.form).body;
  if (is_abstraction(source_[body])) {
    // Every step of a curried function bears its name.
    pass(function(body, program_[program_[id].name].name), next, source_[body].span);
  } else {
    finish(body, next);
  }
  cursor_ = outside;
}

void Cps::pass(Atom atom, Continuation next, Span span) {
  if (next.block != BlockId::None) {
    here().terminator = {Jump{}, {}, {{next.block, {atom}}}, span};
  } else if (next.function != VarId::None) {
    here().terminator = {TailCall{}, {Atom::of(next.function), atom}, {}, span};
  } else {
    here().terminator = {Return{}, {atom}, {}, span};
  }
}

void Cps::raise(Atom exception, Span span) {
  if (cursor_.handler.function != VarId::None) return pass(exception, cursor_.handler, span);
  here().terminator = {Raise{}, {exception}, {}, span};
}

void Cps::finish(f::TermId whole, Continuation next) {
  const f::TermId term = after_bindings(whole);
  const f::Term& node = source_[term];
  if (is_simple(term)) {
    pass(simple(term), next, node.span);
  } else if (const auto* analysis = get_if<f::Match>(&node.form)) {
    match(*analysis, node.span, next);
  } else if (const auto* choice = get_if<f::Switch>(&node.form)) {
    switch_on(*choice, node.span, next);
  } else if (const auto* attempt = get_if<f::Try>(&node.form)) {
    handle(*attempt, node.span, next);
  } else if (const auto* raising = get_if<f::Raise>(&node.form)) {
    raise(value(raising->exception), node.span);
  } else if (const auto* abort = get_if<f::Abort>(&node.form)) {
    const Atom argument = value(abort->argument);
    here().terminator = {Abort{abort->stop}, {argument}, {}, node.span};
  } else {
    apply(term, next);
  }
}

Cps::Application Cps::application(f::TermId term) {
  if (const auto* apply = get_if<f::Apply>(&source_[term].form)) {
    return {{value(apply->function), value(apply->argument)}, {}};
  }
  const auto& apply = get<f::TypeApply>(source_[term].form);
  return {{value(apply.function)}, {translate_(apply.argument)}};
}

void Cps::switch_on(const f::Switch& choice, Span span, Continuation next) {
  const Atom subject = value(choice.subject);
  Switch transfer;
  std::vector<Edge> edges;
  for (const f::Case& option : choice.cases) transfer.cases.push_back(option.value);
  while (edges.size() <= choice.cases.size()) edges.push_back({add_block()});
  here().terminator = {std::move(transfer), {subject}, edges, span};
  const Cursor start = cursor_;
  for (std::size_t i = 0; i < edges.size(); ++i) {
    cursor_ = {start.function, edges[i].target, start.handler};
    finish(i < choice.cases.size() ? choice.cases[i].body : choice.fallback, next);
  }
}

void Cps::match(const f::Match& match, Span span, Continuation next) {
  const Atom subject = value(match.subject);
  const TypeId data = type_of(match.subject);
  const std::size_t constructors = program_.types.declaration(data).constructors.size();
  if (match.arms.empty() && match.fallback) return finish(*match.fallback, next);
  if (constructors == 1) return arm(match.arms[0], subject, next);

  Switch transfer;
  std::vector<Edge> edges;
  for (const f::Arm& option : match.arms) {
    transfer.cases.push_back(option.constructor);
    if (option.fields.empty()) {
      edges.push_back({add_block()});
    } else {
      edges.push_back({add_block(program_.types.variant(data, option.constructor)), {{Atom::Form::Narrowed}}});
    }
  }
  if (match.arms.size() < constructors) edges.push_back({add_block()});
  here().terminator = {std::move(transfer), {subject}, edges, span};
  const Cursor start = cursor_;
  for (std::size_t i = 0; i < edges.size(); ++i) {
    cursor_ = start;
    const Atom narrowed = move_to(edges[i].target);
    if (i < match.arms.size()) {
      arm(match.arms[i], narrowed, next);
    } else {
      finish(*match.fallback, next);
    }
  }
}

void Cps::arm(const f::Arm& arm, Atom record, Continuation next) {
  for (std::uint32_t i = 0; i < arm.fields.size(); ++i) {
    const TypeId type = translate_(source_[arm.fields[i]].type);
    bind(arm.fields[i], emit(Project{i}, type, {record}, source_[arm.body].span));
  }
  finish(arm.body, next);
}

// The forms that have an operator here are the simple ones.
struct Cps::SimpleTerm {
  Cps& cps;
  f::TermId term;
  TypeId type;
  Span span;

  Atom operator()(const f::Var& variable) const { return cps.atoms_[index(variable.id)]; }
  Atom operator()(const f::IntLit& literal) const { return Atom::integer(literal.value); }
  Atom operator()(const f::FloatLit& literal) const {
    return Atom::constant(TypeId::Float, std::bit_cast<std::int64_t>(literal.value));
  }
  Atom operator()(const f::StringLit& literal) const { return cps.string(literal.value); }
  Atom operator()(const f::Lambda& /*lambda*/) const { return cps.function(term, "fn"); }
  Atom operator()(const f::TypeLambda& /*lambda*/) const { return cps.function(term, "fn"); }
  Atom operator()(const f::Tuple& tuple) const {
    return tuple.fields.empty() ? Atom::unit() : cps.emit(MakeRecord{}, type, cps.values(tuple.fields), span);
  }
  Atom operator()(const f::Construct& construct) const {
    return cps.construct(type, construct.constructor, cps.values(construct.fields), span);
  }
  Atom operator()(const f::Project& project) const {
    return cps.emit(Project{project.field}, type, {cps.value(project.record)}, span);
  }
  Atom operator()(const f::Assign& assign) const {
    cps.emit_effect(Assign{assign.field}, {cps.value(assign.record), cps.value(assign.value)}, span);
    return Atom::unit();
  }
  Atom operator()(const f::Pack& pack) const {
    return cps.emit(Pack{cps.translate_(pack.witness)}, type, {cps.value(pack.value)}, span);
  }
  Atom operator()(const f::CallImport& call) const {
    return cps.emit(CallImport{call.import}, type, cps.values(call.arguments), span);
  }
  Atom operator()(const f::Primitive& primitive) const {
    Declaration declaration{
        Primitive{primitive.prim, cps.translate_(primitive.subject)}, {}, cps.values(primitive.arguments), span};
    cps.before_primitive(declaration);
    if (has_result(primitive.prim)) declaration.results.push_back(cps.program_.variable("", type));
    const Vars& results = cps.here().declarations.emplace_back(std::move(declaration)).results;
    return results.empty() ? Atom::unit() : Atom::of(results[0]);
  }
};

bool Cps::is_simple(f::TermId term) const {
  return boost::variant2::visit([]<class Form>(const Form&) { return std::is_invocable_v<SimpleTerm, Form>; },
                                source_[term].form);
}

Atom Cps::simple(f::TermId term) {
  const SimpleTerm translate{*this, term, type_of(term), source_[term].span};
  const auto if_simple = [&]<class Form>(const Form& form) -> Atom {
    if constexpr (std::is_invocable_v<SimpleTerm, Form>) return translate(form);
    throw std::logic_error("a term that transfers control was taken for a simple one");
  };
  return boost::variant2::visit(if_simple, source_[term].form);
}

Program to_cps(f::Program program, bool paper) {
  return paper ? to_cps_as_in_paper(program) : to_cps_with_join_points(program);
}

}  // namespace talc::lower
