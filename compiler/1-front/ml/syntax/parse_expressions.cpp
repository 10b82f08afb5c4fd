// Operators, applications and the expressions that need no brackets.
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
  if (getter != nullptr && getter->path.indexes) {
    Path setter = getter->path;
    setter.name = setter.name == "get" ? "set" : forest_.name(std::string(setter.name) + "<-");
    return forest_.apply(forest_.expr(Variable{setter}, span), {call->arguments[0], call->arguments[1], value}, span);
  }
  const auto* variable = as<Variable>(*target);
  if (variable == nullptr || !variable->path.modules.empty()) {
    reject_syntax(target->span, "`<-` assigns to a field or an element; a reference is assigned with `:=`");
  }
  return forest_.expr(SetVariable{variable->path, value}, span);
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
  if (at("object")) {
    ClassExpr* body = class_structure(false);
    return forest_.expr(Object{body}, since(start));
  }
  if (accept("fun")) {
    if (at("->")) fail("a parameter");
    Expr* function = function_body("->");
    function->span = since(start);
    return function;
  }
  if (accept("function")) {
    Clauses cases = clauses();
    return forest_.expr(Function{std::move(cases)}, since(start));
  }
  return application();
}

Expr* Parser::negation() {
  const Span start = peek().span;
  if (at_signed_number() && !at(".", 2)) {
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
  const bool tagged = at("`");
  Expr* head = simple();
  if (accept("<-")) return assignment(head, expression());
  auto* construct = named ? as<Construct>(*head) : nullptr;
  auto* variant = tagged ? as<Tag>(*head) : nullptr;
  if ((construct != nullptr || variant != nullptr) && at_simple()) {
    (construct != nullptr ? construct->argument : variant->argument) = simple();
    head->span = since(start);
    if (at_simple()) reject_syntax(peek().span, "a constructor takes its arguments as one tuple, as in `C (a, b)`");
  }
  if (!at_argument()) return head;
  Apply call = arguments();
  call.function = head;
  return forest_.expr(std::move(call), since(start));
}

// The labels are left empty if no argument has one.
Apply Parser::arguments() {
  Apply call{nullptr, {}};
  Nesting nesting(*this, 0);
  for (; at_argument(); nesting.deepen(bracket)) {
    if (at_simple()) {
      call.arguments.push_back(simple());
      continue;
    }
    const Token& mark = take();
    Name name = mark.text.substr(1, mark.text.size() - 2);
    if (mark.kind == TokenKind::Label) {
      call.arguments.push_back(simple());
    } else {
      const bool bracketed = accept("(");
      const Token& punned = expect(TokenKind::Lower, "the name of a label");
      Expr* value = forest_.variable(name = punned.text, punned.span);
      call.arguments.push_back(bracketed ? annotated(value) : value);
      if (bracketed) expect(")");
    }
    call.labels.resize(call.arguments.size());
    call.labels.back() = {name, mark.text[0] == '?'};
  }
  if (!call.labels.empty()) call.labels.resize(call.arguments.size());
  return call;
}

bool Parser::at_simple() const {
  switch (peek().kind) {
    case TokenKind::Lower:
    case TokenKind::Upper:
    case TokenKind::Literal:
      return true;
    case TokenKind::Keyword:
      return at("(") || at("[") || at("[|") || at("{") || at("begin") || at("true") || at("false") || at("`") ||
             at("new") || at("{<");
    case TokenKind::Operator:
      return is_prefix_operator(peek());
    case TokenKind::Binder:
    case TokenKind::Label:
    case TokenKind::Indexer:
    case TokenKind::Hash:
    case TokenKind::End:
      break;
  }
  return false;
}

bool Parser::at_expression() const {
  return at_simple() || is_sign(peek()) || at("let") || at("if") || at("match") || at("try") || at("fun") ||
         at("function") || at("while") || at("for") || at("assert") || at("lazy") || at("object") ||
         (at(TokenKind::Binder) && peek().text[0] == 'l');
}

Expr* Parser::simple() {
  Expr* result = atom();
  Nesting nesting(*this, 0);
  for (;; nesting.deepen(link)) {
    if (accept("#")) {
      const Name method = expect(TokenKind::Lower, "the name of a method").text;
      result = forest_.expr(Send{result, method}, since(result->span));
    } else if (at(TokenKind::Hash)) {
      const Token& operation = take();
      Expr* right = atom();
      result = forest_.apply(forest_.variable(operation.text, operation.span), {result, right}, since(result->span));
    } else if (at(TokenKind::Indexer)) {
      result = indexing(result, {}, take().text);
    } else if (!accept(".")) {
      return result;
    } else if (at("(") || at("[")) {
      result = indexing(result, {at("(") ? "Array" : "String"}, "");
    } else {
      if (at("{")) unsupported(peek().span, "big arrays");
      const Span start = peek().span;
      std::vector<Name> modules = module_prefix();
      if (at(TokenKind::Upper) && at(TokenKind::Indexer, 1)) {
        modules.push_back(take().text);
        result = indexing(result, std::move(modules), take().text);
        continue;
      }
      const Name name = expect(TokenKind::Lower, "the name of a field").text;
      result = forest_.expr(GetField{result, {name, since(start), std::move(modules)}}, since(result->span));
    }
  }
}

// Several indices of a user's operator are passed as an array.
Expr* Parser::indexing(Expr* target, std::vector<Name> modules, std::string_view mark) {
  if (!at("(") && !at("[") && !at("{")) fail("an index in brackets");
  const Token& opening = peek();
  const std::string_view closing = at("(") ? ")" : at("[") ? "]" : "}";
  std::vector<Expr*> indices;
  if (mark.empty()) {
    take();
    indices = {sequence()};
    close(closing, opening);
  } else {
    indices = elements(closing);
  }
  const Span span = since(target->span);
  const bool several = indices.size() != 1;
  const Name name = mark.empty() ? "get" : indexer_name(mark, opening.text, several, false);
  Expr* function = forest_.expr(Variable{{name, span, std::move(modules), false, true}}, span);
  return forest_.apply(function, {target, several ? forest_.expr(Array{indices}, span) : indices[0]}, span);
}

Expr* Parser::atom() {
  const Token& first = peek();
  if (at(TokenKind::Lower) || at(TokenKind::Upper) || at_operator_name()) return named();
  if (at(TokenKind::Literal)) return forest_.expr(literal(), first.span);
  if (at("true") || at("false")) return forest_.expr(Construct{{take().text, first.span}}, first.span);
  if (at("`")) {
    const Name name = tag();
    return forest_.expr(Tag{name}, since(first.span));
  }
  if (accept("new")) {
    Path name = path(TokenKind::Lower, "the name of a class");
    return forest_.expr(New{std::move(name)}, since(first.span));
  }
  Nesting nesting(*this, bracket - link);
  if (at("{<")) return override_expression();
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
  if (!at("(") && !at("[") && !at("[|") && !at("{") && !at("{<")) fail("a name");
  const Name last = modules.back();
  modules.pop_back();
  Item* open = forest_.item(OpenItem{forest_.module_named({last, since(start), std::move(modules)})}, since(start));
  Expr* body = atom();
  return forest_.expr(Local{open, body}, since(start));
}

Expr* Parser::parenthesised() {
  const Token& opening = take();
  const std::string_view closing = opening.text == "(" ? ")" : "end";
  if (accept(closing)) return forest_.expr(Tuple{}, since(opening.span));
  Expr* inner = nullptr;
  if (accept("module")) {
    ModuleExpr* module = module_expression();
    inner = forest_.expr(Pack{module}, since(opening.span));
    if (accept(":")) inner = forest_.expr(Annotated{inner, package_type()}, inner->span);
  } else {
    inner = annotated(sequence());
  }
  close(closing, opening);
  inner->span = since(opening.span);
  return inner;
}

Expr* Parser::annotated(Expr* inner) {
  const TypeExpr* annotation = accept(":") ? type() : nullptr;
  if (accept(":>")) {
    const TypeExpr* wider = type();
    return forest_.expr(Coerce{inner, annotation, wider}, since(inner->span));
  }
  return annotation == nullptr ? inner : forest_.expr(Annotated{inner, annotation}, since(inner->span));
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
  std::size_t ahead = 0;
  while (at(TokenKind::Upper, ahead) && at(".", ahead + 1)) ahead += 2;
  const bool at_field =
      at(TokenKind::Lower, ahead) &&
      (at("=", ahead + 1) || at(";", ahead + 1) || at("}", ahead + 1) || at(":", ahead + 1) || at(":>", ahead + 1));
  Record result;
  if (!at_field) {
    result.base = application();
    expect("with");
  }
  do {
    Path label = path(TokenKind::Lower, "the name of a field");
    Expr* inner = forest_.variable(label.name, label.span);
    Expr* value = annotated(inner);
    if (accept("=")) *inner = std::move(*expression());
    result.fields.push_back({std::move(label), value});
  } while (accept(";") && !at("}"));
  close("}", opening);
  return forest_.expr(std::move(result), since(opening.span));
}

}  // namespace talc::ml
