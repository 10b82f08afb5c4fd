#include "compiler/1-front/ml/typing/format_syntax.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "compiler/1-front/ml/syntax/errors.hpp"

namespace talc::ml {
namespace {

class FormatReader {
 public:
  FormatReader(std::string_view text, tal::Span span, std::size_t depth) : text_(text), span_(span), depth_(depth) {
    constexpr std::size_t deepest = 100;
    if (depth > deepest) reject(span, "this format nests too deeply: the limit is 100", "Limit");
  }

  // Up to the end, or past a % followed by `closer`.
  std::vector<FormatPiece> pieces(std::optional<char> closer = std::nullopt) {
    std::vector<FormatPiece> all;
    while (at_ < text_.size() || closer) {
      const std::size_t start = at_;
      const char c = take();
      if (c == '%' && closer && skip(*closer)) break;
      if (c == '%' && skip(',')) continue;
      all.push_back(c == '%' ? conversion(start) : c == '@' ? indication(start) : plain(start));
    }
    return all;
  }

 private:
  using Kind = FormatPiece::Kind;

  [[nodiscard]] bool at_one_of(std::string_view set, std::size_t ahead = 0) const {
    return at_ + ahead < text_.size() && set.find(text_[at_ + ahead]) != std::string_view::npos;
  }
  char take() {
    if (at_ == text_.size()) reject(span_, "this format ends in the middle of a conversion", "Format");
    return text_[at_++];
  }
  bool skip(char c) { return at_one_of({&c, 1}) && take() == c; }
  [[nodiscard]] std::string since(std::size_t start) const { return std::string(text_.substr(start, at_ - start)); }
  [[noreturn]] void refuse(std::size_t start) const {
    reject(span_, "the conversion `" + tal::printable(since(start)) + "` is not supported", "Format");
  }

  FormatPiece plain(std::size_t start) {
    at_ = std::min(text_.find_first_of("%@", at_), text_.size());
    return {Kind::Text, since(start)};
  }

  Amount digits() {
    constexpr std::int64_t greatest = 1'000'000'000;
    Amount amount;
    while (at_one_of("0123456789")) {
      amount = {Amount::Kind::Written, amount.value * 10 + (take() - '0')};
      if (amount.value > greatest) reject(span_, "a width or precision in this format is too large", "Format");
    }
    return amount;
  }

  Amount amount() { return skip('*') ? Amount{Amount::Kind::Star} : digits(); }

  void modifiers(FormatPiece& piece) {
    constexpr std::string_view marks = "-0+ #";
    piece.ignored = skip('_');
    while (at_one_of(marks)) piece.flags |= std::int64_t{1} << marks.find(take());
    if ((piece.flags & FormatPiece::left) != 0) piece.flags &= ~FormatPiece::zeros;
    piece.width = amount();
    if (!piece.width && (piece.flags & FormatPiece::zeros) != 0) piece.width = {Amount::Kind::Written, 0};
    if (skip('.')) {
      piece.precision = amount();
      if (!piece.precision) piece.precision = {Amount::Kind::Written, 0};
    }
    if (at_one_of("lLn") && at_one_of("diuxXo", 1)) piece.size = take();
  }

  FormatPiece conversion(std::size_t start) {
    FormatPiece piece{Kind::Conversion};
    modifiers(piece);
    piece.letter = take();
    if (!piece.converts("diuxXofFeEgGhHsSbBcCatr!%@nlLN[({")) refuse(start);
    if (piece.converts("sSbB")) {
      // A precision stands in for a missing width, and is otherwise dropped.
      if (!piece.width) piece.width = piece.precision;
      piece.precision = {};
      piece.flags &= FormatPiece::left;
    }
    const bool starred = piece.width.kind == Amount::Kind::Star || piece.precision.kind == Amount::Kind::Star;
    if (starred && (piece.ignored || !piece.converts("diuxXofFeEgGhHsSbB"))) refuse(start);
    if (piece.ignored && piece.converts("at!%@")) refuse(start);
    if (piece.converts("%@")) return {Kind::Text, {piece.letter}};
    if (piece.converts("[")) piece.range = range(start);
    if (piece.converts("({")) piece.inner = nested(piece.letter == '(' ? ')' : '}');
    return piece;
  }

  std::vector<FormatPiece> nested(char closer) {
    FormatReader inner(text_.substr(at_), span_, depth_ + 1);
    std::vector<FormatPiece> all = inner.pieces(closer);
    at_ += inner.at_;
    return all;
  }

  // What follows %[. A ] or - that comes first, and a - that comes last, stand for themselves.
  std::bitset<256> range(std::size_t start) {
    const auto escaped = [&] {
      if (!at_one_of("%@")) refuse(start);
      return take();
    };
    const bool complement = skip('^');
    std::bitset<256> members;
    for (bool first = true; first || !skip(']'); first = false) {
      char low = take();
      const bool alone = (low == '-' && !first) || (low == '%' && !at_one_of("]-"));
      if (low == '%' && alone) low = escaped();
      char high = low;
      if (!alone && at_one_of("-") && !at_one_of("]", 1) && skip('-')) high = skip('%') ? escaped() : take();
      for (std::size_t code = static_cast<unsigned char>(low); code <= static_cast<unsigned char>(high); ++code) {
        members.set(code);
      }
    }
    return complement ? ~members : members;
  }

  FormatPiece indication(std::size_t start) {
    if (at_ == text_.size() || (at_one_of("%") && !at_one_of("%", 1))) return {Kind::Text, "@"};
    FormatPiece piece{Kind::Indication, {}, take()};
    if (piece.letter == '%' && skip('%')) return {Kind::Indication, "@%", '%'};
    const std::size_t bare = at_;
    if (piece.letter == '<' && !numbers(piece, 1)) at_ = bare;
    if (piece.letter == ';' && !(skip('<') && numbers(piece, 2))) at_ = bare;
    piece.text = since(start);
    const std::size_t end = text_.find('>', at_);
    if ((piece.letter == '[' || piece.letter == '{') && at_one_of("<") && end != std::string_view::npos) {
      piece.inner = FormatReader(text_.substr(at_, end + 1 - at_), span_, depth_ + 1).pieces();
      at_ = end + 1;
    }
    return piece;
  }

  // Between one and `most` integers, and then a >.
  bool numbers(FormatPiece& piece, std::size_t most) {
    const auto skip_spaces = [&] { at_ = std::min(text_.find_first_not_of(' ', at_), text_.size()); };
    std::vector<Amount> found;
    for (skip_spaces(); found.size() < most && at_one_of("-0123456789"); skip_spaces()) {
      const bool negative = skip('-');
      if (!found.emplace_back(digits())) return false;
      if (negative) found.back().value = -found.back().value;
    }
    if (found.empty() || !skip('>')) return false;
    piece.width = found[0];
    if (found.size() > 1) piece.precision = found[1];
    return true;
  }

  std::string_view text_;
  tal::Span span_;
  std::size_t depth_;
  std::size_t at_ = 0;
};

}  // namespace

std::vector<FormatPiece> parse_format(std::string_view text, tal::Span span) {
  return FormatReader(text, span, 0).pieces();
}

bool any_piece(const std::vector<FormatPiece>& pieces, bool (*test)(const FormatPiece&)) {
  return std::ranges::any_of(pieces, [&](const FormatPiece& one) { return test(one) || any_piece(one.inner, test); });
}

}  // namespace talc::ml
