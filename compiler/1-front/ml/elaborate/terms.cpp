#include "compiler/1-front/ml/elaborate/terms.hpp"

namespace talc::ml {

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

TermId Terms::pack(std::span<const TypeId> witnesses, TermId value, TypeId type) {
  if (witnesses.empty()) return value;
  return add(f::Pack{witnesses[0], pack(witnesses.subspan(1), value, types.instantiate(type, witnesses[0])), type});
}

TermId Terms::unpack(std::span<const TypeVarId> hidden, VarId contents, TermId package, TermId body) {
  if (hidden.empty()) return let(contents, package, body);
  if (hidden.size() == 1) return add(f::Unpack{hidden[0], contents, package, body});
  const VarId inner = variable("package");
  return add(f::Unpack{hidden[0], inner, package, unpack(hidden.subspan(1), contents, use(inner), body)});
}

bool Terms::is_inert(TermId term) const {
  if (const auto* instance = f::as<f::TypeApply>(program, term)) return is_inert(instance->function);
  if (const auto* construct = f::as<f::Construct>(program, term)) return construct->fields.empty();
  if (const auto* tuple = f::as<f::Tuple>(program, term)) return tuple->fields.empty();
  return f::as<f::Var>(program, term) != nullptr || f::as<f::IntLit>(program, term) != nullptr ||
         f::as<f::FloatLit>(program, term) != nullptr || f::as<f::StringLit>(program, term) != nullptr ||
         f::as<f::Lambda>(program, term) != nullptr;
}

TermId Terms::naming(const std::vector<TermId>& terms, const std::function<TermId(const std::vector<VarId>&)>& body) {
  std::vector<VarId> names;
  std::vector<Statement> lets;
  for (const TermId term : terms) {
    const auto* named = f::as<f::Var>(program, term);
    names.push_back(named != nullptr ? named->id : variable("v"));
    if (named == nullptr) lets.push_back({{{names.back(), term}}});
  }
  return wrap(lets, body(names));
}

}  // namespace talc::ml
