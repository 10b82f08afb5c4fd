// Expressions other than calls, matches and records. F evaluates from left to right, and ocamlopt mostly the other way.
#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "compiler/1-front/ml/elaborate/elaborator.hpp"
#include "compiler/1-front/ml/syntax/errors.hpp"

namespace talc::ml {

TermId Elaborator::expression(const Expr& expr) {
  const Span outer = std::exchange(terms_.span, expr.span);
  const auto made = [&]<class Form>(const Form& form) -> TermId {
    if constexpr (f::one_of<Form, New, Override, SetVariable>) {
      throw std::logic_error("inference leaves no such expression");
    } else {
      return make(form, expr);
    }
  };
  const TermId term = boost::variant2::visit(made, expr.form);
  terms_.span = outer;
  return term;
}

Elaborator::Operands Elaborator::operands(std::span<const Expr* const> all, std::size_t unnamed, Direction direction) {
  std::vector<TermId> terms;
  terms.reserve(all.size());
  for (const Expr* one : all) terms.push_back(expression(*one));
  return in_order(std::move(terms), unnamed, direction);
}

// Names each term whose time matters. The one to go last stays where it is, if it is among the first `unnamed`.
Elaborator::Operands Elaborator::in_order(std::vector<TermId> terms, std::size_t unnamed, Direction direction) {
  std::vector<std::size_t> active;
  for (std::size_t i = 0; i < terms.size(); ++i) {
    if (!terms_.is_inert(terms[i])) active.push_back(i);
  }
  if (direction == Direction::RightToLeft) std::ranges::reverse(active);
  if (!active.empty() && active.back() < unnamed) active.pop_back();
  Operands result{std::move(terms), {}};
  for (const std::size_t i : active) {
    const VarId name = terms_.variable("v");
    result.lets.push_back({{{name, std::exchange(result.terms[i], terms_.use(name))}}});
  }
  return result;
}

TermId Elaborator::literal(const Literal& literal) {
  if (literal.kind == Literal::Kind::String) return terms_.string(literal.text);
  return literal.kind == Literal::Kind::Float ? terms_.add(f::FloatLit{literal.real}) : terms_.integer(literal.integer);
}

TermId Elaborator::raise_at(Name exception, Span span, TypeId type) {
  const Inference::Position at = inference_.position(span.begin);
  const TermId place =
      terms_.add(f::Tuple{{terms_.string(at.file), terms_.integer(at.line), terms_.integer(at.column)}});
  const std::uint32_t constructor = lower_.number(inference_.builtin_exception(exception));
  return terms_.add(f::Raise{type, terms_.add(f::Construct{TypeId::Exn, constructor, {place}})});
}

TermId Elaborator::make(const Literal& literal, const Expr& /*expr*/) { return this->literal(literal); }

TermId Elaborator::make(const Variable& variable, const Expr& expr) {
  const Value& value = *variable.value;
  if (value.external != nullptr) return external_value(*value.external, expr.type);
  if (const auto cell = cells_.find(&value); cell != cells_.end()) {
    return terms_.primitive(Prim::ArrayGet, {terms_.project(terms_.use(cell->second), 0), terms_.integer(0)});
  }
  if (value.specified) {
    reject(expr.span, fmt::format("`{}` has an interface, but no earlier file implements it", value.name), "Scope");
  }
  if (value.binding != nullptr) {
    if (value.deferred != nullptr && value.deferred->in_prelude && announced_.insert(value.deferred).second)
      announce(*as<LetItem>(*value.deferred->item));
    if (const auto family = families_.find(value.binding); family != families_.end())
      return instance(value, *family->second, variable.arguments);
  }
  const TermId term = terms_.use(this->variable(value));
  if (value.relaxed != nullptr) return convert(term, lower_(value.type), lower_(expr.type), Conversion::Unused);
  return instantiate(term, value.quantified, variable.arguments);
}

TermId Elaborator::make(const Local& local, const Expr& expr) {
  return steps(
      local.steps, [&] { return expression(*local.body); }, expr.type);
}

TermId Elaborator::make(const Abstract& abstract, const Expr& /*expr*/) { return expression(*abstract.body); }

TermId Elaborator::convert(TermId value, TypeId from, TypeId to, Conversion kind) {
  return from == to ? value : ml::convert({terms_, lower_, deriver_, evidence_, kind}, value, from, to);
}

TermId Elaborator::make(const Coerce& coerce, const Expr& expr) {
  const TermId value = expression(*coerce.inner);
  return convert(value, lower_(coerce.inner->type), lower_(expr.type),
                 coerce.to != nullptr ? Conversion::Subtype : Conversion::Equation);
}

TermId Elaborator::make(const Refuted& /*refuted*/, const Expr& expr) {
  return raise_at("Match_failure", expr.span, lower_(expr.type));
}

TermId Elaborator::make(const Tuple& tuple, const Expr& /*expr*/) {
  Operands parts = operands(tuple.parts, tuple.parts.size());
  return terms_.wrap(parts.lets, terms_.add(f::Tuple{std::move(parts.terms)}));
}

TermId Elaborator::make(const Array& array, const Expr& expr) {
  Operands parts = operands(array.parts, array.parts.size());
  return terms_.wrap(parts.lets, terms_.array(lower_(lower_.revealed(expr.type)->parts[0]), std::move(parts.terms)));
}

TermId Elaborator::make(const If& choice, const Expr& /*expr*/) {
  const TermId test = expression(*choice.test);
  const TermId yes = expression(*choice.yes);
  return terms_.choose(test, yes, choice.no != nullptr ? expression(*choice.no) : terms_.unit());
}

TermId Elaborator::make(const Sequence& sequence, const Expr& /*expr*/) {
  const TermId first = expression(*sequence.first);
  return terms_.then(first, expression(*sequence.second));
}

TermId Elaborator::make(const While& loop, const Expr& /*expr*/) {
  const VarId name = terms_.variable("while", terms_.types.arrow(TypeId::Unit, TypeId::Unit));
  const auto again = [&] { return terms_.call(terms_.use(name), {}); };
  const TermId test = expression(*loop.test);
  const TermId body = expression(*loop.body);
  const TermId round = terms_.then(body, again());
  const TermId step = terms_.choose(test, round, terms_.unit());
  return terms_.let_rec({{name, terms_.function({}, step)}}, again());
}

// The test comes before the step, so that the counter never wraps.
TermId Elaborator::make(const For& loop, const Expr& /*expr*/) {
  return terms_.naming({expression(*loop.first), expression(*loop.last)}, [&](const std::vector<VarId>& bounds) {
    const VarId name = terms_.variable("for", terms_.types.arrow(TypeId::Int, TypeId::Unit));
    const TermId body = expression(*loop.body);
    const VarId counter = take(*loop.counter);
    terms_.program[counter].type = TypeId::Int;
    const auto go_if = [&](Prim test, VarId from, TermId next) {
      const TermId holds = terms_.primitive(test, {terms_.use(from), terms_.use(bounds[1])});
      const TermId call = terms_.apply(terms_.use(name), {next});
      return terms_.choose(holds, call, terms_.unit());
    };
    const TermId next = terms_.primitive(loop.upward ? Prim::Add : Prim::Sub, {terms_.use(counter), terms_.integer(1)});
    const TermId round = terms_.then(body, go_if(loop.upward ? Prim::Less : Prim::Greater, counter, next));
    return terms_.let_rec({{name, terms_.lambda({counter}, round)}},
                          go_if(loop.upward ? Prim::LessEqual : Prim::GreaterEqual, bounds[0], terms_.use(bounds[0])));
  });
}

TermId Elaborator::make(const Annotated& annotated, const Expr& /*expr*/) { return expression(*annotated.inner); }

TermId Elaborator::make(const Assert& assertion, const Expr& expr) {
  const TermId failure = raise_at("Assert_failure", expr.span, lower_(expr.type));
  if (always_fails(assertion)) return failure;
  const TermId test = expression(*assertion.test);
  return terms_.choose(test, terms_.unit(), failure);
}

}  // namespace talc::ml
