// Shorthand for the code that replaces a literal format or an `external`.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/syntax/tree.hpp"

namespace talc::ml {

// The names that an expansion makes start with %, which no name in a program can.
class Expansion {
 protected:
  Expansion(Forest& forest, Span span) : forest_(forest), span_(span) {}

  Expr* variable(Name name) { return forest_.variable(name, span_); }
  Expr* unit() { return forest_.expr(Tuple{}, span_); }
  Expr* string(std::string text) { return forest_.expr(Literal{Literal::Kind::String, 0, 0, std::move(text)}, span_); }
  Expr* integer(std::int64_t value) { return forest_.expr(Literal{Literal::Kind::Int, value}, span_); }
  Expr* character(char c) { return forest_.expr(Literal{Literal::Kind::Char, static_cast<unsigned char>(c)}, span_); }
  Expr* call(Expr* function, std::vector<Expr*> arguments) {
    return forest_.apply(function, std::move(arguments), span_);
  }
  Expr* call(Name module, Name name, std::vector<Expr*> arguments) {
    return call(forest_.library(module, name, span_), std::move(arguments));
  }
  Name numbered(const char* stem, std::size_t number) { return forest_.name(stem + std::to_string(number)); }
  Pattern* binder(Name name) { return forest_.pattern(BindPattern{name}, span_); }
  Expr* lambda(Name parameter, Expr* body) { return forest_.lambda(binder(parameter), body, span_); }
  Expr* within(const std::vector<Item*>& lets, Expr* body) {
    for (auto let = lets.rbegin(); let != lets.rend(); ++let) body = forest_.expr(Local{*let, body}, span_);
    return body;
  }

  Forest& forest_;
  Span span_;
};

}  // namespace talc::ml
