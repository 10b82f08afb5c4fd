// The forms that bind names or direct control.
#include <fmt/core.h>

#include "compiler/1-front/rkt/translator.hpp"
#include "compiler/1-front/rkt/types.hpp"

namespace talc::rkt {

void Translator::require_distinct(std::span<const Datum* const> names) {
  std::unordered_set<std::string_view> seen;
  for (const Datum* const name : names) {
    if (!name->is_symbol()) refuse(*name, "expected a name");
    if (!seen.insert(name->symbol).second) refuse(*name, fmt::format("'{}' is bound twice", name->symbol), "Scope");
  }
}

Translator::Binding Translator::bind(const Datum& name, Value value) {
  if (!name.is_symbol()) refuse(name, "expected a name");
  const bool assigned = assigned_.contains(name.symbol);
  if (assigned && dynamic_) value = {code_.inject(value), ShapeId::Any};
  const VarId id = code_.variable(name.symbol);
  scope_.bind(name.symbol, {id, value.shape, assigned ? Storage::Cell : Storage::Plain});
  return {id, assigned ? code_.cells({value.term}) : value.term};
}

Value Translator::within(std::span<const Binding> bindings, Value inside) {
  for (std::size_t i = bindings.size(); i-- > 0;) {
    inside.term = code_.let(bindings[i].id, bindings[i].value, inside.term);
  }
  return inside;
}

// `rest` follows the parameters: an optional ": TYPE", and the body.
Translator::Header Translator::header(Data parameters, Data rest, const Datum& form) {
  Header made{.body = rest};
  for (const Datum& parameter : parameters) {
    const bool annotated = parameter.items.size() == 3 && parameter.items[1].symbol == ":";
    if (parameter.items.size() == 2 && parameter.items[0].symbol.ends_with(':'))
      refuse(parameter.items[0], "the colon needs a space on each side, or it is part of the name");
    if (!annotated && !parameter.is_symbol()) refuse(parameter, "expected a parameter: NAME or [NAME : TYPE]");
    if (parameter.symbol == ".") refuse(parameter, "a function takes a fixed number of arguments");
    if (!annotated && !dynamic_) {
      throw tal::Rejected(
          {.span = parameter.span,
           .message = fmt::format("this parameter needs a type, as in [{} : Integer]", parameter.symbol),
           .rule = "Type",
           .notes = {"a program with any annotation is typed statically, except with --dynamic"}});
    }
    const ShapeId shape = annotated ? annotation(parameter.items[2]) : ShapeId::Any;
    made.names.push_back(annotated ? parameter.items.data() : &parameter);
    made.parameters.push_back(dynamic_ ? ShapeId::Any : shape);
  }
  require_distinct(made.names);
  if (rest[0].symbol == ":") {
    if (rest.size() < 3) refuse(form, "expected the result's type and a body after ':'");
    made.result = annotation(rest[1]);
    made.body = rest.subspan(2);
  }
  if (dynamic_) made.result = ShapeId::Any;
  return made;
}

ShapeId Translator::shape_of(const Header& header, ShapeId result) {
  std::vector<ShapeId> parts = header.parameters;
  parts.push_back(result);
  return code_.shape(Form::Function, std::move(parts));
}

Value Translator::function(const Header& header) {
  const std::size_t outer = scope_.mark();
  std::vector<VarId> parameters;
  std::vector<Binding> cells;
  for (std::size_t i = 0; i < header.names.size(); ++i) {
    const Datum& name = *header.names[i];
    const ShapeId shape = header.parameters[i];
    parameters.push_back(code_.variable(name.symbol, code_.type_of(shape)));
    scope_.bind(name.symbol, {parameters[i], shape, Storage::Plain});
    if (assigned_.contains(name.symbol)) cells.push_back(bind(name, variable(name)));
  }
  const Value body = within(cells, sequence(header.body));
  scope_.restore(outer);
  const ShapeId result = header.result.value_or(body.shape);
  const TermId checked = conform(body, result, header.body.back(), "the function's result");
  return {code_.function(parameters, checked), shape_of(header, result)};
}

Value Translator::lambda(const Datum& form) {
  if (!form.items[1].is_list()) refuse(form.items[1], "expected a list of parameters");
  return function(header(form.items[1].items, operands(form).subspan(1), form));
}

Value Translator::let(const Datum& form) {
  const Datum& clauses = form.items[1];
  // The first lectures bind one name at a time, as (let x 1 x) or (let (x 1) x).
  const bool named_let = form.items[2].is_list() && form.items[2].head().empty();
  if (clauses.is_symbol() && form.items.size() == 4 && !named_let)
    return let_one(clauses, form.items[2], operands(form).subspan(2));
  if (!clauses.is_list()) refuse(clauses, "expected a list of bindings: ([NAME VALUE] …)");
  if (clauses.items.size() == 2 && clauses.items[0].is_symbol())
    return let_one(clauses.items[0], clauses.items[1], operands(form).subspan(1));
  const bool in_turn = form.head() == "let*";
  const std::size_t outer = scope_.mark();
  std::vector<const Datum*> names;
  std::vector<Value> values;
  std::vector<Binding> bindings;
  for (const Datum& clause : clauses.items) {
    if (clause.items.size() != 2) refuse(clause, "expected a binding: [NAME VALUE]");
    const Value value = definition_of(clause.items[0], clause.items[1]);
    if (in_turn) {
      bindings.push_back(bind(clause.items[0], value));
    } else {
      names.push_back(clause.items.data());
      values.push_back(value);
      pending_.push_back(clause.items[0].symbol);
    }
  }
  pending_.resize(pending_.size() - names.size());
  require_distinct(names);
  for (std::size_t i = 0; i < names.size(); ++i) bindings.push_back(bind(*names[i], values[i]));
  const Value body = sequence(operands(form).subspan(1));
  scope_.restore(outer);
  return within(bindings, body);
}

Value Translator::let_one(const Datum& name, const Datum& value, Data body) {
  const std::size_t outer = scope_.mark();
  const Binding binding = bind(name, definition_of(name, value));
  const Value inside = sequence(body);
  scope_.restore(outer);
  return within({&binding, 1}, inside);
}

Value Translator::definition_of(const Datum& name, const Datum& value) {
  defining_.push_back(name.symbol);
  const Value made = expression(value);
  defining_.pop_back();
  return made;
}

Value Translator::assignment(const Datum& form) {
  const Datum& name = form.items[1];
  if (!name.is_symbol()) refuse(name, "expected the name of a variable");
  const Variable target = find(name);
  if (target.storage == Storage::Definition) {
    refuse(name, fmt::format("'{}' is a top-level function, and can't be assigned", name.symbol), "Scope");
  }
  const std::string role = fmt::format("the new value of '{}'", name.symbol);
  const TermId value = conform(expression(form.items[2]), target.shape, form.items[2], role);
  return {code_.assign(code_.use(target.id), 0, value), ShapeId::Void};
}

Value Translator::sequence(Data body) {
  std::vector<TermId> steps;
  ShapeId last = ShapeId::Void;
  for (const Datum& step : body) {
    const Value value = expression(step);
    steps.push_back(value.term);
    last = value.shape;
  }
  return {code_.sequence(steps), last};
}

Value Translator::begin(const Datum& form) { return sequence(operands(form)); }

// Everything but #f is true.
TermId Translator::truth(Value value) {
  if (value.shape == ShapeId::Boolean) return value.term;
  const auto own_value = [this](ShapeId shape, VarId held) {
    return shape == ShapeId::Boolean ? std::optional(code_.use(held)) : std::nullopt;
  };
  return code_.dispatch(value, own_value, [this] { return code_.boolean(true); });
}

TermId Translator::condition(const Datum& datum) {
  const Value value = expression(datum);
  return dynamic_ ? truth(value) : conform(value, ShapeId::Boolean, datum, "this condition");
}

Value Translator::choose(TermId test, Value yes, Value no, const Datum& second) {
  if (yes.shape != no.shape && !dynamic_) {
    mismatch(second, "this branch", no.shape, type_text(code_, yes.shape) + ", like the one before it");
  }
  code_.unite(yes, no);
  return {code_.choose(test, yes.term, no.term), yes.shape};
}

Value Translator::conditional(const Datum& form) {
  const TermId test = condition(form.items[1]);
  const Value yes = expression(form.items[2]);
  return choose(test, yes, expression(form.items[3]), form.items[3]);
}

Value Translator::cond(const Datum& form) {
  std::vector<std::pair<TermId, Value>> cases;
  std::optional<Value> otherwise;
  for (const Datum& clause : operands(form)) {
    if (clause.items.size() < 2) refuse(clause, "expected a clause: [TEST BODY]");
    if (otherwise) refuse(clause, "no clause can follow 'else'");
    if (clause.head() == "else") {
      otherwise = sequence(operands(clause));
    } else {
      const TermId test = condition(clause.items[0]);
      cases.emplace_back(test, sequence(operands(clause)));
    }
  }
  if (!otherwise && !dynamic_ && !cases.empty() && cases.back().second.shape != ShapeId::Void) {
    refuse(form, "this 'cond' gives a value, so it needs an 'else' clause", "Type");
  }
  Value rest = otherwise ? *otherwise : void_value(form);
  for (std::size_t i = cases.size(); i-- > 0;) {
    rest = choose(cases[i].first, cases[i].second, rest, form.items[std::min(i + 2, form.items.size() - 1)]);
  }
  return rest;
}

Value Translator::when(const Datum& form) {
  const TermId test = condition(form.items[1]);
  Value body = sequence(operands(form).subspan(1));
  if (!dynamic_ && body.shape != ShapeId::Void) body = {code_.then(body.term, code_.unit()), ShapeId::Void};
  const Value nothing = void_value(form);
  return form.head() == "when" ? choose(test, body, nothing, form) : choose(test, nothing, body, form);
}

// Under dynamic typing, the result is the operand that decides it.
Value Translator::connective(const Datum& form) {
  const bool conjunction = form.head() == "and";
  std::vector<Value> values;
  for (std::size_t i = 1; i < form.items.size(); ++i) {
    values.push_back(dynamic_ ? expression(form.items[i])
                              : Value{operand(form, i, ShapeId::Boolean), ShapeId::Boolean});
  }
  const auto constant = [&](bool value) { return Value{code_.boolean(value), ShapeId::Boolean}; };
  if (values.empty()) return constant(conjunction);
  Value rest = values.back();
  for (std::size_t i = values.size() - 1; i-- > 0;) {
    if (conjunction) {
      rest = choose(truth(values[i]), rest, constant(false), form);
    } else if (values[i].shape == ShapeId::Boolean) {
      rest = choose(values[i].term, constant(true), rest, form);
    } else {
      const VarId held = code_.variable("value");
      const TermId test = truth({code_.use(held), values[i].shape});
      rest = choose(test, {code_.use(held), values[i].shape}, rest, form);
      rest.term = code_.let(held, values[i].term, rest.term);
    }
  }
  return rest;
}

Value Translator::loop(const Datum& form) {
  const VarId again = code_.variable("loop", code_.function_type({}, TypeId::Unit));
  const TermId test = condition(form.items[1]);
  const TermId body = sequence(operands(form).subspan(1)).term;
  const TermId round = code_.choose(test, code_.then(body, code_.call(code_.use(again), {})), code_.unit());
  return {code_.let_rec({{again, code_.function({}, round)}}, code_.call(code_.use(again), {})), ShapeId::Void};
}

Value Translator::function_reference(const Datum& form) {
  if (!form.items[1].is_symbol()) refuse(form.items[1], "expected the name of a function");
  return variable(form.items[1]);
}

Value Translator::misplaced_definition(const Datum& form) {
  refuse(form, "a definition stands only at the top level; use 'let' and 'lambda' here");
}

}  // namespace talc::rkt
