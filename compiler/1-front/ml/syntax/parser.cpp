#include "compiler/1-front/ml/syntax/parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>

#include "compiler/1-front/ml/syntax/errors.hpp"

namespace talc::ml {

Parser::Parser(const tal::Source& source, Forest& forest) : input_(tokenise(source)), forest_(forest) {
  std::ranges::move(input_.directives, std::back_inserter(forest_.directives));
}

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

void Parser::fail(std::string_view wanted) const {
  if (at("[%") || at("[%%") || at("%")) unsupported(peek().span, "extension nodes");
  if (at("[@") || at("[@@")) reject_syntax(peek(1).span, "only a `let` can be exported");
  const std::string found = at(TokenKind::End)       ? "the end of the file"
                            : at(TokenKind::Literal) ? "a literal"
                                                     : fmt::format("`{}`", peek().text);
  reject_syntax(peek().span, fmt::format("expected {}, but found {}", wanted, found));
}

void Parser::export_mark(Binding& binding) {
  while (at("[@") || at("[@@")) {
    const Token& opening = take();
    take();
    binding.export_name = at("]") ? "" : string_literal();
    close("]", opening);
  }
}

// In tokens, with its brackets. 0 if there is none here.
std::size_t Parser::operator_name_length() const {
  if (!at("(")) return 0;
  if (at(TokenKind::Indexer, 1)) {
    const std::size_t closing = at(";", 3) ? 5 : 3;
    return closing + (at("<-", closing + 1) ? 3 : 2);
  }
  return (at(TokenKind::Operator, 1) || at(TokenKind::Binder, 1) || at(TokenKind::Hash, 1)) && at(")", 2) ? 3 : 0;
}

Name Parser::indexer_name(std::string_view mark, std::string_view opening, bool several, bool assigns) {
  const char closing = opening == "(" ? ')' : opening == "[" ? ']' : '}';
  return forest_.name(fmt::format("{}{}{}{}{}", mark, opening, several ? ";.." : "", closing, assigns ? "<-" : ""));
}

Name Parser::value_name() {
  const std::size_t length = operator_name_length();
  if (length == 0) return expect(TokenKind::Lower, "a name").text;
  const Name name =
      length == 3 ? peek(1).text : indexer_name(peek(1).text, peek(2).text, at(";", 3), at("<-", length - 2));
  for (std::size_t i = 1; i < length; ++i) take();
  expect(")");
  return name;
}

Name Parser::tag() {
  expect("`");
  return at(TokenKind::Upper) ? take().text : expect(TokenKind::Lower, "the name of a tag").text;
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

// M.F(X).N
ModuleExpr* Parser::extended_module_path() {
  Nesting nesting(*this, bracket);
  const Span start = peek().span;
  ModuleExpr* result = forest_.module_named({expect(TokenKind::Upper, "the name of a module").text, start});
  for (;; result->span = result->path.span = since(start)) {
    if (accept("(")) {
      nesting.deepen(bracket);
      result = forest_.keep(ModuleExpr{.kind = ModuleExpr::Kind::Apply, .span = start, .body = result});
      result->argument = extended_module_path();
      expect(")");
    } else if (at(".") && at(TokenKind::Upper, 1)) {
      take();
      if (result->kind == ModuleExpr::Kind::Apply) {
        result = forest_.module_named({.name = take().text, .span = start, .applied = result});
      } else {
        result->path.modules.push_back(std::exchange(result->path.name, take().text));
      }
    } else {
      return result;
    }
  }
}

// The name of a type or a class, whose module may be an application.
Path Parser::extended_path(std::string_view what) {
  const Span start = peek().span;
  Path result;
  if (at(TokenKind::Upper)) {
    if (!at(".", 1) && !at("(", 1)) fail(what);
    ModuleExpr* prefix = extended_module_path();
    expect(".");
    result = prefix->path;
    if (prefix->kind == ModuleExpr::Kind::Apply) result.applied = prefix;
    if (prefix->kind == ModuleExpr::Kind::Named) result.modules.push_back(result.name);
  }
  result.name = expect(TokenKind::Lower, what).text;
  result.span = since(start);
  return result;
}

bool Parser::at_signed_number() const {
  if (!at(TokenKind::Literal, 1)) return false;
  const Literal::Kind kind = input_.literals[peek(1).literal].kind;
  if (kind == Literal::Kind::Char || kind == Literal::Kind::String) return false;
  return at("-") || at("+") || (kind == Literal::Kind::Float && (at("-.") || at("+.")));
}

Literal Parser::literal() {
  const bool negative = at_signed_number() && take().text[0] == '-';
  Literal value = input_.literals[expect(TokenKind::Literal, "a literal").literal];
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

}  // namespace talc::ml
