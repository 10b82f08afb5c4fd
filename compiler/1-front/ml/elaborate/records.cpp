// Records, and the links through which they can be cyclic.
#include "compiler/1-front/ml/elaborate/elaborator.hpp"

namespace talc::ml {

// Between a value's own type and that of the field of `whole` that holds it. They differ if an argument of `whole` is
// a recursive variant or object type, which the field's type unrolls.
TermId Elaborator::refold(TermId value, Ty* type, Ty* whole, std::uint32_t constructor, std::size_t field,
                          bool storing) {
  const TypeId data = lower_(whole);
  if (!lower_.has_cycles() || terms_.types[data].parts.empty()) return value;
  const TypeId own = lower_(type);
  const TypeId held = terms_.types.constructor_fields(data, constructor)[field].type;
  return storing ? convert(value, own, held, Conversion::Unrolled) : convert(value, held, own, Conversion::Unrolled);
}

TermId Elaborator::field_value(const FieldValue& field, Ty* whole) {
  const TermId value = abstract(field.variables, [&] { return expression(*field.value); });
  if (!lower_.is_link(*field.label) && field.variables.empty())
    return refold(value, field.value->type, whole, 0, field.label->position, true);
  if (!lower_.is_link(*field.label)) return value;
  return terms_.add(f::Construct{lower_.link_to(lower_(field.value->type)), tied, {value}});
}

TermId Elaborator::read_link(TermId stored, TypeId type) {
  const VarId target = terms_.variable("target");
  const TermId early = terms_.fail(type, "a cyclic value is used before it is complete");
  return terms_.add(f::Match{stored, {{tied, {target}, terms_.use(target)}, {untied, {}, early}}});
}

TermId Elaborator::read_field(TermId record, Ty* whole, const LabelInfo& label, Ty* type) {
  const TermId stored = terms_.project(record, label.position);
  if (lower_.is_link(label)) return read_link(stored, lower_(type));
  return label.quantified.empty() ? refold(stored, type, whole, 0, label.position, false) : stored;
}

// The original comes first, and then the fields from the last declared to the first.
TermId Elaborator::make(const Record& record, const Expr& expr) {
  const auto build = [&](const std::vector<VarId>& original) {
    std::vector<const FieldValue*> given(record.fields[0].label->owner->labels.size());
    for (const FieldValue& field : record.fields) given[field.label->position] = &field;
    std::vector<TermId> fields;
    for (const FieldValue* field : given) {
      fields.push_back(field == nullptr ? terms_.project(terms_.use(original[0]), fields.size())
                       : field->knot    ? terms_.add(f::Construct{lower_.link_to(lower_(field->value->type)), untied})
                                        : field_value(*field, expr.type));
    }
    Operands parts = in_order(std::move(fields), given.size(), Direction::RightToLeft);
    return terms_.wrap(parts.lets, terms_.add(f::Construct{lower_(expr.type), 0, std::move(parts.terms)}));
  };
  TermId made = record.base != nullptr ? terms_.naming({expression(*record.base)}, build) : build({});
  for (const FieldValue& field : record.fields) {
    if (!field.knot) continue;
    made = terms_.with("record", made, [&](VarId self) {
      const TermId tie = terms_.assign(terms_.use(self), field.label->position, field_value(field, expr.type));
      return terms_.then(terms_.assign(terms_.use(knots_.at(field.value)), 0, terms_.function({}, tie)),
                         terms_.use(self));
    });
  }
  return made;
}

TermId Elaborator::make(const GetField& get, const Expr& expr) {
  return instantiate(read_field(expression(*get.record), get.record->type, *get.label, expr.type),
                     root_of(*get.label).quantified, get.arguments);
}

TermId Elaborator::make(const SetField& set, const Expr& /*expr*/) {
  const Operands both =
      in_order({expression(*set.record), field_value(set.field, set.record->type)}, 2, Direction::RightToLeft);
  return terms_.wrap(both.lets, terms_.assign(both.terms[0], set.field.label->position, both.terms[1]));
}

}  // namespace talc::ml
