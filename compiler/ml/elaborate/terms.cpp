#include "compiler/ml/elaborate/terms.hpp"

namespace talc::ml {

TermId Terms::apply(TermId function, const std::vector<TermId>& arguments) {
  for (const TermId argument : arguments) function = add(f::Apply{function, argument});
  return function;
}

TermId Terms::instantiate(TermId function, const std::vector<TypeId>& arguments) {
  for (const TypeId argument : arguments) function = add(f::TypeApply{function, argument});
  return function;
}

TermId Terms::lambda(const std::vector<VarId>& parameters, TermId body) {
  for (auto next = parameters.rbegin(); next != parameters.rend(); ++next) body = add(f::Lambda{*next, body});
  return body;
}

TermId Terms::type_lambda(const std::vector<TypeVarId>& variables, TermId body) {
  for (auto next = variables.rbegin(); next != variables.rend(); ++next) body = add(f::TypeLambda{*next, body});
  return body;
}

TermId Terms::wrap(std::span<const Statement> statements, TermId body) {
  for (auto next = statements.rbegin(); next != statements.rend(); ++next) {
    const f::Binding& first = next->bindings[0];
    body = program.add(
        next->recursive ? f::Form(f::LetRec{next->bindings, body}) : f::Let{first.variable, first.value, body},
        program[first.value].span);
  }
  return body;
}

std::vector<VarId> Terms::field_variables(std::size_t count) {
  std::vector<VarId> fields(count);
  for (VarId& field : fields) field = variable("field");
  return fields;
}

bool Terms::is_inert(TermId term) const {
  if (const auto* instance = form<f::TypeApply>(term)) return is_inert(instance->function);
  if (const auto* construct = form<f::Construct>(term)) return construct->fields.empty();
  if (const auto* tuple = form<f::Tuple>(term)) return tuple->fields.empty();
  return form<f::Var>(term) != nullptr || form<f::IntLit>(term) != nullptr || form<f::FloatLit>(term) != nullptr ||
         form<f::StringLit>(term) != nullptr || form<f::Lambda>(term) != nullptr;
}

TermId Terms::naming(const std::vector<TermId>& terms, const std::function<TermId(const std::vector<VarId>&)>& body) {
  std::vector<VarId> names;
  std::vector<Statement> lets;
  for (const TermId term : terms) {
    const auto* named = form<f::Var>(term);
    names.push_back(named != nullptr ? named->id : variable("v"));
    if (named == nullptr) lets.push_back({{{names.back(), term}}});
  }
  return wrap(lets, body(names));
}

}  // namespace talc::ml
