#include <algorithm>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/syntax/parser.hpp"

namespace talc::ml {
namespace {

enum PatternLevel : int { AliasLevel, OrLevel, TupleLevel, ConsLevel };

}  // namespace

Pattern* Parser::pattern() { return pattern_after(applied_pattern(), AliasLevel); }

// Extends `left` by the operators that bind at least as tightly as `level`.
Pattern* Parser::pattern_after(Pattern* left, int level) {
  Nesting nesting(*this, 0);
  const Span start = left->span;
  for (;; nesting.deepen(link)) {
    if (accept("::")) {
      nesting.deepen(bracket);
      Pattern* tail = pattern_after(applied_pattern(), ConsLevel);
      left = cons_pattern(left, tail, since(start));
    } else if (level <= TupleLevel && at(",")) {
      std::vector<Pattern*> parts{left};
      while (accept(",")) parts.push_back(pattern_after(applied_pattern(), ConsLevel));
      left = forest_.pattern(TuplePattern{std::move(parts)}, since(start));
    } else if (level <= OrLevel && accept("|")) {
      Pattern* right = pattern_after(applied_pattern(), TupleLevel);
      left = forest_.pattern(OrPattern{left, right}, since(start));
    } else if (level <= AliasLevel && accept("as")) {
      const Name name = value_name();
      left = forest_.pattern(BindPattern{name, left}, since(start));
    } else {
      return left;
    }
  }
}

Pattern* Parser::cons_pattern(Pattern* head, Pattern* tail, Span span) {
  return forest_.pattern(ConstructPattern{{"::", span}, forest_.pattern(TuplePattern{{head, tail}}, span)}, span);
}

Pattern* Parser::applied_pattern() {
  const Nesting nesting(*this, bracket);
  const Span start = peek().span;
  if (accept("lazy")) {
    Pattern* inner = simple_pattern();
    return forest_.pattern(LazyPattern{inner}, since(start));
  }
  if (accept("exception")) {
    Pattern* inner = applied_pattern();
    return forest_.pattern(ExceptionPattern{inner}, since(start));
  }
  const bool named = at(TokenKind::Upper) || at_operator_name();
  const bool tagged = at("`");
  Pattern* result = simple_pattern();
  if (auto* construct = as<ConstructPattern>(*result);
      named && construct != nullptr && (at_simple_pattern() || at("lazy"))) {
    if (at("(") && at("type", 1)) construct->type_names = type_names();
    construct->argument = applied_pattern();
    result->span = since(start);
  } else if (tagged && (at_simple_pattern() || at("lazy"))) {
    as<TagPattern>(*result)->argument = applied_pattern();
    result->span = since(start);
  }
  return result;
}

bool Parser::at_simple_pattern() const {
  return at(TokenKind::Lower) || at(TokenKind::Upper) || at(TokenKind::Literal) || at_signed_number() || at("_") ||
         at("(") || at("[") || at("[|") || at("{") || at("true") || at("false") || at("`") || at("#");
}

Pattern* Parser::simple_pattern() {
  const Span start = peek().span;
  if (at(TokenKind::Lower) || at_operator_name()) {
    const Name name = value_name();
    if (name == "::") return forest_.pattern(ConstructPattern{{name, since(start)}}, since(start));
    return forest_.pattern(BindPattern{name}, since(start));
  }
  if (accept("_")) return forest_.pattern(AnyPattern{}, start);
  if (at("true") || at("false")) return forest_.pattern(ConstructPattern{{take().text, start}}, start);
  if (at(TokenKind::Literal) || at_signed_number()) return literal_pattern();
  if (at(TokenKind::Upper)) return named_pattern();
  if (at("`")) {
    const Name name = tag();
    return forest_.pattern(TagPattern{name}, since(start));
  }
  if (accept("#")) {
    Path name = extended_path("a type");
    return forest_.pattern(TagsPattern{std::move(name)}, since(start));
  }
  if (!at_simple_pattern()) fail("a pattern");
  return bracketed_pattern();
}

Pattern* Parser::literal_pattern() {
  const Span start = peek().span;
  Literal first = literal();
  std::int64_t last = first.integer;
  if (accept("..")) {
    const Literal second = literal();
    if (first.kind != Literal::Kind::Char || second.kind != Literal::Kind::Char) {
      reject_syntax(since(start), "only characters can form a range");
    }
    last = std::max(first.integer, second.integer);
    first.integer = std::min(first.integer, second.integer);
  }
  return forest_.pattern(LiteralPattern{std::move(first), last}, since(start));
}

Pattern* Parser::named_pattern() {
  const Span start = peek().span;
  std::vector<Name> modules = module_prefix();
  if (at(TokenKind::Upper) || (at_operator_name() && at("::", 1))) {
    const Name name = at("(") ? value_name() : take().text;
    return forest_.pattern(ConstructPattern{{name, since(start), std::move(modules)}}, since(start));
  }
  if (!at("(") && !at("[") && !at("[|") && !at("{")) fail("a constructor");
  const Name last = modules.back();
  modules.pop_back();
  Path module{last, since(start), std::move(modules)};
  Pattern* inner = bracketed_pattern();
  return forest_.pattern(OpenPattern{std::move(module), inner}, since(start));
}

Pattern* Parser::bracketed_pattern() {
  const Token& opening = take();
  if (opening.text == "{") return record_pattern(opening);
  if (opening.text == "(") {
    if (accept(")")) return forest_.pattern(TuplePattern{}, since(opening.span));
    const bool unpacks = accept("module");
    Pattern* inner = unpacks ? forest_.pattern(UnpackPattern{module_name()}, opening.span) : pattern();
    if (unpacks) inner->span = since(opening.span);
    if (accept(":")) inner = forest_.pattern(TypedPattern{inner, unpacks ? package_type() : type()}, inner->span);
    close(")", opening);
    inner->span = since(opening.span);
    return inner;
  }
  const std::string_view closing = opening.text == "[" ? "]" : "|]";
  std::vector<Pattern*> parts;
  Nesting nesting(*this, 0);
  while (!at(closing)) {
    nesting.deepen(bracket);
    parts.push_back(pattern());
    if (!accept(";")) break;
  }
  close(closing, opening);
  const Span span = since(opening.span);
  if (opening.text == "[|") return forest_.pattern(ArrayPattern{std::move(parts)}, span);
  Pattern* list = forest_.pattern(ConstructPattern{{"[]", span}}, span);
  for (auto part = parts.rbegin(); part != parts.rend(); ++part) list = cons_pattern(*part, list, span);
  return list;
}

Pattern* Parser::record_pattern(const Token& opening) {
  RecordPattern record;
  do {
    if (!record.fields.empty() && accept("_")) {
      accept(";");
      break;
    }
    Path label = path(TokenKind::Lower, "the name of a field");
    const TypeExpr* annotation = accept(":") ? type() : nullptr;
    Pattern* inner = accept("=") ? pattern() : forest_.pattern(BindPattern{label.name}, label.span);
    if (annotation != nullptr) inner = forest_.pattern(TypedPattern{inner, annotation}, inner->span);
    record.fields.push_back({std::move(label), inner});
  } while (accept(";") && !at("}"));
  close("}", opening);
  return forest_.pattern(std::move(record), since(opening.span));
}

bool Parser::at_parameter() const { return at_simple_pattern() || at(TokenKind::Label) || at("~") || at("?"); }

Parser::Parameter Parser::parameter() {
  if (at_simple_pattern()) return {simple_pattern()};
  const Token& mark = take();
  const bool punned = mark.kind != TokenKind::Label;
  Parameter result{nullptr, {punned ? "" : mark.text.substr(1, mark.text.size() - 2), mark.text[0] == '?'}};
  const Token& opening = peek();
  const bool bracketed = (punned || result.label.optional) && accept("(");
  if (punned) {
    const Token& name = expect(TokenKind::Lower, "the name of a label");
    result.label.name = name.text;
    result.pattern = forest_.pattern(BindPattern{name.text}, name.span);
  } else {
    result.pattern = bracketed ? pattern() : simple_pattern();
  }
  if (!bracketed) return result;
  if (accept(":")) result.pattern = forest_.pattern(TypedPattern{result.pattern, type()}, result.pattern->span);
  if (result.label.optional && accept("=")) result.fallback = sequence();
  close(")", opening);
  return result;
}

}  // namespace talc::ml
