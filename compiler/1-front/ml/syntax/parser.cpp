#include "compiler/1-front/ml/syntax/parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "compiler/1-front/ml/syntax/errors.hpp"

namespace talc::ml {

void Parser::Nesting::deepen(std::size_t cost) {
  parser_.depth_ += cost;
  if (parser_.depth_ <= max_depth) return;
  reject(parser_.peek().span,
         fmt::format("this is nested too deeply: the limit is {} brackets, or a chain of {}", max_depth / bracket,
                     max_depth / link),
         "Limit");
}

const Token& Parser::peek(std::size_t ahead) const {
  return input_.tokens[std::min(next_ + ahead, input_.tokens.size() - 1)];
}

const Token& Parser::take() {
  const Token& token = peek();
  if (token.kind != TokenKind::End) ++next_;
  return token;
}

bool Parser::accept(std::string_view text) {
  if (!at(text)) return false;
  ++next_;
  return true;
}

void Parser::expect(std::string_view text) {
  if (!accept(text)) fail(fmt::format("`{}`", text));
}

void Parser::close(std::string_view text, const Token& opening) {
  if (accept(text)) return;
  if (at(TokenKind::End)) reject_syntax(opening.span, fmt::format("this `{}` has no `{}`", opening.text, text));
  fail(fmt::format("`{}` to go with the earlier `{}`", text, opening.text));
}

const Token& Parser::expect(TokenKind kind, std::string_view what) {
  if (!at(kind)) fail(what);
  return take();
}

void Parser::refuse_unsupported() const {
  using Feature = std::pair<std::string_view, const char*>;
  static constexpr auto features = std::to_array<Feature>({{"`", "polymorphic variants"},
                                                           {"object", "objects"},
                                                           {"new", "objects"},
                                                           {"#", "objects"},
                                                           {"class", "objects and classes"},
                                                           {"functor", "functors"},
                                                           {"sig", "signatures"},
                                                           {"val", "signatures"},
                                                           {":>", "coercions"},
                                                           {"constraint", "type constraints"},
                                                           {"[%", "extension nodes"},
                                                           {"[%%", "extension nodes"}});
  if (at(TokenKind::Label)) {
    unsupported(peek().span, peek().text[0] == '?' ? "optional labelled arguments" : "labelled arguments");
  }
  for (const auto& [text, feature] : features) {
    if (at(text)) unsupported(peek().span, feature);
  }
}

void Parser::fail(std::string_view wanted) const {
  refuse_unsupported();
  const std::string found = at(TokenKind::End)       ? "the end of the file"
                            : at(TokenKind::Literal) ? "a literal"
                                                     : fmt::format("`{}`", peek().text);
  reject_syntax(peek().span, fmt::format("expected {}, but found {}", wanted, found));
}

// Only `export` means anything, and only on a binding.
void Parser::attributes(Binding* binding) {
  while (at("[@") || at("[@@")) {
    if (binding == nullptr && at("export", 1)) reject_syntax(peek(1).span, "only a `let` can be exported");
    const Token& opening = take();
    if (accept("export")) binding->export_name = at("]") ? "" : string_literal();
    for (std::size_t open = 0; !at(TokenKind::End) && (open > 0 || !at("]"));) {
      const Token& token = take();
      if (token.kind != TokenKind::Keyword) continue;
      if (token.text.starts_with('[')) ++open;
      if (token.text.ends_with(']')) --open;
    }
    close("]", opening);
  }
}

bool Parser::at_operator_name() const {
  return at("(") && (at(TokenKind::Operator, 1) || at(TokenKind::Binder, 1)) && at(")", 2);
}

Name Parser::value_name() {
  if (!at_operator_name()) return expect(TokenKind::Lower, "a name").text;
  next_ += 3;
  return input_.tokens[next_ - 2].text;
}

std::vector<Name> Parser::module_prefix() {
  std::vector<Name> modules;
  for (; at(TokenKind::Upper) && at(".", 1); next_ += 2) modules.push_back(peek().text);
  return modules;
}

Path Parser::path(TokenKind kind, std::string_view what) {
  const Span start = peek().span;
  std::vector<Name> modules = module_prefix();
  const Name name = expect(kind, what).text;
  return {name, since(start), std::move(modules)};
}

Path Parser::module_path() { return path(TokenKind::Upper, "the name of a module"); }

Path Parser::constructor_path() { return path(TokenKind::Upper, "a constructor"); }

bool Parser::at_signed_number() const {
  if (!at(TokenKind::Literal, 1)) return false;
  const Literal::Kind kind = input_.literals[peek(1).literal].kind;
  if (kind == Literal::Kind::Char || kind == Literal::Kind::String) return false;
  return at("-") || at("+") || (kind == Literal::Kind::Float && (at("-.") || at("+.")));
}

Literal Parser::literal() {
  const bool negative = at_signed_number() && take().text[0] == '-';
  Literal value = std::move(input_.literals[expect(TokenKind::Literal, "a literal").literal]);
  if (!negative) return value;
  value.real = -value.real;
  value.integer = static_cast<std::int64_t>(0 - static_cast<std::uint64_t>(value.integer));
  if (value.kind == Literal::Kind::Int32) value.integer = static_cast<std::int32_t>(value.integer);
  return value;
}

std::string Parser::string_literal() {
  if (!at(TokenKind::Literal) || input_.literals[peek().literal].kind != Literal::Kind::String) fail("a string");
  return literal().text;
}

Name Parser::type_variable() {
  expect("'");
  return at(TokenKind::Upper) ? take().text : expect(TokenKind::Lower, "the name of a type variable").text;
}

const TypeExpr* Parser::type() {
  const TypeExpr* inner = arrow_type();
  if (!accept("as")) return inner;
  const Name name = type_variable();
  return forest_.keep(TypeExpr{TypeExpr::Kind::Alias, since(inner->span), {inner}, {name, since(inner->span)}});
}

const TypeExpr* Parser::arrow_type() {
  const Nesting nesting(*this, bracket);
  const Span start = peek().span;
  if (at(TokenKind::Lower) && at(":", 1)) unsupported(start, "labelled arguments");
  std::vector<const TypeExpr*> factors = type_factors();
  const TypeExpr* left = factors.size() == 1
                             ? factors[0]
                             : forest_.keep(TypeExpr{TypeExpr::Kind::Tuple, since(start), std::move(factors)});
  if (!accept("->")) return left;
  const TypeExpr* right = arrow_type();
  return forest_.keep(TypeExpr{TypeExpr::Kind::Arrow, since(start), {left, right}});
}

std::vector<const TypeExpr*> Parser::type_factors() {
  std::vector<const TypeExpr*> factors{applied_type()};
  while (accept("*")) factors.push_back(applied_type());
  return factors;
}

const TypeExpr* Parser::applied_type() {
  const Token& first = peek();
  std::vector<const TypeExpr*> arguments;
  if (at("'")) {
    const Name name = type_variable();
    arguments = {forest_.keep(TypeExpr{TypeExpr::Kind::Variable, since(first.span), {}, {name, since(first.span)}})};
  } else if (accept("_")) {
    arguments = {forest_.keep(TypeExpr{TypeExpr::Kind::Any, first.span})};
  } else if (accept("(")) {
    if (at("module")) unsupported(peek().span, "first-class modules");
    do arguments.push_back(type());
    while (accept(","));
    close(")", first);
  } else if (at("[")) {
    unsupported(first.span, "polymorphic variants");
  } else if (at("<") || at("<>")) {
    unsupported(first.span, "objects");
  }
  Nesting nesting(*this, 0);
  while (arguments.size() != 1 || at(TokenKind::Lower) || at(TokenKind::Upper)) {
    nesting.deepen(bracket);
    if (at(TokenKind::Upper) && at("(", 1)) unsupported(peek().span, "functors");
    Path name = path(TokenKind::Lower, "a type");
    arguments = {forest_.keep(TypeExpr{TypeExpr::Kind::Named, since(first.span), arguments, std::move(name)})};
  }
  return arguments[0];
}

SchemeExpr Parser::scheme() {
  SchemeExpr result;
  if (accept("type")) {
    result.abstract = true;
    do result.variables.push_back(expect(TokenKind::Lower, "the name of a type").text);
    while (!accept("."));
  } else if (at("'") && (at("'", 2) || at(".", 2))) {
    while (!accept(".")) result.variables.push_back(type_variable());
  }
  result.type = type();
  return result;
}

}  // namespace talc::ml
