// Definitions of values, and their generalisation.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"

namespace talc::ml {

// Inference writes in the tree, so a second visit needs a copy.
Item& Inference::own_copy(Item& item) {
  if (!std::exchange(item.origin.typed, true)) return item;
  spend(item.origin.length, item.span);
  return *item.origin.parser->item_again(item.origin);
}

void Inference::let_item(Item& item) {
  if (defer(item, *as<LetItem>(item))) return;
  auto& let = *as<LetItem>(own_copy(item));
  declare(let, item.span);
  context_.steps->push_back(keep(Step{.let = &let, .span = item.span}));
}

// A function that has been checked before can wait, unless it may be what settles an earlier value's type.
bool Inference::defer(Item& item, const LetItem& let) {
  if (!context_.checked || context_.module == nullptr) return false;
  const auto can_wait = [&](const Binding& binding) {
    return as_variable(*binding.clause().pattern) != nullptr &&
           (!context_.library.empty() || (!context_.weak && is_function(binding)));
  };
  if (!std::ranges::all_of(let.bindings, can_wait)) {
    if (context_.steps == nullptr) reject_syntax(item.span, "a definition in the library must bind one name");
    return false;
  }
  Deferred* deferred = keep(Deferred{&item, Scope(context_.scope), context_.library, types_.level, context_.functions,
                                     context_.hypothetical, context_.steps == nullptr});
  if (context_.steps != nullptr) context_.steps->push_back(keep(Step{.deferred = deferred, .span = item.span}));
  for (const Binding& binding : let.bindings) {
    Value* value = new_value(as_variable(*binding.clause().pattern)->name, nullptr, binding.clause().pattern->span);
    value->deferred = deferred;
    define(value->name, value);
  }
  return true;
}

void Inference::declare(LetItem& let, Span /*span*/) {
  {
    // An 'a means one type throughout a definition in a structure.
    const bool own_variables = context_.module != nullptr;
    const Setting owner(context_.module, nullptr);
    const Setting replay(context_.replay, nullptr);
    const Setting applicative(context_.applicative, false);
    const Setting annotations(context_.annotation_level, own_variables ? types_.level + 1 : context_.annotation_level);
    NamedTypes outer = own_variables ? std::exchange(context_.type_variables, {}) : NamedTypes();
    if (let.recursive) recursive_bindings(let.bindings);
    for (std::size_t i = 0; !let.recursive && i < let.bindings.size(); ++i) {
      if (own_variables) context_.type_variables.clear();
      context_.defining.push_back(as_variable(*let.bindings[i].clause().pattern));
      simple_binding(let.bindings[i], let.bindings.size() == 1);
      context_.defining.pop_back();
    }
    if (own_variables) context_.type_variables = std::move(outer);
  }
  std::set<Name> names;
  for (Binding& binding : let.bindings) {
    for (Value* value : binding.clause().bound) {
      if (let.bindings.size() > 1 && !names.insert(value->name).second) {
        reject(binding.span, fmt::format("`{}` is bound twice in this definition", value->name), "Scope");
      }
      define(value->name, value);
      if (!binding.variables.empty()) value->binding = &binding;
      if (context_.module != nullptr && context_.checked && !context_.weak && !is_function(binding)) {
        context_.weak = types_.contains(
            value->type, [](const Ty& part) { return part.is_flexible() && part.level != generic_level; });
      }
    }
    if (binding.export_name) note_export(binding);
  }
}

void Inference::note_export(Binding& binding) {
  const BindPattern* name = as_variable(*binding.clause().pattern);
  if (name == nullptr || context_.module == nullptr || types_.level != outermost_level || context_.hypothetical) {
    reject(binding.span, "only a name that a file or a module defines can be exported", "Export");
  }
  if (unpacked_) unsupported(binding.span, "exports that follow the opening of a first-class module");
  if (binding.export_name->empty()) binding.export_name = name->name;
  exports_.push_back(&binding);
}

// The name of a binding with a type `'a. …`, which is polymorphic from the start.
Value* Inference::declared_value(Binding& binding) {
  check_pattern(binding.clauses.list[0], fresh());
  Value* value = binding.clause().bound[0];
  value->type = translate(*binding.scheme, value->quantified);
  return value;
}

// Checks such a binding at an instance, whose variables close_variables later shows to be arbitrary.
void Inference::check_declared(Binding& binding) {
  const Value& value = *binding.clause().bound[0];
  binding.variables = types_.instances(value.quantified);
  const std::size_t mark = context_.scope->size();
  std::vector<Ty*> rigid;
  for (std::size_t i = 0; binding.scheme->abstract && i < binding.scheme->variables.size(); ++i) {
    const Name name = binding.scheme->variables[i];
    const auto at = std::ranges::find(value.quantified, name, [](const Ty* one) { return one->label.name; });
    Ty* type = at != value.quantified.end() ? binding.variables[static_cast<std::size_t>(at - value.quantified.begin())]
                                            : fresh();
    type->form = Ty::Form::Rigid;
    type->label.name = name;
    declare_abstract(name, rigid.emplace_back(type));
  }
  check_argument(*binding.value, types_.substitute(value.type, value.quantified, binding.variables));
  for (Ty* type : rigid) type->form = Ty::Form::Variable;
  context_.scope->truncate(mark);
}

void Inference::check_polymorphic(Expr& value, Ty* type, std::span<Ty* const> quantified, std::vector<Ty*>& variables) {
  {
    const auto level = deeper();
    variables = types_.instances(quantified);
    check_argument(value, types_.substitute(type, quantified, variables));
  }
  if (!quantified.empty()) close_variables(variables, quantified, value);
}

void Inference::close_variables(std::vector<Ty*>& variables, std::span<Ty* const> declared, const Expr& value) {
  if (!is_value(value)) reject_type(value.span, "this expression is computed, so it cannot have a polymorphic type");
  require_arbitrary(variables, declared, value);
}

void Inference::require_arbitrary(std::vector<Ty*>& variables, std::span<Ty* const> declared, const Expr& value) {
  const auto alike = [](const Member& one, const Member& other) { return one.present == other.present; };
  for (std::size_t i = 0; i < variables.size(); ++i) {
    Ty* variable = variables[i] = resolve(variables[i]);
    const bool arbitrary =
        variable->is_flexible() && variable->is_structural() == declared[i]->is_structural() &&
        variable->level > types_.level && variable->level != generic_level &&
        (variable->row == nullptr || (variable->row->closed == declared[i]->row->closed &&
                                      std::ranges::equal(variable->row->members, declared[i]->row->members, alike)));
    if (!arbitrary) {
      reject_type(value.span, fmt::format("this expression has type {}, which is less general than declared",
                                          printer()(value.type)));
    }
    variable->level = generic_level;
    variable->binder = types_.level;
    share_needs(variable, declared[i]);
  }
}

// `e; v` and `if e then v else w` are generalised as values are, so `e` becomes a step of its own.
void Inference::hoist_effects(Binding& binding) {
  Expr* rest = binding.value;
  while (as<Sequence>(*rest) != nullptr) rest = as<Sequence>(*rest)->second;
  auto* choice = as<If>(*rest);
  const bool chooses = choice != nullptr && choice->no != nullptr && is_value(*choice->yes) && is_value(*choice->no);
  if (!chooses && !is_value(*rest)) return;
  for (; binding.value != rest; binding.value = as<Sequence>(*binding.value)->second)
    run_first(as<Sequence>(*binding.value)->first);
  if (chooses)
    *choice->test = {Variable{{{}, choice->test->span}, run_first(forest_.keep(*choice->test))}, choice->test->span,
                     choice->test->type};
}

// Makes a step of an expression that has been inferred, and gives the name of its value.
Value* Inference::run_first(Expr* computed) {
  Value* name = new_value("%computed", computed->type);
  types_.pin(computed->type);
  Pattern* pattern = forest_.pattern(BindPattern{name->name, nullptr, name}, computed->span);
  LetItem& let = *as<LetItem>(*forest_.let(pattern, computed, computed->span));
  let.bindings[0].clauses.list[0].bound = {name};
  context_.steps->push_back(keep(Step{.let = &let, .span = computed->span}));
  return name;
}

// Its generic variables are those of its own type.
void Inference::relax(Value& value) {
  types_.contains(value.type, [&](Ty& part) {
    if (part.is_flexible() && part.level == generic_level && part.binder == types_.level)
      value.quantified.push_back(&part);
    return false;
  });
  if (!value.quantified.empty()) value.relaxed = &relaxed_.emplace_back(Relaxed{&value, types_.level, types_.size()});
}

void Inference::simple_binding(Binding& binding, bool alone) {
  Clause& clause = binding.clauses.list[0];
  const std::size_t tags = tag_patterns_.size();
  {
    const auto level = deeper();
    if (binding.scheme) {
      declared_value(binding);
      check_declared(binding);
    } else {
      check_pattern(clause, fresh());
      if (clause.opens)
        reject_type(clause.pattern->span,
                    "a pattern with existential types needs a `match`, or a `let … in` of its own");
      settle_patterns(binding.clauses, tags, clause.pattern->span);
      const auto* typed = as<TypedPattern>(*clause.pattern);
      typed != nullptr ? check_argument(*binding.value, typed->inner->type)
                       : check(*binding.value, clause.pattern->type);
    }
  }
  const auto may_generalise = [&](const Value* value) { return resolve(value->type)->level > types_.level; };
  if (std::ranges::none_of(clause.bound, may_generalise) && !binding.scheme) return;
  if (std::ranges::any_of(clause.bound, &Value::polymorphic_field)) return types_.pin(clause.pattern->type);
  const auto is_open = [&](const Value* value) {
    return types_.contains(value->type,
                           [&](const Ty& part) { return part.is_flexible() && part.level > types_.level; });
  };
  const bool computed = !binding.clauses.pure || !is_value(*binding.value);
  if (computed && alone && context_.steps != nullptr && std::ranges::any_of(clause.bound, is_open))
    hoist_effects(binding);
  const bool relaxed = computed && !binding.scheme && !(binding.clauses.pure && is_value(*binding.value));
  if (relaxed) types_.pin_noncovariant(clause.pattern->type);
  std::vector<Ty*> generics;
  if (binding.scheme) {
    // What is declared stays apart from what is inferred beside it.
    types_.generalise(clause.bound[0]->type, generics);
    close_variables(binding.variables, clause.bound[0]->quantified, *binding.value);
  }
  for (const Value* value : clause.bound) types_.generalise(value->type, generics);
  if (generics.empty()) return;
  for (Value* value : clause.bound) {
    relaxed ? relax(*value)
            : void(value->quantified.insert(value->quantified.begin(), generics.begin(), generics.end()));
  }
  if (!relaxed) binding.variables.insert(binding.variables.begin(), generics.begin(), generics.end());
}

// Applies a recursive function's labels and result annotation early, so that the whole group can use them.
void Inference::anticipate(const Expr& value, Ty* type) {
  std::vector<Label> labels;
  const Expr* body = &value;
  bool outside = true;  // any local names, which an annotation might mention
  for (;;) {
    if (const auto* function = as<Function>(*body)) {
      labels.push_back(function->label);
      outside = outside && !needs_match(*function->clauses.list[0].pattern);
      body = function->clauses.list[0].body;
    } else if (const auto* local = as<Local>(*body)) {
      outside = false;
      body = local->body;
    } else {
      break;
    }
  }
  const auto* annotated = as<Annotated>(*body);
  Ty* shape = annotated != nullptr && outside ? translate(*annotated->type) : fresh();
  for (auto label = labels.rbegin(); label != labels.rend(); ++label)
    shape = types_.arrow(label->optional ? builtin("option", fresh(1)) : fresh(), shape, *label);
  expect({value.span, type, "expression"}, shape);
}

// The members of a group share their type variables, so each can pass its own on to the others.
void Inference::recursive_bindings(std::vector<Binding>& bindings) {
  const bool functions = std::ranges::all_of(bindings, is_function);
  const std::size_t mark = context_.scope->size();
  {
    const auto level = deeper();
    for (Binding& binding : bindings) {
      Clause& clause = binding.clauses.list[0];
      if (as_variable(*clause.pattern) == nullptr)
        reject_syntax(clause.pattern->span, "`let rec` can define only names");
      if (binding.scheme && !is_function(binding))
        unsupported(binding.span, "polymorphic recursive values other than functions");
      binding.scheme ? void(declared_value(binding)) : check_pattern(clause, fresh());
      if (!binding.scheme) anticipate(*binding.value, clause.bound[0]->type);
      if (is_function(binding)) continue;
      clause.bound[0]->unfinished = context_.functions;
      find_holders(*binding.value, {nullptr, nullptr, &bindings, &binding});
    }
    for (const Binding& binding : bindings)
      context_.scope->add(binding.clause().bound[0]->name, binding.clause().bound[0]);
    for (Binding& binding : bindings) {
      if (binding.clause().bound[0]->name.starts_with("%new")) context_.type_variables = binding.named;
      binding.scheme ? check_declared(binding) : check(*binding.value, binding.clause().bound[0]->type);
      binding.clause().bound[0]->unfinished.reset();
    }
  }
  context_.scope->truncate(mark);
  std::vector<Ty*> generics;
  for (const Binding& binding : bindings) {
    Ty* type = binding.clause().bound[0]->type;
    functions ? types_.generalise(type, generics) : types_.pin(type);
  }
  for (Binding& binding : bindings) {
    std::vector<Ty*>& quantified = binding.clause().bound[0]->quantified;
    if (binding.scheme) close_variables(binding.variables, quantified, *binding.value);
    quantified.insert(quantified.begin(), generics.begin(), generics.end());
    binding.variables.insert(binding.variables.begin(), generics.begin(), generics.end());
  }
}

void Inference::declare_abstract(Name name, Ty* type) {
  Declaration* declaration = keep(Declaration{std::string(name), {}, type});
  declaration->transparent = true;
  context_.scope->add(name, declaration);
}

}  // namespace talc::ml
