// `external` declarations: the library's primitives, and a program's imports.
#include <fmt/format.h>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"

namespace talc::ml {

void Inference::declare(ExternalItem& external, Span span) {
  Value* value = specified_value(external.name, *external.type, span);
  value->primitive = true;
  define(external.name, value);
  if (context_.specifying) return;
  if (external.target.empty()) reject(span, "\"\" cannot be the name of an import", "Import");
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
