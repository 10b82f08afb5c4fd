#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/syntax/parser.hpp"

namespace talc::ml {
namespace {

bool is_prefix_operator(const Token& token) {
  if (token.kind != TokenKind::Operator || token.text == "!=") return false;
  return token.text[0] == '!' || token.text[0] == '~' || token.text[0] == '?';
}

bool is_sign(const Token& token) {
  return token.text == "-" || token.text == "-." || token.text == "+" || token.text == "+.";
}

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

Parser::Level Parser::level_of(const Token& token) {
  const std::string_view text = token.text;
  if (token.kind != TokenKind::Operator || is_prefix_operator(token)) return text == "," ? Level::Comma : Level::None;
  if (text == "<-" || text == ":=") return Level::Assign;
  if (text == "||" || text == "or") return Level::Or;
  if (text == "&&" || text == "&") return Level::And;
  if (text == "::") return Level::Cons;
  if (text.starts_with("**") || text == "lsl" || text == "lsr" || text == "asr") return Level::Power;
  if (text[0] == '@' || text[0] == '^') return Level::Append;
  if (text[0] == '+' || text[0] == '-') return Level::Add;
  return std::string_view("=<>|&$!").find(text[0]) != std::string_view::npos ? Level::Compare : Level::Multiply;
}

Expr* Parser::sequence() {
  Nesting nesting(*this, 0);
  std::vector<Expr*> steps{expression()};
  while (accept(";") && at_expression()) {
    nesting.deepen(link);
    steps.push_back(expression());
  }
  Expr* rest = steps.back();
  for (auto step = steps.rbegin() + 1; step != steps.rend(); ++step) {
    rest = forest_.expr(Sequence{*step, rest}, {(*step)->span.begin, rest->span.end});
  }
  return rest;
}

Expr* Parser::expression(Level least) {
  Nesting nesting(*this, link);
  Expr* left = operand();
  while (true) {
    while (at("[@")) attributes();
    const Level level = level_of(peek());
    if (level < least) return left;
    if (level == Level::Comma) {
      std::vector<Expr*> parts{left};
      while (accept(",")) parts.push_back(expression(Level::Or));
      left = forest_.expr(Tuple{std::move(parts)}, since(left->span));
      continue;
    }
    const Token& operation = take();
    const bool leftward = level == Level::Compare || level == Level::Add || level == Level::Multiply;
    if (leftward) nesting.deepen(link);
    left = binary(left, operation, expression(leftward ? static_cast<Level>(tal::index(level) + 1) : level));
  }
}

Expr* Parser::binary(Expr* left, const Token& operation, Expr* right) {
  const Span span = since(left->span);
  if (operation.text == "::") return cons(left, right, span);
  if (operation.text == "<-") return assignment(left, right);
  return forest_.apply(forest_.variable(operation.text, operation.span), {left, right}, span);
}

Expr* Parser::assignment(Expr* target, Expr* value) {
  const Span span = since(target->span);
  if (const auto* field = as<GetField>(*target))
    return forest_.expr(SetField{field->record, {field->path, value}}, span);
  const auto* call = as<Apply>(*target);
  const auto* getter = call != nullptr ? as<Variable>(*call->function) : nullptr;
  if (getter == nullptr || !getter->path.in_library || getter->path.name != "get") {
    reject_syntax(target->span, "`<-` assigns to a field or an element; a reference is assigned with `:=`");
  }
  Expr* setter = forest_.library(getter->path.modules[0] == "Array" ? "Array" : "Bytes", "set", span);
  return forest_.apply(setter, {call->arguments[0], call->arguments[1], value}, span);
}

Expr* Parser::cons(Expr* head, Expr* tail, Span span) {
  return forest_.expr(Construct{{"::", span}, forest_.expr(Tuple{{head, tail}}, span)}, span);
}

// The forms that open with a keyword reach as far right as they can, even as an operand.
Expr* Parser::operand() {
  const Span start = peek().span;
  if (at(TokenKind::Binder)) return binding_operators();
  if (is_sign(peek())) return negation();
  if (!at(TokenKind::Keyword)) return application();
  if (at("let")) return local();
  if (at("if")) return conditional();
  if (at("match") || at("try")) return match();
  if (at("while") || at("for")) return loop();
  if (accept("fun")) {
    attributes();
    if (at("->")) fail("a parameter");
    Expr* function = function_body("->");
    function->span = since(start);
    return function;
  }
  if (accept("function")) {
    attributes();
    Clauses cases = clauses();
    return forest_.expr(Function{std::move(cases)}, since(start));
  }
  return application();
}

Expr* Parser::negation() {
  const Span start = peek().span;
  if (at_signed_number()) {
    Literal value = literal();
    return forest_.expr(std::move(value), since(start));
  }
  const std::string_view sign = take().text;
  Expr* inner = expression(Level::Unary);
  // As in OCaml, -(1.5) is a literal too.
  if (auto* number = as<Literal>(*inner); number != nullptr && number->kind == Literal::Kind::Float) {
    if (sign[0] == '-') number->real = -number->real;
    return inner;
  }
  const Name name = sign == "-" ? "~-" : sign == "-." ? "~-." : sign == "+" ? "~+" : "~+.";
  return forest_.apply(forest_.variable(name, start), {inner}, since(start));
}

Expr* Parser::application() {
  const Span start = peek().span;
  if (accept("assert")) {
    Expr* test = simple();
    return forest_.expr(Assert{test}, since(start));
  }
  if (accept("lazy")) {
    Expr* body = simple();
    Expr* thunk = forest_.lambda(forest_.pattern(TuplePattern{}, start), body, body->span);
    return forest_.apply(forest_.library("Lazy", "__make", start), {thunk}, since(start));
  }
  const bool named = at(TokenKind::Upper) || at_operator_name();
  Expr* head = simple();
  if (accept("<-")) return assignment(head, expression());
  if (auto* construct = as<Construct>(*head); named && construct != nullptr && at_simple()) {
    construct->argument = simple();
    head->span = since(start);
    if (at_simple()) reject_syntax(peek().span, "a constructor takes its arguments as one tuple, as in `C (a, b)`");
  }
  std::vector<Expr*> arguments;
  Nesting nesting(*this, 0);
  for (; at_simple(); nesting.deepen(bracket)) arguments.push_back(simple());
  return arguments.empty() ? head : forest_.apply(head, std::move(arguments), since(start));
}

bool Parser::at_simple() const {
  switch (peek().kind) {
    case TokenKind::Lower:
    case TokenKind::Upper:
    case TokenKind::Literal:
    case TokenKind::Label:
      return true;
    case TokenKind::Keyword:
      return at("(") || at("[") || at("[|") || at("{") || at("begin") || at("true") || at("false") || at("`");
    case TokenKind::Operator:
      return is_prefix_operator(peek());
    case TokenKind::Binder:
    case TokenKind::End:
      break;
  }
  return false;
}

bool Parser::at_expression() const {
  return at_simple() || is_sign(peek()) || at("let") || at("if") || at("match") || at("try") || at("fun") ||
         at("function") || at("while") || at("for") || at("assert") || at("lazy") ||
         (at(TokenKind::Binder) && peek().text[0] == 'l');
}

Expr* Parser::simple() {
  Expr* result = atom();
  Nesting nesting(*this, 0);
  while (accept(".")) {
    nesting.deepen(link);
    if (at("(") || at("[")) {
      const Token& opening = take();
      const bool array = opening.text == "(";
      Expr* position = sequence();
      close(array ? ")" : "]", opening);
      const Span span = since(result->span);
      result = forest_.apply(forest_.library(array ? "Array" : "String", "get", span), {result, position}, span);
    } else {
      if (at("{")) unsupported(peek().span, "big arrays");
      Path label = path(TokenKind::Lower, "the name of a field");
      result = forest_.expr(GetField{result, std::move(label)}, since(result->span));
    }
  }
  return result;
}

Expr* Parser::atom() {
  const Token& first = peek();
  if (at(TokenKind::Lower) || at(TokenKind::Upper) || at_operator_name()) return named();
  if (at(TokenKind::Literal)) return forest_.expr(literal(), first.span);
  if (at("true") || at("false")) return forest_.expr(Construct{{take().text, first.span}}, first.span);
  Nesting nesting(*this, bracket - link);
  if (is_prefix_operator(first)) {
    Expr* function = forest_.variable(take().text, first.span);
    Expr* argument = atom();
    return forest_.apply(function, {argument}, since(first.span));
  }
  if (at("(") || at("begin")) return parenthesised();
  if (at("{")) return record();
  if (at("[|")) {
    std::vector<Expr*> parts = elements("|]");
    return forest_.expr(Array{std::move(parts)}, since(first.span));
  }
  if (!at("[")) fail("an expression");
  const std::vector<Expr*> parts = elements("]");
  nesting.deepen(parts.size() * link);
  const Span span = since(first.span);
  Expr* list = forest_.expr(Construct{{"[]", span}}, span);
  for (auto part = parts.rbegin(); part != parts.rend(); ++part) list = cons(*part, list, span);
  return list;
}

// A variable, a constructor, or M.(e).
Expr* Parser::named() {
  const Span start = peek().span;
  std::vector<Name> modules = module_prefix();
  if (at(TokenKind::Upper) || at(TokenKind::Lower) || at_operator_name()) {
    const bool upper = at(TokenKind::Upper);
    const Name name = upper ? take().text : value_name();
    Path full{name, since(start), std::move(modules)};
    if (upper || name == "::") return forest_.expr(Construct{std::move(full)}, since(start));
    return forest_.expr(Variable{std::move(full)}, since(start));
  }
  if (!at("(") && !at("[") && !at("[|") && !at("{")) fail("a name");
  const Name last = modules.back();
  modules.pop_back();
  Item* open = forest_.item(OpenItem{{Path{last, since(start), std::move(modules)}}}, since(start));
  Expr* body = atom();
  return forest_.expr(Local{open, body}, since(start));
}

Expr* Parser::parenthesised() {
  const Token& opening = take();
  const std::string_view closing = opening.text == "(" ? ")" : "end";
  attributes();
  if (accept(closing)) return forest_.expr(Tuple{}, since(opening.span));
  if (at("module")) unsupported(peek().span, "first-class modules");
  Expr* inner = annotated(sequence());
  close(closing, opening);
  inner->span = since(opening.span);
  return inner;
}

Expr* Parser::annotated(Expr* inner) {
  if (!accept(":")) return inner;
  const TypeExpr* annotation = type();
  return forest_.expr(Annotated{inner, annotation}, since(inner->span));
}

std::vector<Expr*> Parser::elements(std::string_view closing) {
  const Token& opening = take();
  std::vector<Expr*> parts;
  while (!at(closing)) {
    parts.push_back(expression());
    if (!accept(";")) break;
  }
  close(closing, opening);
  return parts;
}

Expr* Parser::record() {
  const Token& opening = take();
  if (at("<")) unsupported(opening.span, "objects");
  std::size_t ahead = 0;
  while (at(TokenKind::Upper, ahead) && at(".", ahead + 1)) ahead += 2;
  const bool at_field = at(TokenKind::Lower, ahead) &&
                        (at("=", ahead + 1) || at(";", ahead + 1) || at("}", ahead + 1) || at(":", ahead + 1));
  Record result;
  if (!at_field) {
    result.base = application();
    expect("with");
  }
  do {
    Path label = path(TokenKind::Lower, "the name of a field");
    const TypeExpr* annotation = accept(":") ? type() : nullptr;
    Expr* value = accept("=") ? expression() : forest_.variable(label.name, label.span);
    if (annotation != nullptr) value = forest_.expr(Annotated{value, annotation}, value->span);
    result.fields.push_back({std::move(label), value});
  } while (accept(";") && !at("}"));
  close("}", opening);
  return forest_.expr(std::move(result), since(opening.span));
}

Expr* Parser::local() {
  const Span start = peek().span;
  const bool other = at("open", 1) || at("module", 1) || at("exception", 1);
  if (other) take();
  return local_body(other ? item() : let_item(), start);
}

Expr* Parser::local_body(Item* item, Span start) {
  expect("in");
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
  attributes();
  Expr* test = sequence();
  close("then", opening);
  Expr* yes = expression();
  Expr* no = accept("else") ? expression() : nullptr;
  return forest_.expr(If{test, yes, no}, since(opening.span));
}

Expr* Parser::match() {
  const Token& opening = take();
  attributes();
  Match result{sequence(), {}};
  close("with", opening);
  for (Clause& clause : clauses().list) {
    Pattern* raised = opening.text == "try" ? clause.pattern : nullptr;
    Pattern* returned = raised != nullptr ? nullptr : split_exceptions(forest_, clause.pattern, raised);
    if (returned != nullptr && raised != nullptr) {
      unsupported(clause.pattern->span, "patterns that mix values and exceptions");
    }
    clause.pattern = raised != nullptr ? raised : returned;
    (raised != nullptr ? result.handlers : result.values).list.push_back(std::move(clause));
  }
  if (opening.text == "match" && result.values.list.empty()) {
    reject_syntax(opening.span, "this match has no case for a value");
  }
  return forest_.expr(std::move(result), since(opening.span));
}

Clauses Parser::clauses() {
  Clauses result;
  accept("|");
  do {
    Pattern* left = pattern();
    Expr* guard = accept("when") ? sequence() : nullptr;
    expect("->");
    if (at(".")) unsupported(peek().span, "refutation cases");
    result.list.push_back({left, guard, sequence()});
  } while (accept("|"));
  return result;
}

Expr* Parser::loop() {
  const Token& opening = take();
  attributes();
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
    next_ += 2;
    AbstractItem types;
    do types.names.push_back(expect(TokenKind::Lower, "the name of a type").text);
    while (!accept(")"));
    Item* item = forest_.item(std::move(types), since(first.span));
    Expr* body = function_body(separator);
    return forest_.expr(Local{item, body}, since(first.span));
  }
  if (at_simple_pattern()) {
    const Nesting deeper(*this, bracket);
    Pattern* parameter = simple_pattern();
    Expr* body = function_body(separator);
    return forest_.lambda(parameter, body, since(first.span));
  }
  const TypeExpr* annotation = !accept(":") ? nullptr : separator == "=" ? type() : applied_type();
  expect(separator);
  Expr* body = sequence();
  return annotation == nullptr ? body : forest_.expr(Annotated{body, annotation}, body->span);
}

}  // namespace talc::ml
