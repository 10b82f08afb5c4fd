// The built-in operators.
#include <fmt/core.h>

#include "compiler/1-front/rkt/translator.hpp"
#include "compiler/1-front/rkt/types.hpp"

namespace talc::rkt {
namespace {

Prim prim_of(std::string_view symbol) { return *prim_for_operator(symbol == "=" ? "==" : symbol); }

bool satisfies(std::string_view predicate, const dynamic::Shape& shape) {
  return predicate == "integer?"   ? shape.form == Form::Integer
         : predicate == "boolean?" ? shape.form == Form::Boolean
         : predicate == "void?"    ? shape.form == Form::Void
         : predicate == "vector?"  ? shape.is_vector()
                                   : shape.form == Form::Function;
}

bool stores(const Datum& form) { return form.head().ends_with('!'); }

}  // namespace

Value Translator::read_integer(const Datum& /*form*/) {
  if (!read_) read_ = code_.variable("read");
  return {code_.call(code_.use(*read_), {}), ShapeId::Integer};
}

Value Translator::void_value(const Datum& /*form*/) { return {code_.unit(), ShapeId::Void}; }

Value Translator::arithmetic(const Datum& form) {
  const Prim prim = prim_of(form.head());
  const std::size_t count = operands(form).size();
  TermId total = count < 2 ? code_.integer(prim == Prim::Mul ? 1 : 0) : operand(form, 1, ShapeId::Integer);
  for (std::size_t i = count < 2 ? 1 : 2; i <= count; ++i) {
    total = code_.primitive(prim, {total, operand(form, i, ShapeId::Integer)});
  }
  return {total, ShapeId::Integer};
}

Value Translator::comparison(const Datum& form) {
  return {
      code_.primitive(prim_of(form.head()), {operand(form, 1, ShapeId::Integer), operand(form, 2, ShapeId::Integer)}),
      ShapeId::Boolean};
}

Value Translator::negation(const Datum& form) {
  const TermId test = condition(form.items[1]);
  return {code_.choose(test, code_.boolean(false), code_.boolean(true)), ShapeId::Boolean};
}

Value Translator::identity(const Datum& form) {
  const Value left = expression(form.items[1]);
  const Value right = dynamic_ ? expression(form.items[2]) : Value{operand(form, 2, left.shape), left.shape};
  return {code_.same(left, right), ShapeId::Boolean};
}

Value Translator::vector(const Datum& form) {
  std::vector<TermId> fields;
  std::vector<ShapeId> shapes;
  for (const Datum& item : operands(form)) {
    const Value value = expression(item);
    fields.push_back(dynamic_ ? code_.inject(value) : value.term);
    shapes.push_back(value.shape);
  }
  const ShapeId shape = dynamic_ ? code_.any_vector() : code_.shape(Form::Vector, std::move(shapes));
  if (!code_.is_array(shape)) return {code_.cells(std::move(fields)), shape};
  return {code_.array(code_.type_of(ShapeId::Any), std::move(fields)), shape};
}

Value Translator::make_vector(const Datum& form) {
  const TermId given = operand(form, 1, ShapeId::Integer);
  const TermId length = code_.with("length", given, [&](VarId held) {
    const TermId negative = code_.trap(ShapeId::Integer, form.items[1].span, "a vector's length can't be negative");
    return code_.choose(code_.primitive(Prim::Less, {code_.use(held), code_.integer(0)}), negative, code_.use(held));
  });
  Value filler = form.items.size() > 2 ? expression(form.items[2]) : Value{code_.integer(0), ShapeId::Integer};
  if (dynamic_) filler = {code_.inject(filler), ShapeId::Any};
  return {code_.primitive(Prim::NewArray, {length, filler.term}), code_.shape(Form::Vectorof, {filler.shape})};
}

Value Translator::vector_operand(const Datum& form) {
  const Datum& datum = form.items[1];
  const bool takes_any = form.head().starts_with("any-") && !dynamic_;
  const Value value = takes_any ? Value{operand(form, 1, ShapeId::Any), ShapeId::Any} : expression(datum);
  if (dynamic_ || takes_any) return {cast(value, code_.any_vector(), datum), code_.any_vector()};
  if (!code_[value.shape].is_vector()) {
    mismatch(datum, fmt::format("argument 1 of '{}'", form.head()), value.shape, "a vector");
  }
  return value;
}

Value Translator::vector_length(const Datum& form) {
  const Value vector = vector_operand(form);
  if (code_.is_array(vector.shape)) return {code_.primitive(Prim::ArrayLength, {vector.term}), ShapeId::Integer};
  return {code_.then(vector.term, code_.integer(std::ssize(code_[vector.shape].parts))), ShapeId::Integer};
}

Value Translator::vector_access(const Datum& form) {
  const Value vector = vector_operand(form);
  if (code_[vector.shape].form == Form::Vectorof) return element_access(form, vector);

  const Datum& position = form.items[2];
  if (position.kind != Datum::Kind::Integer) {
    refuse(position,
           fmt::format("an index into a {} must be a literal, so that the field's type is known",
                       type_text(code_, vector.shape)),
           "Type");
  }
  if (position.value < 0 || position.value >= std::ssize(code_[vector.shape].parts)) {
    refuse(position, fmt::format("a {} has no field {}", type_text(code_, vector.shape), position.value), "Type");
  }
  return code_.is_array(vector.shape) ? element_access(form, vector) : field_access(form, vector);
}

Value Translator::field_access(const Datum& form, Value vector) {
  const auto position = static_cast<std::uint32_t>(form.items[2].value);
  const ShapeId field = code_[vector.shape].parts[position];
  if (!stores(form)) return {code_.project(vector.term, position), field};
  return {code_.assign(vector.term, position, operand(form, 3, field)), ShapeId::Void};
}

// The index is tested here too, so that the trap can name the place.
Value Translator::element_access(const Datum& form, Value vector) {
  const ShapeId element = code_[vector.shape].parts[0];
  const ShapeId result = stores(form) ? ShapeId::Void : element;
  std::vector<Binding> held{{code_.variable("vector"), vector.term},
                            {code_.variable("index"), operand(form, 2, ShapeId::Integer)}};
  if (stores(form)) held.push_back({code_.variable("value"), operand(form, 3, element)});
  std::vector<TermId> arguments;
  for (const Binding& binding : held) arguments.push_back(code_.use(binding.id));
  const TermId access = code_.primitive(stores(form) ? Prim::ArraySet : Prim::ArrayGet, std::move(arguments));
  const TermId length = code_.primitive(Prim::ArrayLength, {code_.use(held[0].id)});
  const TermId inside = code_.primitive(Prim::Below, {code_.use(held[1].id), length});
  const TermId outside = code_.trap(result, form.items[2].span, "this index is outside the vector");
  return within(held, {code_.choose(inside, access, outside), result});
}

Value Translator::arity(const Datum& form) {
  const Value value = expression(form.items[1]);
  if (!dynamic_ && code_[value.shape].form != Form::Function) {
    mismatch(form.items[1], "argument 1 of 'procedure-arity'", value.shape, "a function");
  }
  const auto count = [this](ShapeId shape, VarId /*held*/) -> std::optional<TermId> {
    if (code_[shape].form != Form::Function) return std::nullopt;
    return code_.integer(static_cast<std::int64_t>(code_[shape].arity()));
  };
  const auto other = [this, place = form.items[1].span] {
    return code_.trap(ShapeId::Integer, place, "expected a function");
  };
  return {code_.dispatch(value, count, other), ShapeId::Integer};
}

Value Translator::predicate(const Datum& form) {
  const auto yes = [this, name = form.head()](ShapeId shape, VarId /*held*/) {
    return satisfies(name, code_[shape]) ? std::optional(code_.boolean(true)) : std::nullopt;
  };
  return {code_.dispatch(expression(form.items[1]), yes, [this] { return code_.boolean(false); }), ShapeId::Boolean};
}

Value Translator::inject(const Datum& form) {
  const ShapeId shape = annotation(form.items[2]);
  return {code_.inject({operand(form, 1, shape), shape}), ShapeId::Any};
}

Value Translator::project(const Datum& form) {
  const Value value{operand(form, 1, ShapeId::Any), ShapeId::Any};
  const ShapeId shape = annotation(form.items[2]);
  const TermId term = cast(value, shape, form.items[1]);
  return {term, dynamic_ && code_[shape].is_vector() ? code_.any_vector() : shape};
}

}  // namespace talc::rkt
