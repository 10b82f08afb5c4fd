#include "compiler/dynamic/builder.hpp"

#include <algorithm>

namespace talc::dynamic {

TermId Builder::branch(TermId condition, TermId yes, TermId no) {
  return program.add(f::Match{condition, {{1, {}, yes}, {0, {}, no}}});
}

TermId Builder::sequence(std::vector<TermId> terms) {
  if (terms.empty()) return unit();
  TermId whole = terms.back();
  for (std::size_t i = terms.size() - 1; i-- > 0;) whole = then(terms[i], whole);
  return whole;
}

TermId Builder::let_rec(std::vector<f::Binding> bindings, TermId body) {
  return bindings.empty() ? body : program.add(f::LetRec{std::move(bindings), body});
}

TermId Builder::cells(std::vector<TermId> values) {
  std::vector<bool> writable(values.size(), true);
  return program.add(f::Tuple{std::move(values), std::move(writable)});
}

TypeId Builder::function_type(std::span<const TypeId> parameters, TypeId result) {
  if (parameters.empty()) return program.types.arrow(TypeId::Unit, result);
  for (std::size_t i = parameters.size(); i-- > 0;) result = program.types.arrow(parameters[i], result);
  return result;
}

TermId Builder::lambda(std::vector<VarId> parameters, TermId body) {
  if (parameters.empty()) parameters.push_back(program.variable("_", TypeId::Unit));
  for (std::size_t i = parameters.size(); i-- > 0;) body = program.add(f::Lambda{parameters[i], body});
  return body;
}

TermId Builder::call(TermId function, std::vector<TermId> arguments) {
  if (arguments.empty()) arguments.push_back(unit());
  for (const TermId argument : arguments) function = program.add(f::Apply{function, argument});
  return function;
}

TermId Builder::call_import(const Import& import, std::vector<TermId> arguments) {
  const auto position = std::ranges::find(program.imports, import.name, &Import::name) - program.imports.begin();
  if (position == std::ssize(program.imports)) program.imports.push_back(import);
  return program.add(f::CallImport{static_cast<ImportId>(position), std::move(arguments)});
}

}  // namespace talc::dynamic
