#include "compiler/1-front/ml/syntax/lexer.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>
#include <limits>

#include "compiler/1-front/ml/syntax/errors.hpp"
#include "verifier/source/unicode.hpp"

namespace talc::ml {
namespace {

// Sorted.
constexpr auto reserved_words = std::to_array<std::string_view>(
    {"_",    "and",     "as",        "assert",      "begin", "class",   "constraint", "do",       "done",    "downto",
     "else", "end",     "exception", "external",    "false", "for",     "fun",        "function", "functor", "if",
     "in",   "include", "inherit",   "initializer", "lazy",  "let",     "match",      "method",   "module",  "mutable",
     "new",  "nonrec",  "object",    "of",          "open",  "private", "rec",        "sig",      "struct",  "then",
     "to",   "true",    "try",       "type",        "val",   "virtual", "when",       "while",    "with"});
constexpr auto operator_words =
    std::to_array<std::string_view>({"asr", "land", "lor", "lsl", "lsr", "lxor", "mod", "or"});
// Longer ones first.
constexpr auto punctuation =
    std::to_array<std::string_view>({"[@@@", "[@@", "[%%", "[@", "[%", "[|", "|]", "[<", "[>", "{<",
                                     ">}",   ";;",  "::",  ":=", ":>", "..", "(",  ")",  "[",  "]",
                                     "{",    "}",   ",",   ";",  ":",  ".",  "`",  "#"});

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_lower(char c) { return (c >= 'a' && c <= 'z') || c == '_'; }
bool is_upper(char c) { return c >= 'A' && c <= 'Z'; }
bool is_word(char c) { return is_lower(c) || is_upper(c) || is_digit(c) || c == '\''; }
bool is_one_of(char c, std::string_view set) { return set.find(c) != std::string_view::npos; }
bool is_symbol(char c) { return is_one_of(c, "!$%&*+-./:<=>?@^|~"); }

bool is_digit_of(char c, int base) {
  const int value = is_digit(c) ? c - '0' : (c | ' ') >= 'a' ? (c | ' ') - 'a' + 10 : base;
  return value < base;
}

class Lexer {
 public:
  explicit Lexer(const tal::Source& source) : source_(source), text_(source.text) {}

  Tokens run() {
    out_.tokens.reserve(text_.size() / 3);
    for (skip_blanks(); at_ < text_.size(); skip_blanks()) {
      start_ = at_;
      token();
    }
    // An error about the end of the file is best shown where the text stops.
    at_ = start_ = out_.tokens.empty() ? 0 : out_.tokens.back().span.end - source_.base;
    emit(TokenKind::End);
    drop_attributes();
    return std::move(out_);
  }

 private:
  [[nodiscard]] char peek(std::size_t ahead = 0) const {
    return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\0';
  }
  [[nodiscard]] bool looking_at(std::string_view what) const { return text_.substr(at_).starts_with(what); }
  [[nodiscard]] std::string_view lexeme() const { return text_.substr(start_, at_ - start_); }
  [[noreturn]] void fail(std::size_t from, std::string message) const {
    reject_syntax(source_.span(from, std::clamp(at_, from, text_.size())), std::move(message));
  }
  template <class Test>
  void skip_while(Test test) {
    while (at_ < text_.size() && test(text_[at_])) ++at_;
  }

  void emit(TokenKind kind) {
    out_.tokens.push_back(
        {kind, static_cast<std::uint32_t>(out_.literals.size()), lexeme(), source_.span(start_, at_)});
  }
  void emit(Literal literal) {
    emit(TokenKind::Literal);
    out_.literals.push_back(std::move(literal));
  }

  void skip_blanks() {
    while (true) {
      skip_while([](char c) { return c == ' ' || (c >= '\t' && c <= '\r'); });
      if (peek() == '#' && (at_ == 0 || text_[at_ - 1] == '\n') && line_directive()) continue;
      if (peek() != '(' || peek(1) != '*') return;
      skip_comment();
    }
  }

  // Also skips the #! line of a script.
  bool line_directive() {
    const std::string_view line = text_.substr(at_, text_.find('\n', at_) - at_);
    const std::size_t digits = line.find_first_not_of(" \t", 1);
    const std::size_t opening = line.find('"');
    const std::size_t closing = line.rfind('"');
    if (at_ != 0 || !line.starts_with("#!")) {
      if (digits == std::string_view::npos || !is_digit(line[digits]) || opening == closing) return false;
      LineDirective directive{source_.span(at_ + line.size() + 1, 0).begin, 0,
                              std::string(line.substr(opening + 1, closing - opening - 1))};
      std::from_chars(line.data() + digits, line.data() + opening, directive.line);
      out_.directives.push_back(std::move(directive));
    }
    at_ += line.size();
    return true;
  }

  void drop_attributes() {
    std::vector<Token>& tokens = out_.tokens;
    std::size_t kept = 0;
    for (std::size_t i = 0; i < tokens.size(); ++i) {
      const Token opening = tokens[i];
      if (!opening.text.starts_with("[@") || (tokens[i + 1].text == "export" && opening.text != "[@@@")) {
        tokens[kept++] = opening;
        continue;
      }
      for (std::size_t open = 1; open > 0;) {
        const Token& token = tokens[++i];
        if (token.kind == TokenKind::End) reject_syntax(opening.span, "this attribute has no `]`");
        if (token.kind != TokenKind::Keyword) continue;
        if (token.text.starts_with('[')) ++open;
        if (token.text.ends_with(']')) --open;
      }
    }
    tokens.resize(kept);
  }

  // Literals count inside comments, so that code holding "*)" can be commented out.
  void skip_comment() {
    const std::size_t opening = at_;
    std::size_t depth = 0;
    do {
      if (at_ >= text_.size()) reject_syntax(source_.span(opening, opening + 2), "this comment is never closed");
      if (looking_at("(*") || looking_at("*)")) {
        depth = peek() == '(' ? depth + 1 : depth - 1;
        at_ += 2;
      } else if (peek() == '"') {
        skip_commented_string();
      } else if (peek() == '\'' && peek(1) != '\\' && peek(2) == '\'') {
        at_ += 3;
      } else if (peek() == '\'' && peek(1) == '\\' && peek(3) == '\'') {
        at_ += 4;
      } else if (at_quoted_string()) {
        quoted_string();
      } else if (is_lower(peek()) || is_upper(peek())) {
        skip_while(is_word);
      } else {
        ++at_;
      }
    } while (depth > 0);
  }

  void skip_commented_string() {
    const std::size_t opening = at_++;
    while (at_ < text_.size() && peek() != '"') at_ += peek() == '\\' ? 2 : 1;
    if (at_++ >= text_.size()) {
      reject_syntax(source_.span(opening, opening + 1), "this string, inside a comment, is never closed");
    }
  }

  void token() {
    const char c = peek();
    if (is_lower(c) || is_upper(c)) return word();
    if (is_digit(c)) return number();
    if (c == '"') return string();
    if (c == '\'') return quote();
    if (at_quoted_string()) return emit({Literal::Kind::String, 0, 0, quoted_string()});
    if ((c == '~' || c == '?') && is_lower(peek(1))) return label();
    if ((c == '.' && is_one_of(peek(1), "!$%&*+-/:=>?@^|")) || (c == '#' && (is_symbol(peek(1)) || peek(1) == '#'))) {
      skip_while([c](char next) { return is_symbol(next) || next == c; });
      return emit(c == '.' ? TokenKind::Indexer : TokenKind::Hash);
    }
    for (const std::string_view mark : punctuation) {
      if (mark[0] != c || !looking_at(mark)) continue;
      at_ += mark.size();
      return emit(mark == "::" || mark == ":=" ? TokenKind::Operator : TokenKind::Keyword);
    }
    if (!is_symbol(c)) fail(at_++, tal::unexpected_character(text_, start_));
    const bool prefix = is_one_of(c, "!~?");
    skip_while([prefix](char next) { return is_symbol(next) || (prefix && next == '#'); });
    const bool reserved = lexeme() == "->" || lexeme() == "|" || lexeme() == "~" || lexeme() == "?";
    emit(reserved ? TokenKind::Keyword : TokenKind::Operator);
  }

  // Without a colon, the mark is a token by itself.
  void label() {
    ++at_;
    skip_while(is_word);
    const bool whole = peek() == ':';
    at_ = whole ? at_ + 1 : start_ + 1;
    emit(whole ? TokenKind::Label : TokenKind::Keyword);
  }

  void word() {
    skip_while(is_word);
    const std::string_view text = lexeme();
    if (is_upper(text[0])) return emit(TokenKind::Upper);
    if ((text == "let" || text == "and") && is_one_of(peek(), "$&*+-/<=>@^|")) {
      skip_while([](char c) { return is_symbol(c) && c != '.'; });
      return emit(TokenKind::Binder);
    }
    if (std::ranges::binary_search(reserved_words, text)) return emit(TokenKind::Keyword);
    emit(std::ranges::binary_search(operator_words, text) ? TokenKind::Operator : TokenKind::Lower);
  }

  void number() {
    const char marker = peek() == '0' ? static_cast<char>(peek(1) | ' ') : ' ';
    const int base = marker == 'x' ? 16 : marker == 'o' ? 8 : marker == 'b' ? 2 : 10;
    const auto digits = [&](int of) { skip_while([of](char c) { return is_digit_of(c, of) || c == '_'; }); };
    if (base != 10) at_ += 2;
    digits(base);
    const std::size_t whole = at_;
    if (base >= 10 && peek() == '.') {
      ++at_;
      digits(base);
    }
    const std::size_t sign = is_one_of(peek(1), "+-") ? 1 : 0;
    if (base >= 10 && (peek() | ' ') == (base == 16 ? 'p' : 'e') && is_digit(peek(1 + sign))) {
      at_ += 1 + sign;
      digits(10);
    }
    std::string plain(lexeme());
    std::erase(plain, '_');
    const std::size_t end = at_;
    skip_while(is_word);
    const std::string_view suffix = text_.substr(end, at_ - end);
    if (end == whole) return integer(std::string_view(plain).substr(base == 10 ? 0 : 2), base, suffix);
    if (!suffix.empty()) fail(start_, "this is not a valid number");
    emit({Literal::Kind::Float, 0, std::strtod(plain.c_str(), nullptr)});
  }

  // Decimal literals go one past the greatest value, so that the least can be written; others fill every bit.
  void integer(std::string_view digits, int base, std::string_view suffix) {
    using Kind = Literal::Kind;
    const Kind kind = suffix == "l"   ? Kind::Int32
                      : suffix == "L" ? Kind::Int64
                      : suffix == "n" ? Kind::NativeInt
                                      : Kind::Int;
    if (digits.empty() || (kind == Kind::Int && !suffix.empty())) fail(start_, "this is not a valid number");
    const std::uint64_t all = std::numeric_limits<std::uint64_t>::max() >> (kind == Kind::Int32 ? 32U : 0U);
    std::uint64_t value = 0;
    const auto error = std::from_chars(digits.data(), digits.data() + digits.size(), value, base).ec;
    if (error != std::errc() || value > (base == 10 ? all / 2 + 1 : all)) fail(start_, "this integer is out of range");
    emit({kind, kind == Kind::Int32 ? static_cast<std::int32_t>(value) : static_cast<std::int64_t>(value)});
  }

  // A character, or the mark of a type variable.
  void quote() {
    ++at_;
    std::string value;
    if (peek() == '\\') {
      const bool known = peek(1) != 'u' && escape(value);
      if (!known || peek() != '\'') fail(start_, "this is not a valid character literal");
    } else if (peek(1) == '\'' && peek() != '\'') {
      value = text_[at_++];
    } else if (static_cast<unsigned char>(peek()) >= 0x80) {
      fail(start_, "a character literal holds one byte: use a string for this one");
    } else {
      return emit(TokenKind::Keyword);
    }
    ++at_;
    emit({Literal::Kind::Char, static_cast<unsigned char>(value[0])});
  }

  void string() {
    std::string value;
    for (++at_; peek() != '"';) {
      if (at_ >= text_.size()) reject_syntax(source_.span(start_, start_ + 1), "this string is never closed");
      if (looking_at("\\\n")) {
        at_ += 2;
        skip_while([](char c) { return c == ' ' || c == '\t'; });
      } else if (peek() != '\\' || !escape(value)) {
        value += text_[at_++];
      }
    }
    ++at_;
    emit({Literal::Kind::String, 0, 0, std::move(value)});
  }

  // False if the backslash starts no escape.
  bool escape(std::string& out) {
    constexpr std::string_view letters = "\\\"' ntbr";
    if (const std::size_t found = letters.find(peek(1)); found != std::string_view::npos) {
      out += "\\\"' \n\t\b\r"[found];
      at_ += 2;
      return true;
    }
    if (looking_at("\\u{")) return unicode_escape(out);
    const int base = peek(1) == 'x' ? 16 : peek(1) == 'o' ? 8 : 10;
    const std::size_t first = base == 10 ? 1 : 2;
    const std::size_t end = base == 8 ? 5 : 4;
    for (std::size_t i = first; i < end; ++i) {
      if (!is_digit_of(peek(i), base)) return false;
    }
    unsigned code = 0;
    std::from_chars(text_.data() + at_ + first, text_.data() + at_ + end, code, base);
    at_ += end;
    if (code > 255) fail(at_ - end, "this escape is outside the range 0 to 255");
    out += static_cast<char>(code);
    return true;
  }

  bool unicode_escape(std::string& out) {
    const std::size_t opening = at_;
    std::uint32_t code = 0;
    const auto [stop, error] = std::from_chars(text_.data() + at_ + 3, text_.data() + text_.size(), code, 16);
    at_ = static_cast<std::size_t>(stop - text_.data());
    if (error != std::errc() || peek() != '}' || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) {
      fail(opening, "this escape is not a Unicode scalar value");
    }
    ++at_;
    tal::append_utf8(out, code);
    return true;
  }

  [[nodiscard]] bool at_quoted_string() const {
    if (peek() != '{') return false;
    std::size_t ahead = 1;
    while (is_lower(peek(ahead))) ++ahead;
    return peek(ahead) == '|';
  }

  // {id|text|id}
  std::string quoted_string() {
    const std::size_t bar = text_.find('|', at_);
    const std::string closing = "|" + std::string(text_.substr(at_ + 1, bar - at_ - 1)) + "}";
    const std::size_t end = text_.find(closing, bar + 1);
    if (end == std::string_view::npos) reject_syntax(source_.span(at_, bar + 1), "this string is never closed");
    at_ = end + closing.size();
    return std::string(text_.substr(bar + 1, end - bar - 1));
  }

  const tal::Source& source_;
  std::string_view text_;
  std::size_t start_ = 0;
  std::size_t at_ = 0;
  Tokens out_;
};

}  // namespace

Tokens tokenise(const tal::Source& source) { return Lexer(source).run(); }

}  // namespace talc::ml
