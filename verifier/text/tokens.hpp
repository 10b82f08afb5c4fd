// The tokens of a .tal file, and a cursor over them.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "verifier/source/source.hpp"

namespace tal {

struct Token {
  enum class Form : std::uint8_t { Name, Integer, Real, String, Symbol, End };
  Form form = Form::End;
  bool starts_line = false;
  std::string_view text;  // for a symbol such as ∀ or ⟨, its ASCII spelling
  Span span;

  [[nodiscard]] bool is(std::string_view word) const { return text == word; }
  [[nodiscard]] bool is_name() const { return form == Form::Name; }
};

// The last token is End. Throws Rejected.
std::vector<Token> tokenise(const Source& source);

[[noreturn]] void reject(Span span, std::string message, std::string rule = "Syntax");

// Reads the tokens from `begin` up to `end`, and sees End from there on. Every complaint throws Rejected.
class Cursor {
 public:
  Cursor(const std::vector<Token>& tokens, std::size_t begin, std::size_t end)
      : tokens_(&tokens), at_(begin), end_(end) {}

  [[nodiscard]] bool done() const { return at_ >= end_; }
  [[nodiscard]] const Token& peek(std::size_t ahead = 0) const {
    return at_ + ahead < end_ ? (*tokens_)[at_ + ahead] : tokens_->back();
  }
  const Token& next() { return (*tokens_)[done() ? at_ : at_++]; }
  // From `first` to the last token read.
  [[nodiscard]] Span since(const Token& first) const { return {first.span.begin, last().span.end}; }
  [[nodiscard]] const Token& last() const { return (*tokens_)[at_ == 0 ? 0 : at_ - 1]; }

  bool accept(std::string_view word);
  void expect(std::string_view word);
  [[noreturn]] void expected(std::string_view what) const;

  const Token& name(std::string_view what);
  std::int64_t integer();
  std::int64_t integer(std::string_view what, std::int64_t least, std::int64_t greatest);
  std::uint32_t count(std::string_view what) { return static_cast<std::uint32_t>(integer(what, 0, INT32_MAX)); }
  double real();
  std::string string();

  // Calls `item` for each member of a list with commas, which may be empty.
  template <class Item>
  void list(std::string_view open, std::string_view close, Item item) {
    expect(open);
    if (accept(close)) return;
    do {
      item();
    } while (accept(","));
    if (!accept(close)) expected("',' or '" + std::string(close) + "'");
  }

 private:
  const std::vector<Token>* tokens_;
  std::size_t at_;
  std::size_t end_;
};

}  // namespace tal
