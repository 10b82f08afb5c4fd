// Definitions, and the type abstractions and hidden arguments of those that are polymorphic.
#include <algorithm>

#include "compiler/1-front/ml/elaborate/elaborator.hpp"

namespace talc::ml {

Elaborator::Elaborator(f::Program& program, Inference& inference, bool keep_values)
    : terms_(program),
      lower_(program.types, inference, terms_.span),
      inference_(inference),
      keep_values_(keep_values),
      deriver_(
          terms_, lower_, prelude_,
          [this](Name module, Name name) { return terms_.use(variable(inference_.library_value(module, name))); },
          inference.named_extensions()) {}

TermId Elaborator::run(std::span<Step* const> all) {
  const TermId body = steps(
      all, [&] { return terms_.unit(); }, nullptr);
  return terms_.wrap(prelude_, body);
}

std::optional<VarId>& Elaborator::slot(const Value& value) {
  if (value.id >= variables_.size()) variables_.resize(value.id + 1);
  return variables_[value.id];
}

VarId Elaborator::variable(const Value& value) {
  if (slot(value)) return *slot(value);
  const VarId id = *(slot(value) = terms_.variable(value.name.starts_with('%') ? "argument" : value.name));
  if (value.deferred != nullptr && value.deferred->in_prelude) emit_library(*value.deferred);
  return id;
}

// For the value's binder.
VarId Elaborator::take(const Value& value) {
  const VarId id = variable(value);
  if (value.deferred == nullptr || !value.deferred->in_prelude) slot(value).reset();
  return id;
}

void Elaborator::emit_library(const Deferred& deferred) {
  if (!emitted_.insert(&deferred).second) return;
  const LetItem& let = *as<LetItem>(*deferred.item);
  const Setting span(terms_.span, deferred.item->span);
  const Setting evidence(evidence_, {});
  if (let.recursive) {
    for (Statement& statement : recursive_bindings(let.bindings, true)) prelude_.push_back(std::move(statement));
    return;
  }
  for (const Binding& one : let.bindings) {
    const TermId value = abstracted_value(one);
    prelude_.push_back({{{binder(one.clauses), value}}});
  }
}

// `type` is that of the body, or null on the program's outermost chain.
TermId Elaborator::steps(std::span<Step* const> all, const std::function<TermId()>& body, Ty* type) {
  TypeLowering::Meanings meanings(lower_);
  std::vector<Opened> opened;
  for (const Step* step : all) {
    if (const LetItem* let = definition_in(*step)) announce(*let);
    if (step->package != nullptr) opened.push_back(announce(*step, meanings));
  }
  TermId result = body();
  const Setting span(terms_.span, terms_.span);
  for (auto next = all.rbegin(); next != all.rend(); ++next) {
    const Step& step = **next;
    terms_.span = step.span;
    if (const LetItem* let = definition_in(step)) result = definition(*let, result, type);
    if (step.extension != nullptr) result = new_token(*step.extension, result);
    if (step.package == nullptr) continue;
    result = open(step, opened.back(), result);
    opened.pop_back();
  }
  return result;
}

TermId Elaborator::definition(const LetItem& let, TermId body, Ty* type) {
  for (auto next = let.bindings.rbegin(); next != let.bindings.rend(); ++next) {
    if (next->export_name) body = exported(*next, body);
    if (let.recursive) continue;
    if (const auto family = families_.find(&*next); family != families_.end()) {
      for (const f::Binding& one : instances(*family->second).bindings)
        body = terms_.let(one.variable, one.value, body);
    } else if (needed(*next)) {
      body = binding(*next, body, type);
    }
  }
  if (!let.recursive) return body;
  if (const auto family = families_.find(let.bindings.data()); family != families_.end())
    return terms_.let_rec(instances(*family->second).bindings, body);
  if (std::ranges::none_of(let.bindings, [&](const Binding& one) { return needed(one); })) return body;
  return terms_.wrap(recursive_bindings(let.bindings, !std::ranges::all_of(let.bindings, is_function)), body);
}

bool Elaborator::needed(const Binding& binding) {
  if (keep_values_ && binding.clause().bound.empty()) return true;
  return std::ranges::any_of(binding.clause().bound, [&](const Value* value) { return slot(*value).has_value(); }) ||
         !binding.clauses.pure || !is_value(*binding.value);
}

TermId Elaborator::exported(const Binding& binding, TermId body) {
  const Value& value = *binding.clause().bound[0];
  lower_.require_plain(lower_(value.type));
  std::uint32_t arity = 0;
  TypeGraph& types = inference_.types();
  for (Ty* type = types.head(value.type); type->form == Ty::Form::Arrow; type = types.head(type->parts[1])) ++arity;
  return terms_.add(f::Export{*binding.export_name, arity, terms_.use(variable(value)), body});
}

TermId Elaborator::abstracted_value(const Binding& binding) {
  return abstract(binding.variables, [&] { return expression(*binding.value); });
}

Elaborator::Outcomes Elaborator::continuing(const Binding& binding, TermId body, TypeId type) {
  Outcomes result = outcomes(type, binding.clause().pattern->span);
  result.success = [body](const Clause&) { return body; };
  return result;
}

TermId Elaborator::binding(const Binding& binding, TermId body, Ty* type) {
  if (binding.clauses.trees.empty()) {
    const VarId name = binder(binding.clauses);
    return terms_.let(name, abstracted_value(binding), body);
  }
  if (!binding.variables.empty()) return polymorphic_pattern(binding, body);
  const bool tests = binding.clauses.trees[0]->root->test != DecisionNode::Test::Succeed;
  if (type == nullptr && tests) return outermost_pattern(binding, body);
  const TypeId result = type != nullptr ? lower_(type) : TypeId::Unit;
  return match(binding.clauses, *binding.value, Direction::RightToLeft, continuing(binding, body, result));
}

// The match gives a tuple, so that the rest of the program stays on the outermost chain.
TermId Elaborator::outermost_pattern(const Binding& binding, TermId body) {
  const VarId all = terms_.variable("parts");
  std::vector<TermId> fields;
  std::vector<TypeId> types;
  for (const Value* value : binding.clause().bound) {
    if (!slot(*value)) continue;
    body = terms_.let(*std::exchange(slot(*value), {}), terms_.project(terms_.use(all), fields.size()), body);
    fields.push_back(terms_.use(variable(*value)));
    types.push_back(pattern_variable_type(*value));
  }
  const Outcomes tuple =
      continuing(binding, terms_.add(f::Tuple{std::move(fields)}), terms_.types.tuple(std::move(types)));
  return terms_.let(all, match(binding.clauses, *binding.value, Direction::RightToLeft, tuple), body);
}

TermId Elaborator::part_of(const Binding& binding, const Value& value, TermId whole) {
  const VarId instance = terms_.variable("instance");
  const Outcomes pick = continuing(binding, terms_.use(variable(value)), lower_(value.type));
  return terms_.let(instance, whole, match(binding.clauses, Subject{{instance}}, pick));
}

// Each name takes the whole value apart afresh, at the instance where it is wanted.
TermId Elaborator::polymorphic_pattern(const Binding& binding, TermId body) {
  const VarId whole = terms_.variable("whole");
  std::vector<std::pair<const Value*, VarId>> wanted;
  for (const Value* value : binding.clause().bound) {
    if (slot(*value)) wanted.emplace_back(value, take(*value));
  }
  for (const auto& entry : wanted) {
    const TermId part = abstract(binding.variables, [&] {
      return part_of(binding, *entry.first, instantiate(terms_.use(whole), binding.variables, {}));
    });
    body = terms_.let(entry.second, part, body);
  }
  return terms_.let(whole, abstracted_value(binding), body);
}

// Unless the `whole` group is wanted, only the functions that are reached.
Statement Elaborator::recursive_functions(const std::vector<Binding>& bindings, bool whole) {
  std::vector<std::optional<TermId>> made(bindings.size());
  for (bool more = true; std::exchange(more, false);) {
    for (std::size_t i = 0; i < bindings.size(); ++i) {
      if (made[i] || !is_function(bindings[i]) || !(whole || slot(*bindings[i].clause().bound[0]))) continue;
      made[i] = abstracted_value(bindings[i]);
      more = true;
    }
  }
  Statement functions{{}, true};
  for (std::size_t i = 0; i < bindings.size(); ++i) {
    const Value& value = *bindings[i].clause().bound[0];
    if (!made[i]) continue;
    functions.bindings.push_back({variable(value), *made[i]});
    terms_.program[variable(value)].type = lower_.scheme(value.quantified, value.type);
  }
  return functions;
}

// The group's functions find its other values in cells, each an array that is empty until the value is computed.
// Each knot has a cell too, where its record leaves the function that ties it.
std::vector<Statement> Elaborator::recursive_bindings(const std::vector<Binding>& bindings, bool whole) {
  std::vector<Statement> statements;
  std::vector<const Expr*> knots;
  for (const Binding& binding : bindings) {
    const Value& value = *binding.clause().bound[0];
    if (is_function(binding)) continue;
    cells_[&value] = terms_.variable("cell");
    statements.push_back({{{cells_[&value], terms_.cells({terms_.array(lower_(value.type), {})})}}});
    knots.insert(knots.end(), binding.knots.begin(), binding.knots.end());
  }
  // Tying one knot makes the records of those inside it.
  std::ranges::stable_sort(knots, std::greater(), [](const Expr* knot) { return knot->span.end - knot->span.begin; });
  for (const Expr* knot : knots)
    statements.push_back(
        {{{knots_[knot] = terms_.variable("knot"), terms_.cells({terms_.function({}, terms_.unit())})}}});
  if (Statement functions = recursive_functions(bindings, whole); !functions.bindings.empty())
    statements.push_back(std::move(functions));
  for (const Binding& binding : bindings) {
    const Value& value = *binding.clause().bound[0];
    if (is_function(binding)) continue;
    const TermId computed = abstracted_value(binding);
    statements.push_back({{{variable(value), computed}}});
    const TermId filled = terms_.array(lower_(value.type), {terms_.use(variable(value))});
    statements.push_back({{{terms_.variable("_"), terms_.assign(terms_.use(cells_[&value]), 0, filled)}}});
  }
  for (const Expr* knot : knots)
    statements.push_back({{{terms_.variable("_"), terms_.call(terms_.project(terms_.use(knots_[knot]), 0), {})}}});
  for (const Binding& binding : bindings) {
    cells_.erase(binding.clause().bound[0]);
    if (slot(*binding.clause().bound[0])) take(*binding.clause().bound[0]);
  }
  return statements;
}

TermId Elaborator::abstract(std::span<Ty* const> variables, const std::function<TermId()>& body) {
  TypeLowering::Meanings meanings(lower_);
  std::vector<TypeVarId> binders;
  std::vector<VarId> hidden;
  for (Ty* variable : variables) {
    binders.push_back(meanings.bind(variable));
    for (const Operation operation : hidden_operations(*variable))
      hidden.push_back(deriver_.hidden_parameter(operation, binders.back()));
  }
  return terms_.type_lambda(binders, terms_.lambda(hidden, body()));
}

// A recursive use has no arguments for the first variables, those of its own group: it passes them on unchanged.
TermId Elaborator::instantiate(TermId term, std::span<Ty* const> quantified, std::span<Ty* const> arguments) {
  const std::size_t own = quantified.size() - arguments.size();
  std::vector<TypeId> types;
  for (std::size_t i = 0; i < quantified.size(); ++i)
    types.push_back(lower_(i < own ? quantified[i] : arguments[i - own]));
  term = terms_.instantiate(term, types);
  for (std::size_t i = 0; i < quantified.size(); ++i) {
    for (const Operation operation : hidden_operations(*quantified[i]))
      term = terms_.apply(term, {deriver_.function(operation, types[i])});
  }
  return term;
}

}  // namespace talc::ml
