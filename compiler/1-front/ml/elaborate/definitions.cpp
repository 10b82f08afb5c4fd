// Definitions, and the type abstractions and hidden arguments of those that are polymorphic.
#include <algorithm>

#include "compiler/1-front/ml/elaborate/elaborator.hpp"

namespace talc::ml {

Elaborator::Elaborator(f::Program& program, Inference& inference, const tal::SourceMap& sources)
    : terms_(program),
      lower_(program.types, inference.links()),
      inference_(inference),
      sources_(sources),
      deriver_(
          terms_, lower_, prelude_,
          [this](Name module, Name name) { return terms_.use(variable(inference_.library_value(module, name))); },
          inference.named_exceptions()) {}

TermId Elaborator::run(std::span<Item* const> items) {
  TermId body = terms_.unit();
  for (auto next = items.rbegin(); next != items.rend(); ++next) body = item(**next, body, nullptr);
  return terms_.wrap(prelude_, body);
}

std::optional<VarId>& Elaborator::slot(const Value& value) {
  if (value.id >= variables_.size()) variables_.resize(value.id + 1);
  return variables_[value.id];
}

VarId Elaborator::variable(const Value& value) {
  if (slot(value)) return *slot(value);
  const VarId id = *(slot(value) = terms_.variable(value.name.starts_with('%') ? "argument" : value.name));
  if (value.deferred == nullptr || !emitted_.insert(value.deferred).second) return id;
  const LetItem& let = *as<LetItem>(*value.deferred->item);
  const Span outer = std::exchange(terms_.span, value.deferred->item->span);
  if (let.recursive) {
    for (Statement& statement : recursive_bindings(let.bindings)) prelude_.push_back(std::move(statement));
  } else {
    for (const Binding& one : let.bindings) prelude_.push_back({{named_binding(one)}});
  }
  terms_.span = outer;
  return id;
}

// `type` is that of the body, or null on the program's outermost chain.
TermId Elaborator::item(const Item& item, TermId body, Ty* type) {
  const auto* open = as<OpenItem>(item);
  if (const auto* named = as<ModuleItem>(item); named != nullptr || open != nullptr) {
    const std::vector<Item*>& items = (named != nullptr ? named->module : open->module).items;
    for (auto next = items.rbegin(); next != items.rend(); ++next) body = this->item(**next, body, type);
  }
  const auto* let = as<LetItem>(item);
  if (let == nullptr) return body;
  terms_.span = item.span;
  for (auto next = let->bindings.rbegin(); next != let->bindings.rend(); ++next) {
    if (next->export_name) body = exported(*next, body);
    if (!let->recursive && needed(*next)) body = binding(*next, body, type);
  }
  if (!let->recursive || std::ranges::none_of(let->bindings, [&](const Binding& one) { return needed(one); }))
    return body;
  return terms_.wrap(recursive_bindings(let->bindings), body);
}

bool Elaborator::needed(const Binding& binding) {
  return std::ranges::any_of(binding.clause().bound, [&](const Value* value) { return slot(*value).has_value(); }) ||
         !binding.clauses.pure || !is_value(*binding.value);
}

TermId Elaborator::exported(const Binding& binding, TermId body) {
  const Value& value = *binding.clause().bound[0];
  std::uint32_t arity = 0;
  for (Ty* type = resolve(value.type); type->form == Ty::Form::Arrow; type = resolve(type->parts[1])) ++arity;
  return terms_.add(f::Export{*binding.export_name, arity, terms_.use(variable(value)), body});
}

f::Binding Elaborator::named_binding(const Binding& binding) {
  const VarId name = binder(binding.clauses);
  return {name, abstract(binding.variables, [&] { return expression(*binding.value); })};
}

Elaborator::Outcomes Elaborator::continuing(const Binding& binding, TermId body, TypeId type) {
  Outcomes result = outcomes(type, binding.clause().pattern->span);
  result.success = [body](const Clause&) { return body; };
  return result;
}

TermId Elaborator::binding(const Binding& binding, TermId body, Ty* type) {
  if (binding.clauses.trees.empty()) {
    const f::Binding named = named_binding(binding);
    return terms_.let(named.variable, named.value, body);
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

// Each name takes the whole value apart afresh, at the instance where it is wanted.
TermId Elaborator::polymorphic_pattern(const Binding& binding, TermId body) {
  const VarId whole = terms_.variable("whole");
  std::vector<std::pair<const Value*, VarId>> wanted;
  for (const Value* value : binding.clause().bound) {
    if (slot(*value)) wanted.emplace_back(value, *std::exchange(slot(*value), {}));
  }
  for (const auto& entry : wanted) {
    const Value& value = *entry.first;
    const TermId part = abstract(binding.variables, [&] {
      const VarId instance = terms_.variable("instance");
      const Outcomes pick = continuing(binding, terms_.use(variable(value)), lower_(value.type));
      return terms_.let(instance, instantiate(terms_.use(whole), binding.variables, {}),
                        match(binding.clauses, Subject{{instance}}, pick));
    });
    slot(value).reset();
    body = terms_.let(entry.second, part, body);
  }
  return terms_.let(whole, abstract(binding.variables, [&] { return expression(*binding.value); }), body);
}

// The group's functions find its other values in cells, each an array that is empty until the value is computed.
// Each knot has a cell too, where its record leaves the function that ties it.
std::vector<Statement> Elaborator::recursive_bindings(const std::vector<Binding>& bindings) {
  std::vector<Statement> statements;
  for (const Binding& binding : bindings) {
    const Value& value = *binding.clause().bound[0];
    if (is_function(binding)) continue;
    cells_[&value] = terms_.variable("cell");
    statements.push_back({{{cells_[&value], terms_.cells({terms_.array(lower_(value.type), {})})}}});
  }
  std::vector<VarId> knots;
  for (const Binding& binding : bindings) {
    for (const FieldValue* field : binding.fields) {
      if (!field->knot) continue;
      knots.push_back(knots_[field] = terms_.variable("knot"));
      statements.push_back({{{knots.back(), terms_.cells({terms_.function({}, terms_.unit())})}}});
    }
  }
  Statement functions{{}, true};
  for (const Binding& binding : bindings) {
    const Value& value = *binding.clause().bound[0];
    if (!is_function(binding)) continue;
    functions.bindings.push_back(named_binding(binding));
    terms_.program[variable(value)].type = lower_.scheme(value.quantified, value.type);
  }
  if (!functions.bindings.empty()) statements.push_back(std::move(functions));
  for (const Binding& binding : bindings) {
    const Value& value = *binding.clause().bound[0];
    if (is_function(binding)) continue;
    statements.push_back({{named_binding(binding)}});
    const TermId filled = terms_.array(lower_(value.type), {terms_.use(variable(value))});
    statements.push_back({{{terms_.variable("_"), terms_.assign(terms_.use(cells_[&value]), 0, filled)}}});
  }
  for (const VarId knot : knots)
    statements.push_back({{{terms_.variable("_"), terms_.call(terms_.project(terms_.use(knot), 0), {})}}});
  for (const Binding& binding : bindings) cells_.erase(binding.clause().bound[0]);
  return statements;
}

TermId Elaborator::abstract(std::span<Ty* const> variables, const std::function<TermId()>& body) {
  std::vector<TypeVarId> binders;
  std::vector<VarId> hidden;
  for (Ty* variable : variables) {
    binders.push_back(lower_.bind(variable));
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
