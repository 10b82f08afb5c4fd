#include "compiler/1-front/common/lexer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>

#include "compiler/1-front/common/mistakes.hpp"
#include "compiler/calculi/core/names.hpp"
#include "compiler/calculi/f/keywords.hpp"
#include "verifier/source/unicode.hpp"

namespace talc::front {
namespace {

constexpr std::uint64_t least_magnitude = std::uint64_t{1} << 63U;
constexpr std::string_view integer_too_large = "this integer does not fit in 64 bits";

// A symbol comes before its own prefixes.
constexpr std::array<std::string_view, 46> symbols{"(",  ")",   "[",   "]",   "{",   "}",  ",",  ".",  ";",  "#",
                                                   "%",  "==.", "!=.", "<=.", ">=.", "==", "!=", "<=", ">=", "<.",
                                                   ">.", "+.",  "-.",  "*.",  "/.",  "->", "=>", ":=", "&&", "||",
                                                   "+",  "-",   "*",   "/",   "<",   ">",  "=",  ":",  "|",  "λ",
                                                   "Λ",  "∀",   "∃",   "⟨",   "⟩",   "!"};

constexpr std::array<std::pair<std::string_view, std::string_view>, 15> other_spellings{{
    {"\\", "λ"},
    {"𝜆", "λ"},
    {"→", "->"},
    {"⟶", "->"},
    {"⇒", "=>"},
    {"×", "*"},
    {"−.", "-."},
    {"−", "-"},
    {"≤", "<="},
    {"≥", ">="},
    {"≠", "!="},
    {"\u2329", "⟨"},
    {"\u232A", "⟩"},
    {"\u3008", "⟨"},
    {"\u3009", "⟩"},
}};

class Scanner {
 public:
  explicit Scanner(const tal::Source& source) : source_(source), text_(source.text) {}

  std::vector<Token> scan() {
    while (skip_blanks()) {
      start_ = at_;
      scan_token();
    }
    // The end is shown just after the last token, not on some later line.
    const std::uint32_t end = tokens_.empty() ? source_.base : tokens_.back().span.end;
    tokens_.push_back({Token::Kind::End, "", 0, {end, end}});
    return std::move(tokens_);
  }

 private:
  [[noreturn]] void fail(std::string_view message) const {
    throw tal::Rejected({source_.span(start_, at_), std::string(message)});
  }

  void add(Token::Kind kind, std::string_view text, std::uint64_t number = 0) {
    tokens_.push_back({kind, std::string(text), number, source_.span(start_, at_)});
  }

  bool take(std::string_view prefix) {
    if (at_ == text_.size() || text_[at_] != prefix[0] || !text_.substr(at_).starts_with(prefix)) return false;
    at_ += prefix.size();
    return true;
  }

  // 0 at the end, and for a byte that is not UTF-8.
  [[nodiscard]] char32_t code_at(std::size_t position) const {
    if (position >= text_.size()) return 0;
    const tal::Character character = tal::character_at(text_, position);
    return character.valid ? character.code : 0;
  }
  void advance() { at_ += tal::character_at(text_, at_).size; }
  [[nodiscard]] bool digit_at(std::size_t position) const { return code_at(position) - '0' < 10; }

  bool skip_blanks() {
    while (true) {
      if (take("//")) {
        at_ = std::min(text_.find('\n', at_), text_.size());
      } else if (tal::is_space(code_at(at_))) {
        advance();
      } else {
        return at_ < text_.size();
      }
    }
  }

  void scan_token() {
    if (digit_at(at_)) return scan_number();
    if (take("\"")) return scan_string();
    if (scan_projection() || scan_other_spelling()) return;
    if (starts_name(code_at(at_))) {
      while (continues_name(code_at(at_))) advance();
      return add(Token::Kind::Name, text_.substr(start_, at_ - start_));
    }
    for (const std::string_view symbol : symbols) {
      if (take(symbol)) return add_symbol(symbol);
    }
    if (text_[at_] == '\'' && starts_name(code_at(at_ + 1)))
      fail("a name can't start with a quote: a type variable is written a, not 'a");
    fail(tal::unexpected_character(text_, at_));
  }

  bool scan_other_spelling() {
    const auto found =
        std::ranges::find_if(other_spellings, [&](const auto& spelling) { return take(spelling.first); });
    if (found != other_spellings.end()) add_symbol(found->second);
    return found != other_spellings.end();
  }

  // Counting brackets here refuses a hostile file before any recursion.
  void add_symbol(std::string_view symbol) {
    add(Token::Kind::Symbol, symbol);
    const bool opens = symbol == "(" || symbol == "⟨" || symbol == "[" || symbol == "{";
    const bool closes = symbol == ")" || symbol == "⟩" || symbol == "]" || symbol == "}";
    if (closes && open_brackets_ > 0) --open_brackets_;
    if (opens && ++open_brackets_ > max_nesting) reject_nesting(tokens_.back().span);
  }

  // π1, π_1 or π₁. Without a number, π starts a name.
  bool scan_projection() {
    if (!take("π")) return false;
    take("_");
    const char32_t zero = digit_at(at_) ? U'0' : U'₀';
    const std::size_t digits = at_;
    std::uint64_t field = 0;
    for (; code_at(at_) - zero < 10; advance())
      field = std::min(field * 10 + (code_at(at_) - zero), least_magnitude / 16);
    if (at_ == digits) {
      at_ = start_;
      return false;
    }
    add(Token::Kind::Symbol, "#");
    add(Token::Kind::Integer, "", field);
    return true;
  }

  void scan_number() {
    const bool hexadecimal = take("0x");
    const char* const end = text_.data() + text_.size();
    std::uint64_t value = 0;
    std::from_chars_result read = std::from_chars(text_.data() + at_, end, value, hexadecimal ? 16 : 10);
    at_ = static_cast<std::size_t>(read.ptr - text_.data());
    if (read.ec == std::errc::invalid_argument) fail("0x must be followed by hexadecimal digits");
    if (hexadecimal || code_at(at_) != '.' || !digit_at(at_ + 1)) {
      if (read.ec != std::errc() || value > least_magnitude) fail(integer_too_large);
      return add(Token::Kind::Integer, "", value);
    }
    double real = 0;
    read = std::from_chars(text_.data() + start_, end, real);
    at_ = static_cast<std::size_t>(read.ptr - text_.data());
    if (read.ec != std::errc()) fail("this number is out of a float's range");
    add(Token::Kind::Float, "", std::bit_cast<std::uint64_t>(real));
  }

  void scan_string() {
    std::string bytes;
    while (!take("\"")) {
      if (at_ == text_.size() || text_[at_] == '\n') fail("this string is not closed on its line");
      if (code_at(at_) == 0) {
        start_ = at_;
        fail(tal::unexpected_character(text_, at_));
      }
      const std::size_t from = at_;
      advance();
      bytes += text_[from] == '\\' ? std::string(1, scan_escape()) : text_.substr(from, at_ - from);
    }
    add(Token::Kind::String, bytes);
  }

  char scan_escape() {
    const std::string_view rest = text_.substr(at_, 3);
    if (const std::size_t simple = std::string_view("\"\\ntr").find_first_of(rest.substr(0, 1));
        simple != std::string_view::npos) {
      ++at_;
      return "\"\\\n\t\r"[simple];
    }
    unsigned char byte = 0;
    if (rest.starts_with('x') &&
        std::from_chars(rest.data() + 1, rest.data() + rest.size(), byte, 16).ptr - rest.data() == 3) {
      at_ += 3;
      return static_cast<char>(byte);
    }
    start_ = at_ - 1;
    fail(R"(unknown escape; a string may hold \" \\ \n \t \r and \xHH)");
  }

  const tal::Source& source_;
  std::string_view text_;
  std::size_t start_ = 0;
  std::size_t at_ = 0;
  std::size_t open_brackets_ = 0;
  std::vector<Token> tokens_;
};

}  // namespace

void reject_nesting(tal::Span span) {
  throw tal::Rejected({span, fmt::format("this is nested more than {} levels deep", max_nesting), "Limit"});
}

Tokens::Tokens(const tal::Source& source) : source_(source), tokens_(Scanner(source).scan()) {}

const Token& Tokens::at(std::size_t position) const { return tokens_[std::min(position, tokens_.size() - 1)]; }

bool Tokens::accept(std::string_view word) {
  if (!peek().is(word)) return false;
  ++position_;
  return true;
}

void Tokens::expect(std::string_view word) {
  if (!accept(word)) unexpected(fmt::format("'{}'", word));
}

void Tokens::close(std::string_view word, const Token& opener) {
  if (accept(word)) return;
  const std::string_view before = std::string_view(source_.text).substr(0, opener.span.begin - source_.base);
  unexpected(fmt::format("'{}'", word),
             {fmt::format("to go with the '{}' on line {}", opener.text, std::ranges::count(before, '\n') + 1)});
}

const Token& Tokens::expect(Token::Kind kind, std::string_view what) {
  if (peek().kind != kind) unexpected(what);
  return next();
}

const Token& Tokens::binder() {
  if (std::ranges::count(f::core_keywords, peek().text) > 0) unexpected("a name that is not a keyword");
  return expect(Token::Kind::Name, "a name");
}

std::int64_t Tokens::integer(bool negative) {
  const Token& token = expect(Token::Kind::Integer, "an integer");
  if (!negative && token.number == least_magnitude) throw tal::Rejected({token.span, std::string(integer_too_large)});
  return static_cast<std::int64_t>(negative ? 0 - token.number : token.number);
}

void Tokens::unexpected(std::string_view what, std::vector<std::string> notes) const {
  constexpr std::size_t longest_quoted = 40;
  const tal::Span span = peek().span;
  const std::string found =
      peek().kind == Token::Kind::End
          ? "the file ends"
          : fmt::format("found '{}'",
                        source_.text.substr(span.begin - source_.base,
                                            std::min<std::size_t>(span.end - span.begin, longest_quoted)));
  if (std::string hint = habit_at(*this, what); !hint.empty()) notes = {std::move(hint)};
  throw tal::Rejected(
      {.span = span, .message = fmt::format("expected {}, but {}", what, found), .notes = std::move(notes)});
}

Tokens::Level::Level(Tokens& tokens) : tokens_(tokens) {
  if (++tokens.depth_ > max_nesting) reject_nesting(tokens.peek().span);
}

}  // namespace talc::front
