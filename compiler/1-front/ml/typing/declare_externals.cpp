// `external` declarations: the library's primitives, and a program's imports.
#include <fmt/format.h>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"
#include "compiler/1-front/ml/typing/ocaml_primitives.hpp"

namespace talc::ml {

// What the library has for one of OCaml's primitives, if that has the declared type.
Value* Inference::ocaml_primitive(const Value& declared, std::string_view target, Span span) {
  const auto name_of = [&](Ty* type) {
    const Declaration* declaration = types_.revealed(type)->declaration;
    return declaration != nullptr ? Name(declaration->name) : Name();
  };
  std::vector<DeclaredPart> parts;
  Ty* rest = resolve(declared.type);
  for (; rest->form == Ty::Form::Arrow; rest = resolve(rest->parts[1]))
    parts.push_back({name_of(rest->parts[0]), rest->label});
  parts.push_back({name_of(rest)});
  Expr* meaning = expand_primitive(forest_, target, parts, span);
  if (meaning == nullptr) return nullptr;
  Path path{"%primitive", span};
  if (const auto* variable = as<Variable>(*meaning)) {
    path = variable->path;
  } else {
    const Setting hidden(context_.module, nullptr);
    item(*forest_.let(forest_.pattern(BindPattern{path.name}, span), meaning, span));
  }
  Value& actual = value_named(path);
  const auto level = deeper();
  Ty* found = types_.substitute(actual.type, actual.quantified, types_.instances(actual.quantified));
  Ty* wanted = types_.substitute(declared.type, declared.quantified, types_.rigid_instances(declared.quantified));
  return types_.unify(found, wanted, TypeGraph::Mode::Revealing) ? nullptr : &actual;
}

void Inference::declare(ExternalItem& external, Span span) {
  Value* value = specified_value(external.name, *external.type, span);
  value->primitive = true;
  define(external.name, value);
  if (context_.specifying) return;
  if (external.target.empty()) reject(span, "\"\" cannot be the name of an import", "Import");
  if (context_.library.empty()) value->implementation = ocaml_primitive(*value, external.target, span);
  if (value->implementation != nullptr) return;
  External meaning = external_named(external.target).value_or(External{External::Form::Refused});
  const auto refuse = [&](std::string why) {
    meaning = {External::Form::Refused, {}, {}, std::move(why), meaning.arity};
  };
  if (context_.library.empty() && meaning.form != External::Form::Import) {
    refuse(fmt::format("the primitive \"{}\" is not supported", tal::printable(external.target)));
  } else if (meaning.form == External::Form::Refused) {
    refuse(fmt::format("`{}{}` is not supported", context_.prefix, external.name));
  }
  if (meaning.form == External::Form::Import && !value->quantified.empty())
    refuse(fmt::format("`{}` cannot be imported, since its type has variables", external.name));
  for (Ty* type = resolve(value->type); type->form == Ty::Form::Arrow; type = resolve(type->parts[1])) ++meaning.arity;
  if (meaning.arity == 0 && !external.target.starts_with('%'))
    reject(external.type->span, "an external must have a function type", "Import");
  value->external = keep(std::move(meaning));
}

}  // namespace talc::ml
