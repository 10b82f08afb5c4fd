// The expressions that open with a keyword.
#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/syntax/parser.hpp"

namespace talc::ml {
namespace {

// Moves the alternatives `exception p` of a pattern to `raised`, and gives what remains, or null.
Pattern* split_exceptions(Forest& forest, Pattern* pattern, Pattern*& raised) {
  if (const auto* exception = as<ExceptionPattern>(*pattern)) {
    raised = raised == nullptr ? exception->inner : forest.pattern(OrPattern{raised, exception->inner}, pattern->span);
    return nullptr;
  }
  auto* choice = as<OrPattern>(*pattern);
  if (choice == nullptr) return pattern;
  Pattern* left = split_exceptions(forest, choice->left, raised);
  Pattern* right = split_exceptions(forest, choice->right, raised);
  if (left == nullptr || right == nullptr) return left == nullptr ? right : left;
  *choice = {left, right};
  return pattern;
}

}  // namespace

Expr* Parser::local() {
  const Span start = peek().span;
  const bool other = at("open", 1) || at("module", 1) || at("exception", 1);
  if (other) take();
  return local_body(other ? item() : let_item(), start);
}

Expr* Parser::local_body(Item* item, Span start) {
  if (!accept("in")) {
    if (at("[@") || at("[@@") || at("[%")) fail("`in`");
    throw tal::Rejected({{start.begin, start.begin + 3},
                         "this `let` has no `in`",
                         "Syntax",
                         {},
                         {},
                         {"inside an expression, a definition is followed by `in`; if this one is meant to stand "
                          "alone, the text before it is unfinished or ends in a stray `;`"}});
  }
  Expr* body = sequence();
  return forest_.expr(Local{item, body}, since(start));
}

// let* x = a and* y = b in e  is  ( let* ) (( and* ) a b) (fun (x, y) -> e)
Expr* Parser::binding_operators() {
  const Token& first = peek();
  if (first.text[0] != 'l') fail("an expression");
  Nesting nesting(*this, link);
  Pattern* left = nullptr;
  Expr* right = nullptr;
  do {
    const Token& operation = take();
    const Binding next = binding();
    if (left == nullptr) {
      left = next.clause().pattern;
      right = next.value;
      continue;
    }
    nesting.deepen(bracket);
    left = forest_.pattern(TuplePattern{{left, next.clause().pattern}}, since(first.span));
    right = forest_.apply(forest_.variable(operation.text, operation.span), {right, next.value}, since(first.span));
  } while (at(TokenKind::Binder) && peek().text[0] == 'a');
  expect("in");
  Expr* body = sequence();
  const Span span = since(first.span);
  return forest_.apply(forest_.variable(first.text, first.span), {right, forest_.lambda(left, body, span)}, span);
}

Expr* Parser::conditional() {
  const Token& opening = take();
  Expr* test = sequence();
  close("then", opening);
  Expr* yes = expression();
  Expr* no = accept("else") ? expression() : nullptr;
  return forest_.expr(If{test, yes, no}, since(opening.span));
}

Expr* Parser::match() {
  const Token& opening = take();
  Match result{sequence(), {}};
  close("with", opening);
  accept("|");
  do {
    Pattern* left = pattern();
    Pattern* raised = opening.text == "try" ? left : nullptr;
    Pattern* returned = raised != nullptr ? nullptr : split_exceptions(forest_, left, raised);
    // A case for both values and exceptions is read twice.
    const std::size_t rest = next_;
    if (returned != nullptr) result.values.list.push_back(clause_after(returned));
    if (raised == nullptr) continue;
    next_ = rest;
    result.handlers.list.push_back(clause_after(raised));
  } while (accept("|"));
  if (opening.text == "match" && result.values.list.empty()) {
    reject_syntax(opening.span, "this match has no case for a value");
  }
  return forest_.expr(std::move(result), since(opening.span));
}

Clause Parser::clause_after(Pattern* left) {
  Expr* guard = accept("when") ? sequence() : nullptr;
  expect("->");
  return {left, guard, at(".") ? forest_.expr(Refuted{}, take().span) : sequence()};
}

Clauses Parser::clauses() {
  Clauses result;
  accept("|");
  do result.list.push_back(clause_after(pattern()));
  while (accept("|"));
  return result;
}

Expr* Parser::loop() {
  const Token& opening = take();
  const auto body = [&] {
    const Token& start = peek();
    close("do", opening);
    Expr* inner = at("done") ? forest_.expr(Tuple{}, start.span) : sequence();
    close("done", start);
    return inner;
  };
  if (opening.text == "while") {
    const While form{sequence(), body()};
    return forest_.expr(form, since(opening.span));
  }
  const Name name = at("_") ? take().text : value_name();
  expect("=");
  Expr* first = sequence();
  if (!at("to") && !at("downto")) fail("`to` or `downto`");
  const bool upward = take().text == "to";
  const For form{name, first, sequence(), upward, body()};
  return forest_.expr(form, since(opening.span));
}

// Any parameters, perhaps the result's type, the separator, and the body.
Expr* Parser::function_body(std::string_view separator) {
  const Token& first = peek();
  const Nesting nesting(*this, link);
  if (at("(") && at("type", 1)) {
    std::vector<Name> names = type_names();
    Expr* body = function_body(separator);
    return forest_.expr(Abstract{std::move(names), body}, since(first.span));
  }
  if (at_parameter()) {
    const Nesting deeper(*this, bracket);
    const Parameter taken = parameter();
    Expr* body = function_body(separator);
    return forest_.expr(Function{{{{taken.pattern, nullptr, body}}}, taken.label, taken.fallback}, since(first.span));
  }
  const TypeExpr* annotation = !accept(":") ? nullptr : separator == "=" ? type() : applied_type();
  const TypeExpr* wider = accept(":>") ? type() : nullptr;
  expect(separator);
  Expr* body = sequence();
  if (wider != nullptr) return forest_.expr(Coerce{body, annotation, wider}, body->span);
  return annotation == nullptr ? body : forest_.expr(Annotated{body, annotation}, body->span);
}

}  // namespace talc::ml
