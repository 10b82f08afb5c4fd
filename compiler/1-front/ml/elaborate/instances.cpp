// Definitions that are polymorphic in a variant or an object. F has no rows, so each instance gets its own code.
#include <fmt/format.h>

#include <algorithm>

#include "compiler/1-front/ml/elaborate/elaborator.hpp"
#include "compiler/1-front/ml/syntax/errors.hpp"

namespace talc::ml {

// Comes before the definition's scope is elaborated. Polymorphic recursion could have no end of instances, so a
// declared scheme stays polymorphic in F if it can.
void Elaborator::announce(const LetItem& let) {
  const auto has_rows = [](const Binding& binding) {
    return std::ranges::any_of(binding.variables, &Ty::is_structural);
  };
  const auto structural = [&](const Binding& binding) {
    return !binding.variables.empty() && std::ranges::any_of(binding.clause().bound, [&](const Value* value) {
      return lower_.needs_instances(value->type);
    });
  };
  if (let.recursive) {
    const bool declared = std::ranges::any_of(let.bindings, [](const Binding& one) { return one.scheme.has_value(); });
    if (std::ranges::none_of(let.bindings, has_rows) && (declared || std::ranges::none_of(let.bindings, structural)))
      return;
  }
  std::shared_ptr<Family> family;
  for (const Binding& binding : let.bindings) {
    if (!let.recursive && !has_rows(binding) && !structural(binding)) continue;
    if (!let.recursive || !family) family = std::make_shared<Family>(Family{&let, terms_.types.fresh("")});
    families_[&binding] = family;
  }
}

// A recursive use has no arguments for the first variables, those of its own group: it passes them on unchanged.
TermId Elaborator::instance(const Value& value, Family& family, std::span<Ty* const> arguments) {
  constexpr std::size_t most_instances = 20'000;
  Types& types = terms_.types;
  const bool in_prelude = value.deferred != nullptr && value.deferred->in_prelude;
  Instance made{&value, {}, {}, {}, {}};
  const std::size_t passed = value.quantified.size() - arguments.size();
  std::vector<TypeVarId> free;
  for (std::size_t i = 0; i < value.quantified.size(); ++i)
    types.free_variables(made.arguments.emplace_back(lower_(i < passed ? value.quantified[i] : arguments[i - passed])),
                         free);
  std::erase_if(free, [&](TypeVarId variable) { return !in_prelude && variable < family.oldest; });
  std::vector<TermId> operations;
  for (std::size_t i = 0; i < free.size(); ++i) {
    for (std::size_t n = 0; n < operation_count; ++n) {
      if (!deriver_.has(static_cast<Operation>(n), free[i])) continue;
      made.operations.emplace_back(static_cast<Operation>(n), i);
      operations.push_back(deriver_.function(static_cast<Operation>(n), types.var(free[i])));
    }
  }
  const TypeId key = types.bind(types.tuple(made.arguments), free);
  const auto [entry, added] = family.known.try_emplace({&value, key, made.operations});
  if (added) {
    if (family.known.size() > most_instances || types.depth(key) > 2'000) {
      reject(
          terms_.span,
          fmt::format("`{}` is used at too many variant or object types: the limit is {}", value.name, most_instances),
          "Limit");
    }
    Substitution renaming;
    for (const TypeVarId variable : free) renaming[variable] = types.var(made.own.emplace_back(types.fresh("a")));
    for (TypeId& argument : made.arguments) argument = types.substitute(argument, renaming);
    entry->second = made.variable = terms_.variable(value.name);
    family.wanted.push_back(std::move(made));
  }
  TermId term = terms_.use(entry->second);
  if (added && in_prelude && !family.under_way) {
    Statement statement = instances(family);
    prelude_.push_back(std::move(statement));
  }
  for (const TypeVarId variable : free) term = terms_.instantiate(term, {types.var(variable)});
  return terms_.apply(term, operations);
}

Statement Elaborator::instances(Family& family) {
  const Setting busy(family.under_way, true);
  Statement statement{{}, family.let->recursive};
  for (; !family.wanted.empty(); family.wanted.pop_front())
    statement.bindings.push_back({family.wanted.front().variable, specialised(family.wanted.front())});
  return statement;
}

TermId Elaborator::specialised(const Instance& instance) {
  const Value& value = *instance.value;
  const Binding& binding = *value.binding;
  TypeLowering::Meanings meanings(lower_);
  for (std::size_t i = 0; i < instance.arguments.size(); ++i) {
    meanings.assign(value.quantified[i], instance.arguments[i]);
    meanings.assign(binding.variables[i], instance.arguments[i]);
  }
  std::vector<VarId> hidden;
  for (const auto& [operation, position] : instance.operations)
    hidden.push_back(deriver_.hidden_parameter(operation, instance.own[position]));
  TypeId type = lower_(value.type);
  for (auto next = hidden.rbegin(); next != hidden.rend(); ++next)
    type = terms_.types.arrow(terms_.program[*next].type, type);
  for (auto next = instance.own.rbegin(); next != instance.own.rend(); ++next) type = terms_.types.forall(*next, type);
  terms_.program[instance.variable].type = type;
  const TermId whole = expression(*binding.value);
  const TermId body = binding.clauses.trees.empty() ? whole : part_of(binding, value, whole);
  return terms_.type_lambda(instance.own, terms_.lambda(hidden, body));
}

}  // namespace talc::ml
