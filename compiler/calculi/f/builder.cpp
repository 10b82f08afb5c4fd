#include "compiler/calculi/f/builder.hpp"

#include <algorithm>

namespace talc::f {

TermId Builder::cells(std::vector<TermId> values) {
  std::vector<bool> writable(values.size(), true);
  return add(Tuple{std::move(values), std::move(writable)});
}

TermId Builder::call_import(const Import& import, std::vector<TermId> arguments) {
  const auto position = std::ranges::find(program.imports, import) - program.imports.begin();
  if (position == std::ssize(program.imports)) program.imports.push_back(import);
  return add(CallImport{static_cast<ImportId>(position), std::move(arguments)});
}

TermId Builder::let_rec(std::vector<Binding> bindings, TermId body) {
  return bindings.empty() ? body : add(LetRec{std::move(bindings), body});
}

TermId Builder::sequence(const std::vector<TermId>& terms) {
  if (terms.empty()) return unit();
  TermId whole = terms.back();
  for (std::size_t i = terms.size() - 1; i-- > 0;) whole = then(terms[i], whole);
  return whole;
}

TermId Builder::lambda(const std::vector<VarId>& parameters, TermId body) {
  for (auto next = parameters.rbegin(); next != parameters.rend(); ++next) body = add(Lambda{*next, body});
  return body;
}

TermId Builder::apply(TermId callee, const std::vector<TermId>& arguments) {
  for (const TermId argument : arguments) callee = add(Apply{callee, argument});
  return callee;
}

TermId Builder::type_lambda(const std::vector<TypeVarId>& variables, TermId body) {
  for (auto next = variables.rbegin(); next != variables.rend(); ++next) body = add(TypeLambda{*next, body});
  return body;
}

TermId Builder::instantiate(TermId term, const std::vector<TypeId>& arguments) {
  for (const TypeId argument : arguments) term = add(TypeApply{term, argument});
  return term;
}

TypeId Builder::function_type(std::span<const TypeId> parameters, TypeId result) {
  if (parameters.empty()) return types.arrow(TypeId::Unit, result);
  for (std::size_t i = parameters.size(); i-- > 0;) result = types.arrow(parameters[i], result);
  return result;
}

TermId Builder::function(const std::vector<VarId>& parameters, TermId body) {
  return parameters.empty() ? lambda({variable("_", TypeId::Unit)}, body) : lambda(parameters, body);
}

TermId Builder::call(TermId callee, const std::vector<TermId>& arguments) {
  return arguments.empty() ? apply(callee, {unit()}) : apply(callee, arguments);
}

}  // namespace talc::f
