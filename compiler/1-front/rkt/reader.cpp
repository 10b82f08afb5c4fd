#include "compiler/1-front/rkt/reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <string>

#include "compiler/1-front/common/lexer.hpp"
#include "verifier/source/unicode.hpp"

namespace talc::rkt {
namespace {

constexpr std::string_view openers = "([{";
constexpr std::string_view closers = ")]}";
constexpr std::string_view digits = "0123456789";

bool among(std::string_view set, char c) { return set.find(c) != std::string_view::npos; }

class Reader {
 public:
  explicit Reader(const tal::Source& source) : source_(source), text_(source.text) {}

  Datum read_all() {
    Datum all{.items = items(0)};
    if (!at_end()) refuse(at_, at_ + 1, fmt::format("this '{}' closes nothing", text_[at_]));
    all.span = source_.span(0, text_.size());
    return all;
  }

 private:
  [[noreturn]] void refuse(std::size_t begin, std::size_t end, std::string message) const {
    throw tal::Rejected({source_.span(begin, end), std::move(message)});
  }

  [[nodiscard]] bool at_end() const { return at_ >= text_.size(); }
  [[nodiscard]] bool at_datum() const { return !at_end() && !among(closers, text_[at_]); }
  [[nodiscard]] bool looking_at(std::string_view start) const { return text_.substr(at_).starts_with(start); }

  void skip_block_comment() {
    const std::size_t start = at_;
    std::size_t depth = 0;
    do {
      if (at_end()) refuse(start, start + 2, "this comment is never closed with |#");
      const bool opens = looking_at("#|");
      const bool closes = looking_at("|#");
      depth = depth + (opens ? 1 : 0) - (closes ? 1 : 0);
      at_ += opens || closes ? 2 : 1;
    } while (depth > 0);
  }

  void skip_blanks() {
    while (!at_end()) {
      if (looking_at(";") || looking_at("#lang ") || looking_at("#!")) {
        at_ = std::min(text_.find('\n', at_), text_.size());
      } else if (looking_at("#|")) {
        skip_block_comment();
      } else if (const tal::Character next = tal::character_at(text_, at_); tal::is_space(next.code)) {
        at_ += next.size;
      } else {
        return;
      }
    }
  }

  // Up to a closing bracket or the end.
  std::vector<Datum> items(std::size_t depth) {
    std::vector<Datum> found;
    std::vector<std::size_t> comments;  // each #; that still waits for its datum
    for (skip_blanks(); at_datum(); skip_blanks()) {
      if (looking_at("#;")) {
        comments.push_back(at_);
        at_ += 2;
      } else if (Datum next = among(openers, text_[at_]) ? list(depth + 1) : atom(); comments.empty()) {
        found.push_back(std::move(next));
      } else {
        comments.pop_back();
      }
    }
    if (!comments.empty()) refuse(comments.back(), comments.back() + 2, "there is nothing for this #; to comment out");
    return found;
  }

  Datum list(std::size_t depth) {
    const std::size_t start = at_++;
    if (depth > front::max_nesting) front::reject_nesting(source_.span(start, at_));
    const char closer = closers[openers.find(text_[start])];
    Datum made{.items = items(depth)};
    if (at_end()) refuse(start, start + 1, fmt::format("this '{}' is never closed", text_[start]));
    if (text_[at_] != closer) refuse(at_, at_ + 1, fmt::format("expected '{}', but found '{}'", closer, text_[at_]));
    made.span = source_.span(start, ++at_);
    return made;
  }

  std::string_view word() {
    const std::size_t start = at_;
    while (!at_end() && !among("()[]{};\"'`,|\\", text_[at_])) {
      const tal::Character next = tal::character_at(text_, at_);
      if (tal::is_space(next.code) || next.code < ' ' || !next.valid) break;
      at_ += next.size;
    }
    if (at_ > start) return text_.substr(start, at_ - start);
    if (looking_at("\"")) refuse(at_, at_ + 1, "strings are not part of this language");
    if (looking_at("'") || looking_at("`")) refuse(at_, at_ + 1, "quotation is not part of this language");
    refuse(at_, at_ + 1, tal::unexpected_character(text_, at_));
  }

  Datum atom() {
    const std::size_t start = at_;
    const std::string_view text = word();
    const tal::Span span = source_.span(start, at_);
    if (text == "#t" || text == "#true") return {Datum::Kind::Boolean, span, {}, 1};
    if (text == "#f" || text == "#false") return {Datum::Kind::Boolean, span, {}, 0};
    if (text[0] == '#') refuse(start, at_, fmt::format("'{}' is not part of this language", text));
    const std::string_view magnitude = text.substr(among("+-", text[0]) ? 1 : 0);
    if (magnitude.find_first_of(digits) == std::string_view::npos ||
        magnitude.find_first_not_of("0123456789./") != std::string_view::npos) {
      return {Datum::Kind::Symbol, span, text};
    }
    Datum number{Datum::Kind::Integer, span};
    const char* const end = text.data() + text.size();
    const auto [stop, error] = std::from_chars(text[0] == '+' ? magnitude.data() : text.data(), end, number.value);
    if (stop != end) refuse(start, at_, "the only numbers are integers");
    if (error != std::errc()) refuse(start, at_, "this integer does not fit in 64 bits");
    return number;
  }

  const tal::Source& source_;
  std::string_view text_;
  std::size_t at_ = 0;
};

}  // namespace

Datum read(const tal::Source& source) { return Reader(source).read_all(); }

}  // namespace talc::rkt
