// Inference for files, modules and definitions of values.
#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <set>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/syntax/parser.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"

namespace talc::ml {
namespace {

std::string module_name_of(std::string_view path) {
  path.remove_prefix(path.find_last_of('/') + 1);
  std::string name(path.substr(0, path.find('.')));
  if (!name.empty()) name[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(name[0])));
  return name;
}

bool are_values(const std::vector<Expr*>& all) {
  return std::ranges::all_of(all, [](const Expr* one) { return is_value(*one); });
}

bool is_value_item(const Item& item) {
  if (const auto* let = as<LetItem>(item)) {
    return std::ranges::all_of(let->bindings,
                               [](const Binding& one) { return one.clauses.pure && is_value(*one.value); });
  }
  const auto* open = as<OpenItem>(item);
  const auto* named = as<ModuleItem>(item);
  if (open == nullptr && named == nullptr) return true;
  const ModuleExpr& module = open != nullptr ? open->module : named->module;
  return std::ranges::all_of(module.items, [](const Item* inner) { return is_value_item(*inner); });
}

bool is_value_record(const Record& record) {
  const auto constant = [](const LabelInfo* label) { return !label->writable; };
  return std::ranges::all_of(record.fields[0].label->owner->labels, constant) &&
         std::ranges::all_of(record.fields, [](const FieldValue& field) { return is_value(*field.value); }) &&
         (record.base == nullptr || is_value(*record.base));
}

bool is_value_match(const Match& match) {
  const auto quiet = [](const Clause& clause) { return clause.guard == nullptr && is_value(*clause.body); };
  return match.handlers.list.empty() && match.values.pure && is_value(*match.subject) &&
         std::ranges::all_of(match.values.list, quiet);
}

// `lazy v`, where a second suspension would be as good as the first.
bool is_lazy_value(const Apply& call) {
  const auto* head = as<Variable>(*call.function);
  return head != nullptr && head->path.in_library && head->path.modules[0] == "Lazy" &&
         is_value(*as<Function>(*call.arguments[0])->clauses.list[0].body);
}

bool crosses_to_host(Ty* type) {
  type = resolve(type);
  if (type->form != Ty::Form::Named) return type->form == Ty::Form::Tuple && type->parts.empty();
  const Declaration& declaration = *type->declaration;
  return declaration.primitive != Kind::None && declaration.primitive != Kind::Array && !declaration.extensible;
}

}  // namespace

bool is_value(const Expr& expr) {
  if (const auto* tuple = as<Tuple>(expr)) return are_values(tuple->parts);
  if (const auto* construct = as<Construct>(expr)) return are_values(construct->fields);
  if (const auto* array = as<Array>(expr)) return array->parts.empty();
  if (const auto* record = as<Record>(expr)) return is_value_record(*record);
  if (const auto* get = as<GetField>(expr)) return !get->label->writable && is_value(*get->record);
  if (const auto* annotated = as<Annotated>(expr)) return is_value(*annotated->inner);
  if (const auto* local = as<Local>(expr)) return is_value_item(*local->item) && is_value(*local->body);
  if (const auto* call = as<Apply>(expr)) return is_lazy_value(*call);
  if (const auto* match = as<Match>(expr)) return is_value_match(*match);
  if (const auto* choice = as<If>(expr))
    return choice->no != nullptr && are_values({choice->test, choice->yes, choice->no});
  return as<Literal>(expr) != nullptr || as<Variable>(expr) != nullptr || as<Function>(expr) != nullptr;
}

bool is_function(const Binding& binding) { return as<Function>(bare(*binding.value)) != nullptr; }

Inference::Inference(tal::SourceMap& sources, std::vector<tal::Diagnostic>& warnings)
    : sources_(sources), warnings_(warnings) {
  library_module("Builtin");
}

std::vector<Item*> Inference::program(std::span<const tal::Source* const> files) {
  context_.scope = keep(Scope(library_module("Stdlib")));
  std::vector<Item*> all;
  std::set<Name> names;
  for (const tal::Source* file : files) {
    const Name name = forest_.name(module_name_of(file->path));
    if (!names.insert(name).second) {
      reject(file->span(0, 0), fmt::format("an earlier file is also the module {}", tal::printable(name)), "Scope");
    }
    const std::vector<Item*> items = Parser(*file, forest_).file();
    context_.scope->add(name, structure(items, name));
    all.insert(all.end(), items.begin(), items.end());
  }
  if (const Value* hook = library_module("Stdlib")->find<Value>("at_exit");
      hook != nullptr && hook->deferred->inferred) {
    Expr* call = forest_.apply(forest_.library("Stdlib", "__at_exit", {}), {forest_.expr(Tuple{}, {})}, {});
    item(*all.emplace_back(forest_.let(forest_.pattern(AnyPattern{}, {}), call, {})));
  }
  finish();
  return all;
}

// Settles what depends on every use having been seen.
void Inference::finish() {
  for (Ty* variable : relaxed_) {
    const auto ground = std::ranges::find_if(variable->parts, [&](Ty* use) { return types_.is_ground(use); });
    if (ground != variable->parts.end()) variable->link = *ground;
  }
  for (const auto& [type, operation] : std::exchange(demands_, {})) TypeGraph::require(type, operation);
  std::set<std::string> names;
  for (const Binding* binding : exports_) {
    Ty* type = binding->clause().bound[0]->type;
    const std::string name = tal::printable(*binding->export_name);
    const Span span = binding->clause().pattern->span;
    if (!names.insert(name).second) reject(span, fmt::format("`{}` is exported twice", name), "Export");
    if (resolve(type)->form != Ty::Form::Arrow || !binding->variables.empty() || !types_.is_ground(type)) {
      reject(span,
             fmt::format("an export must be a function without type variables, but `{}` has type {}", name,
                         TypeNames()(type)),
             "Export");
    }
  }
}

Scope* Inference::structure(std::span<Item* const> items, Name name) {
  Context inner = context_;
  inner.scope = keep(Scope(context_.scope));
  inner.exports = keep(Scope());
  if (!name.empty()) inner.prefix += fmt::format("{}.", name);
  std::swap(context_, inner);
  for (Item* next : items) item(*next);
  std::swap(context_, inner);
  return inner.exports;
}

const Scope& Inference::module(ModuleExpr& expression, Name name) {
  return expression.path ? module(*expression.path) : *structure(expression.items, name);
}

void Inference::item(Item& item) {
  if (const auto* let = as<LetItem>(item); let != nullptr && defer(item, *let)) return;
  boost::variant2::visit([&](auto& form) { declare(form, item.span); }, item.form);
}

bool Inference::defer(Item& item, const LetItem& let) {
  if (context_.library.empty() || context_.exports == nullptr || context_.level != outermost_level) return false;
  Deferred* deferred = keep(Deferred{&item, Scope(context_.scope), context_.library});
  for (const Binding& binding : let.bindings) {
    const BindPattern* name = as_variable(*binding.clause().pattern);
    if (name == nullptr) reject_syntax(binding.span, "a definition in the library must bind one name");
    Value* value = new_value(name->name, nullptr);
    value->deferred = deferred;
    define(name->name, value);
  }
  return true;
}

void Inference::declare(LetItem& let, Span /*span*/) {
  // An 'a means one type throughout a definition in a structure.
  Scope* exports = std::exchange(context_.exports, nullptr);
  const auto begin_definition = [&] {
    if (exports == nullptr) return;
    context_.type_variables.clear();
    context_.annotation_level = context_.level + 1;
  };
  if (let.recursive) {
    begin_definition();
    recursive_bindings(let.bindings);
  } else {
    for (Binding& binding : let.bindings) {
      begin_definition();
      context_.defining.push_back(as_variable(*binding.clause().pattern));
      simple_binding(binding);
      context_.defining.pop_back();
    }
  }
  context_.exports = exports;
  std::set<Name> names;
  for (Binding& binding : let.bindings) {
    for (Value* value : binding.clause().bound) {
      if (let.bindings.size() > 1 && !names.insert(value->name).second) {
        reject(binding.span, fmt::format("`{}` is bound twice in this definition", value->name), "Scope");
      }
      define(value->name, value);
    }
    if (binding.export_name) note_export(binding);
  }
}

void Inference::note_export(Binding& binding) {
  const BindPattern* name = as_variable(*binding.clause().pattern);
  if (name == nullptr || context_.exports == nullptr || context_.level != outermost_level) {
    reject(binding.span, "only a name that a file or a module defines can be exported", "Export");
  }
  if (binding.export_name->empty()) binding.export_name = name->name;
  exports_.push_back(&binding);
}

// The name of a binding with a type `'a. …`, which is polymorphic from the start.
Value* Inference::declared_value(Binding& binding) {
  std::vector<Ty*> quantified = types_.variables(binding.scheme->variables.size(), generic_level);
  check_pattern(binding.clauses.list[0], fresh());
  Value* value = binding.clause().bound[0];
  value->type = translate(*binding.scheme, quantified);
  value->quantified = std::move(quantified);
  return value;
}

// Checks such a binding at an instance, whose variables close_variables later shows to be arbitrary.
void Inference::check_declared(Binding& binding) {
  const Value& value = *binding.clause().bound[0];
  binding.variables = fresh(value.quantified.size());
  const std::size_t mark = context_.scope->size();
  for (std::size_t i = 0; binding.scheme->abstract && i < binding.variables.size(); ++i) {
    declare_abstract(binding.scheme->variables[i], binding.variables[i]);
  }
  check(*binding.value, types_.substitute(value.type, value.quantified, binding.variables));
  context_.scope->truncate(mark);
}

void Inference::close_variables(std::vector<Ty*>& variables, std::span<Ty* const> declared, const Expr& value) {
  if (!is_value(value)) reject_type(value.span, "this expression is computed, so it cannot have a polymorphic type");
  for (std::size_t i = 0; i < variables.size(); ++i) {
    Ty* variable = variables[i] = resolve(variables[i]);
    if (variable->form != Ty::Form::Variable || variable->level <= context_.level || variable->level == generic_level) {
      reject_type(value.span, fmt::format("this expression has type {}, which is less general than declared",
                                          TypeNames()(value.type)));
    }
    variable->level = generic_level;
    // Both must take the same hidden arguments.
    variable->parts.push_back(declared[i]);
    declared[i]->parts.push_back(variable);
  }
}

void Inference::simple_binding(Binding& binding) {
  Clause& clause = binding.clauses.list[0];
  ++context_.level;
  if (binding.scheme) {
    declared_value(binding);
    check_declared(binding);
  } else {
    check_pattern(clause, fresh());
    check(*binding.value, clause.pattern->type);
  }
  --context_.level;
  decide(binding.clauses, clause.pattern->span, decisions_, warnings_);
  const auto may_generalise = [&](const Value* value) { return resolve(value->type)->level > context_.level; };
  if (std::ranges::none_of(clause.bound, may_generalise) && !binding.scheme) return;
  if (std::ranges::any_of(clause.bound, &Value::polymorphic_field))
    return types_.pin(clause.pattern->type, context_.level);
  const bool relaxed = !binding.scheme && !(binding.clauses.pure && is_value(*binding.value));
  if (relaxed) types_.pin_noncovariant(clause.pattern->type, context_.level);
  std::vector<Ty*> generics;
  for (const Value* value : clause.bound) types_.generalise(value->type, context_.level, generics);
  if (binding.scheme) close_variables(binding.variables, clause.bound[0]->quantified, *binding.value);
  for (Value* value : clause.bound) {
    value->quantified.insert(value->quantified.begin(), generics.begin(), generics.end());
    value->relaxed = relaxed && !generics.empty();
  }
  std::vector<Ty*>& owner = relaxed ? relaxed_ : binding.variables;
  owner.insert(relaxed ? owner.end() : owner.begin(), generics.begin(), generics.end());
}

// Applies a recursive function's result annotation early, so that it can resolve names in the whole group.
void Inference::anticipate(const Expr& value, Ty* type) {
  std::size_t parameters = 0;
  const Expr* body = &value;
  for (; as<Function>(*body) != nullptr; ++parameters) body = as<Function>(*body)->clauses.list[0].body;
  const auto* annotated = as<Annotated>(*body);
  if (annotated == nullptr) return;
  Ty* shape = translate(*annotated->type);
  for (; parameters > 0; --parameters) shape = types_.arrow(fresh(), shape);
  expect({value.span, type, "expression"}, shape);
}

// The members of a group share their type variables, so each can pass its own on to the others.
void Inference::recursive_bindings(std::vector<Binding>& bindings) {
  const bool functions = std::ranges::all_of(bindings, is_function);
  const std::size_t mark = context_.scope->size();
  ++context_.level;
  for (Binding& binding : bindings) {
    Clause& clause = binding.clauses.list[0];
    if (as_variable(*clause.pattern) == nullptr) reject_syntax(clause.pattern->span, "`let rec` can define only names");
    if (binding.scheme && !functions) unsupported(binding.span, "polymorphic recursive values other than functions");
    binding.scheme ? void(declared_value(binding)) : check_pattern(clause, fresh());
    if (!binding.scheme) anticipate(*binding.value, clause.bound[0]->type);
    if (is_function(binding)) continue;
    clause.bound[0]->unfinished = context_.functions;
    find_holders(*binding.value, {nullptr, &bindings}, binding);
  }
  for (const Binding& binding : bindings)
    context_.scope->add(binding.clause().bound[0]->name, binding.clause().bound[0]);
  for (Binding& binding : bindings) {
    binding.scheme ? check_declared(binding) : check(*binding.value, binding.clause().bound[0]->type);
    binding.clause().bound[0]->unfinished.reset();
  }
  --context_.level;
  context_.scope->truncate(mark);
  std::vector<Ty*> generics;
  for (const Binding& binding : bindings) {
    Ty* type = binding.clause().bound[0]->type;
    functions ? types_.generalise(type, context_.level, generics) : types_.pin(type, context_.level);
  }
  for (Binding& binding : bindings) {
    std::vector<Ty*>& quantified = binding.clause().bound[0]->quantified;
    if (binding.scheme) close_variables(binding.variables, quantified, *binding.value);
    quantified.insert(quantified.begin(), generics.begin(), generics.end());
    binding.variables.insert(binding.variables.begin(), generics.begin(), generics.end());
  }
}

// Such a type is an ordinary unknown under a name.
void Inference::declare_abstract(Name name, Ty* type) {
  Declaration* declaration = keep(Declaration{std::string(name), {}, type});
  declaration->locally_abstract = true;
  context_.scope->add(name, declaration);
}

void Inference::declare(AbstractItem& types, Span /*span*/) {
  for (const Name name : types.names) declare_abstract(name, fresh());
}

void Inference::declare(ExternalItem& external, Span span) {
  std::optional<External> meaning = external_named(external.target);
  const bool import = meaning && meaning->form == External::Form::Import;
  if (!meaning || external.target.empty() || (!import && context_.library.empty())) {
    reject(span, fmt::format("\"{}\" cannot be the name of an import", tal::printable(external.target)), "Import");
  }
  context_.type_variables.clear();
  context_.annotation_level = context_.level + 1;
  Value* value = new_value(external.name, translate(*external.type));
  types_.generalise(value->type, context_.level, value->quantified);
  const auto check_crossing = [&](const TypeExpr& written, Ty* type) {
    if (!import || crosses_to_host(type)) return;
    reject(written.span, "an import takes and gives only int, char, float, bool, unit, string or bytes", "Import");
  };
  const TypeExpr* written = external.type;
  Ty* type = resolve(value->type);
  for (; written->kind == TypeExpr::Kind::Arrow; written = written->parts[1], type = resolve(type->parts[1])) {
    check_crossing(*written->parts[0], type->parts[0]);
    ++meaning->arity;
  }
  if (meaning->arity == 0) reject(written->span, "an external must have a function type", "Import");
  check_crossing(*written, type);
  value->external = keep(std::move(*meaning));
  define(external.name, value);
}

void Inference::declare(ModuleItem& named, Span /*span*/) { define(named.name, &module(named.module, named.name)); }

void Inference::declare(OpenItem& open, Span /*span*/) {
  const Scope& contents = module(open.module, {});
  context_.scope->add_all(contents);
  if (open.include) context_.exports->add_all(contents);
}

}  // namespace talc::ml
