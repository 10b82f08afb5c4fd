// The tokens of .sf and .lam, and a cursor over them.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "verifier/source/diagnostic.hpp"

namespace talc::front {

// How deep terms and types may nest. Each link of a chain of lets or operators is a level.
constexpr std::size_t max_nesting = 500'000;

struct Token {
  enum class Kind : std::uint8_t { Name, Symbol, Integer, Float, String, End };
  Kind kind = Kind::End;
  // A name, keywords included; a string's bytes; or a symbol in its usual spelling: \ is λ, × is *, → is ->,
  // and π2 is # and then 2.
  std::string text;
  std::uint64_t number = 0;  // an Integer, which is at most 2⁶³, or a Float's bits
  tal::Span span;

  // Whether it is this name or symbol.
  [[nodiscard]] bool is(std::string_view word) const { return kind <= Kind::Symbol && text == word; }
};

// Everything here throws Rejected.
class Tokens {
 public:
  explicit Tokens(const tal::Source& source);

  // Past the end, the End token.
  [[nodiscard]] const Token& at(std::size_t position) const;
  [[nodiscard]] const Token& peek(std::size_t ahead = 0) const { return at(position_ + ahead); }
  [[nodiscard]] std::size_t position() const { return position_; }
  [[nodiscard]] const tal::Source& source() const { return source_; }
  const Token& next() { return at(position_++); }

  bool accept(std::string_view word);
  void expect(std::string_view word);
  // As expect, and says where the bracket or keyword that it closes is.
  void close(std::string_view word, const Token& opener);
  const Token& expect(Token::Kind kind, std::string_view what);
  // A name that may be bound.
  const Token& binder();
  // An Integer token's value, or that of its negation.
  std::int64_t integer(bool negative);

  // From the start of `first` to the end of the last token taken.
  [[nodiscard]] tal::Span since(const Token& first) const { return {first.span.begin, at(position_ - 1).span.end}; }

  // "expected WHAT, but found …", at the next token.
  [[noreturn]] void unexpected(std::string_view what, std::vector<std::string> notes = {}) const;

  // Counts a level of nesting for as long as it lives.
  class Level {
   public:
    explicit Level(Tokens& tokens);
    Level(const Level&) = delete;
    Level& operator=(const Level&) = delete;
    ~Level() { --tokens_.depth_; }

   private:
    Tokens& tokens_;
  };

 private:
  const tal::Source& source_;
  std::vector<Token> tokens_;
  std::size_t position_ = 0;
  std::size_t depth_ = 0;
};

[[noreturn]] void reject_nesting(tal::Span span);

}  // namespace talc::front
