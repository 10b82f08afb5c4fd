// What the expanders of formats share: a cursor over the literal, and shorthand for the code that replaces it.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "compiler/1-front/ml/syntax/tree.hpp"

namespace talc::ml {

// The names that an expansion makes start with %, which no name in a program can.
class Expansion {
 protected:
  Expansion(Forest& forest, const std::string& text, Span span) : forest_(forest), text_(text), span_(span) {}

  [[nodiscard]] bool at_one_of(std::string_view set, std::size_t ahead = 0) const {
    return at_ + ahead < text_.size() && set.find(text_[at_ + ahead]) != std::string_view::npos;
  }
  // The next character of a conversion.
  char take() {
    if (at_ == text_.size()) reject(span_, "this format ends in the middle of a conversion", "Format");
    return text_[at_++];
  }
  // The digits of a width or precision.
  std::optional<std::int64_t> digits() {
    constexpr std::int64_t greatest = 1'000'000'000;
    if (!at_one_of("0123456789")) return std::nullopt;
    std::int64_t value = 0;
    while (at_one_of("0123456789") && value <= greatest) value = value * 10 + (take() - '0');
    if (value > greatest) reject(span_, "a width or precision in this format is too large", "Format");
    return value;
  }
  // The l, L or n of an integer's conversion, or a space.
  char size_mark() { return at_one_of("lLn") && at_one_of("diuxXo", 1) ? take() : ' '; }
  [[noreturn]] void reject_conversion(std::size_t start) const {
    reject(span_, "the conversion `" + tal::printable(text_.substr(start, at_ - start)) + "` is not supported",
           "Format");
  }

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
  Pattern* binder(Name name) { return forest_.pattern(BindPattern{name}, span_); }
  Expr* lambda(Name parameter, Expr* body) { return forest_.lambda(binder(parameter), body, span_); }
  Expr* within(const std::vector<Item*>& lets, Expr* body) {
    for (auto let = lets.rbegin(); let != lets.rend(); ++let) body = forest_.expr(Local{*let, body}, span_);
    return body;
  }

  Forest& forest_;
  const std::string& text_;
  Span span_;
  std::size_t at_ = 0;
};

}  // namespace talc::ml
