// Cyclic values. A typed object can't be stored before it is whole, so a cycle is closed afterwards, at a record's
// field.
#include <algorithm>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/typing/inference.hpp"

namespace talc::ml {

// Follows the forms that build data without looking at their parts.
void Inference::find_holders(Expr& expr, Holder holder, Binding& binding) {
  const auto follow = [&](Expr* part) {
    if (part != nullptr) find_holders(*part, holder, binding);
  };
  if (as<Variable>(expr) != nullptr && holder.field != nullptr) holders_[&expr] = holder;
  if (auto* construct = as<Construct>(expr)) follow(construct->argument);
  if (auto* tuple = as<Tuple>(expr)) std::ranges::for_each(tuple->parts, follow);
  if (auto* array = as<Array>(expr)) std::ranges::for_each(array->parts, follow);
  if (auto* annotated = as<Annotated>(expr)) follow(annotated->inner);
  if (auto* local = as<Local>(expr)) follow(local->body);
  if (auto* sequence = as<Sequence>(expr)) follow(sequence->second);
  if (auto* record = as<Record>(expr)) {
    for (FieldValue& field : record->fields) {
      binding.fields.push_back(&field);
      find_holders(*field.value, {&field, holder.group}, binding);
    }
  }
}

void Inference::tie_knot(const Expr& mention, const Value& value) {
  const auto found = holders_.find(&mention);
  const auto defines = [&](const Binding& binding) { return binding.clause().bound[0] == &value; };
  if (found == holders_.end() || std::ranges::none_of(*found->second.group, defines) ||
      !found->second.field->label->quantified.empty())
    unsupported(mention.span, "cyclic values that don't pass through a record's field");
  found->second.field->knot = true;
  links_.labels.insert(found->second.field->label);
  links_.option = builtins_->find<Declaration>("option");
}

}  // namespace talc::ml
