#include "verifier/text/tokens.hpp"

#include <fmt/core.h>

#include <charconv>
#include <utility>

#include "verifier/source/diagnostic.hpp"
#include "verifier/source/unicode.hpp"
#include "verifier/text/vocabulary.hpp"

namespace tal {
namespace {

constexpr std::string_view minus_sign = "−";

struct Spelling {
  std::string_view written;
  std::string_view meant;
  Token::Form form = Token::Form::Symbol;
};
constexpr std::array long_symbols{Spelling{"->", "->"},
                                  Spelling{"..", ".."},
                                  Spelling{"→", "->"},
                                  Spelling{"⟨", "<"},
                                  Spelling{"⟩", ">"},
                                  Spelling{"〈", "<"},
                                  Spelling{"〉", ">"},
                                  Spelling{"⁰", "⁰"},
                                  Spelling{"¹", "¹"},
                                  Spelling{"≤", "≤"},
                                  Spelling{"≥", "≥"},
                                  Spelling{"−", "-"},
                                  Spelling{"∀", "forall", Token::Form::Name},
                                  Spelling{"∃", "exists", Token::Form::Name}};

class Lexer {
 public:
  explicit Lexer(const Source& source) : source_(source), text_(source.text) {}

  Token next() {
    const bool starts_line = skip_blanks();
    const std::size_t begin = at_;
    const auto token = [&](Token::Form form, std::string_view meant = {}) {
      return Token{form, starts_line, meant.empty() ? text_.substr(begin, at_ - begin) : meant,
                   source_.span(begin, at_)};
    };
    if (at_ == text_.size()) return token(Token::Form::End);
    if (name_letter(rest(), false) > 0) {
      while (const std::size_t length = name_letter(rest(), true)) at_ += length;
      return token(Token::Form::Name);
    }
    const std::size_t sign = rest().starts_with('-') ? 1 : rest().starts_with(minus_sign) ? minus_sign.size() : 0;
    if (digit(sign)) return token(number(sign));
    if (rest().starts_with('"')) return token(string());
    for (const Spelling& symbol : long_symbols) {
      if (symbol.written[0] == text_[at_] && skip(symbol.written)) return token(symbol.form, symbol.meant);
    }
    if (std::string_view("[]{}<>(),.:;=^?@|+*-").find(text_[at_]) == std::string_view::npos) {
      reject(source_.span(at_, at_ + 1), unexpected_character(text_, at_));
    }
    ++at_;
    return token(Token::Form::Symbol);
  }

 private:
  [[nodiscard]] std::string_view rest() const { return text_.substr(at_); }
  [[nodiscard]] char ahead(std::size_t n) const { return at_ + n < text_.size() ? text_[at_ + n] : '\0'; }
  [[nodiscard]] bool digit(std::size_t n = 0) const { return ahead(n) >= '0' && ahead(n) <= '9'; }
  void skip_all(std::string_view set) { at_ = std::min(text_.size(), text_.find_first_not_of(set, at_)); }
  bool skip(std::string_view word) {
    if (!rest().starts_with(word)) return false;
    at_ += word.size();
    return true;
  }

  // Tells whether a line ended.
  bool skip_blanks() {
    bool new_line = false;
    while (at_ < text_.size()) {
      const Character character = character_at(text_, at_);
      if (character.valid && is_space(character.code)) {
        new_line = new_line || character.code == '\n';
        at_ += character.size;
      } else if (skip("//") || skip("%")) {
        at_ = std::min(text_.size(), text_.find('\n', at_));
      } else {
        break;
      }
    }
    return new_line;
  }

  Token::Form number(std::size_t sign) {
    constexpr std::string_view digits = "0123456789";
    const std::size_t begin = std::exchange(at_, at_ + sign);
    Token::Form form = Token::Form::Integer;
    const auto continues = [&](std::size_t marker) {
      if (!digit(marker)) return;
      at_ += marker;
      skip_all(digits);
      form = Token::Form::Real;
    };
    if (skip("0x")) {
      skip_all("0123456789abcdefABCDEF");
    } else {
      skip_all(digits);
      if (ahead(0) == '.') continues(1);
      if (ahead(0) == 'e') continues(ahead(1) == '-' || ahead(1) == '+' ? 2 : 1);
    }
    if (name_letter(rest(), true) > 0) reject(source_.span(begin, at_ + 1), "a number can't run on into a name");
    return form;
  }

  Token::Form string() {
    const std::size_t begin = at_++;
    while (!skip("\"")) {
      if (at_ == text_.size() || text_[at_] == '\n')
        reject(source_.span(begin, at_), "this string has no closing quote");
      if (!skip("\\\\") && !skip("\\\"")) ++at_;
    }
    return Token::Form::String;
  }

  const Source& source_;
  std::string_view text_;
  std::size_t at_ = 0;
};

// Takes a minus sign off the text, and tells whether there was one.
bool take_sign(std::string_view& text) {
  const std::size_t sign = text.find_first_of("0123456789");
  text.remove_prefix(sign);
  return sign > 0;
}

}  // namespace

void reject(Span span, std::string message, std::string rule) {
  throw Rejected({span, std::move(message), std::move(rule)});
}

std::vector<Token> tokenise(const Source& source) {
  Lexer lexer(source);
  std::vector<Token> tokens{lexer.next()};
  while (tokens.back().form != Token::Form::End) tokens.push_back(lexer.next());
  return tokens;
}

bool Cursor::accept(std::string_view word) {
  if (!peek().is(word)) return false;
  ++at_;
  return true;
}

void Cursor::expect(std::string_view word) {
  if (!accept(word)) expected(fmt::format("'{}'", word));
}

void Cursor::expected(std::string_view what) const {
  const Token& found = (*tokens_)[at_];
  // What is missing at the end of a line is that line's fault, not the next one's.
  if (at_ > 0 && (found.starts_line || found.form == Token::Form::End)) {
    reject(last().span, fmt::format("expected {} after '{}'", what, printable(last().text)));
  }
  reject(found.span, fmt::format("expected {}, found '{}'", what, printable(found.text)));
}

const Token& Cursor::name(std::string_view what) {
  if (!peek().is_name()) expected(what);
  return next();
}

std::int64_t Cursor::integer() {
  if (peek().form != Token::Form::Integer) expected("an integer");
  std::string_view text = next().text;
  const bool negative = take_sign(text);
  const bool hexadecimal = text.starts_with("0x");
  if (hexadecimal) text.remove_prefix(2);
  if (text.empty()) reject(last().span, "expected hexadecimal digits after '0x'");
  std::uint64_t magnitude = 0;
  const std::errc error = std::from_chars(text.data(), text.data() + text.size(), magnitude, hexadecimal ? 16 : 10).ec;
  const std::uint64_t greatest = negative ? std::uint64_t{INT64_MAX} + 1 : hexadecimal ? UINT64_MAX : INT64_MAX;
  if (error != std::errc{} || magnitude > greatest) reject(last().span, "this integer does not fit in 64 bits");
  return static_cast<std::int64_t>(negative ? 0 - magnitude : magnitude);
}

std::int64_t Cursor::integer(std::string_view what, std::int64_t least, std::int64_t greatest) {
  if (peek().form != Token::Form::Integer) expected(what);
  const std::int64_t value = integer();
  if (value < least || value > greatest) reject(last().span, fmt::format("{} is from {} to {}", what, least, greatest));
  return value;
}

double Cursor::real() {
  std::string_view text = next().text;
  const bool negative = take_sign(text);
  double value = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), value).ec != std::errc{}) {
    reject(last().span, "this number is outside the range of a float");
  }
  return negative ? -value : value;
}

std::string Cursor::string() {
  if (peek().form != Token::Form::String) expected("a string");
  const Token& token = next();
  const std::string_view text = token.text.substr(1, token.text.size() - 2);
  std::string bytes;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '\\') {
      bytes += text[i];
      continue;
    }
    const std::size_t simple = std::string_view("\"\\nrt").find(text[++i]);
    const std::string_view digits = text.substr(i + 1, 2);
    unsigned byte = 0;
    if (simple != std::string_view::npos) {
      bytes += "\"\\\n\r\t"[simple];
    } else if (text[i] == 'x' &&
               std::from_chars(digits.data(), digits.data() + digits.size(), byte, 16).ptr - digits.data() == 2) {
      bytes += static_cast<char>(byte);
      i += 2;
    } else {
      const auto escape = token.span.begin + static_cast<std::uint32_t>(i);
      reject({escape, escape + 2}, R"(unknown escape: a string may have \", \\, \n, \r, \t and \xHH)");
    }
  }
  return bytes;
}

}  // namespace tal
