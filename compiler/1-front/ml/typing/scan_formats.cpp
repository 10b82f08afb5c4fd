// Scanning by a format is a call for each of its pieces, and then one of the receiver. See library/scanf.ml.
#include <limits>

#include "compiler/1-front/ml/typing/expansion.hpp"
#include "compiler/1-front/ml/typing/formats.hpp"

namespace talc::ml {
namespace {

bool only_prints(const FormatPiece& piece) {
  if (piece.kind != FormatPiece::Kind::Conversion) return false;
  return piece.converts("at({") || piece.width.kind == Amount::Kind::Star ||
         piece.precision.kind == Amount::Kind::Star || (piece.flags & FormatPiece::left) != 0 ||
         (piece.converts("cC") && piece.width.value > 1);
}

class ScanExpander : Expansion {
 public:
  ScanExpander(Forest& forest, Span span) : Expansion(forest, span) {}

  Expr* value(const std::vector<FormatPiece>& pieces) {
    scan(pieces);
    Expr* result = results_.empty() ? variable("%receiver") : call(variable("%receiver"), results_);
    Expr* reading = lambda("%from", lambda("%channel", within(steps_, lambda("%receiver", result))));
    Expr* body = call(variable("%then"), {reading});
    for (auto reader = readers_.rbegin(); reader != readers_.rend(); ++reader) body = lambda(*reader, body);
    return lambda("%then", body);
  }

 private:
  Expr* read(Name reader, std::vector<Expr*> arguments = {}) {
    arguments.insert(arguments.begin(), variable("%from"));
    return call("Scanf", reader, std::move(arguments));
  }
  void skip(Expr* step) { steps_.push_back(forest_.let(forest_.pattern(AnyPattern{}, span_), step, span_)); }
  void keep(Expr* step) {
    const Name name = numbered("%", results_.size());
    steps_.push_back(forest_.let(binder(name), step, span_));
    results_.push_back(variable(name));
  }

  // An indication after a string's conversion ends the string at its letter. Any other is plain text.
  void scan(const std::vector<FormatPiece>& pieces) {
    const auto ends_string = [&](std::size_t i) {
      return i > 0 && i < pieces.size() && pieces[i].kind == FormatPiece::Kind::Indication &&
             pieces[i - 1].converts("s[") && !(pieces[i - 1].letter == '[' && !pieces[i].inner.empty());
    };
    for (std::size_t i = 0; i < pieces.size(); ++i) {
      const FormatPiece& piece = pieces[i];
      if (piece.kind == FormatPiece::Kind::Conversion) {
        Expr* step = converted(piece, ends_string(i + 1) ? static_cast<unsigned char>(pieces[i + 1].letter) : -1);
        piece.ignored || piece.letter == '!' ? skip(step) : keep(step);
        continue;
      }
      std::string text = piece.text.substr(ends_string(i) ? 2 : 0);
      if (!text.empty()) skip(read("__text", {string(std::move(text))}));
      scan(piece.inner);
    }
  }

  Expr* limit(Amount amount) { return integer(amount ? amount.value : std::numeric_limits<std::int64_t>::max()); }

  Expr* converted(const FormatPiece& piece, std::int64_t stop) {
    Expr* width = limit(piece.width);
    if (piece.converts("diuxXo")) {
      const char size = piece.size;
      const Name reader = size == 'l' ? "__int32" : size == 'L' ? "__int64" : size == 'n' ? "__nativeint" : "__int";
      return read(reader, {character(piece.letter), width});
    }
    if (piece.converts("feEgGFhH")) {
      return read("__float", {character(piece.ignored ? 'f' : piece.letter), width, limit(piece.precision)});
    }
    if (piece.converts("nlLN")) return read("__counter", {character(piece.letter)});
    switch (piece.letter) {
      case 's':
        return read("__word", {integer(stop), width});
      case '[':
        return read("__range", {string(bitmap(piece.range)), integer(stop), width});
      case 'S':
        return read("__quoted_string", {width});
      case 'C':
        return read("__quoted_char");
      case 'c':
        return read(piece.width && piece.width.value == 0 ? "__next_char" : "__char");
      case 'r':
        return call(variable(readers_.emplace_back(numbered("%reader", readers_.size()))), {variable("%channel")});
      default:
        return read(piece.letter == '!' ? "__end" : "__bool");
    }
  }

  static std::string bitmap(const std::bitset<256>& members) {
    std::string bits(members.size() / 8, '\0');
    for (std::size_t code = 0; code < members.size(); ++code) {
      if (members[code]) bits[code / 8] = static_cast<char>(bits[code / 8] | 1 << code % 8);
    }
    return bits;
  }

  std::vector<Item*> steps_;
  std::vector<Expr*> results_;
  std::vector<Name> readers_;
};

}  // namespace

Expr* expand_scanning(Forest& forest, const std::vector<FormatPiece>& pieces, Span span, FormatUse use) {
  const bool reads = any_piece(pieces, [](const FormatPiece& piece) { return piece.converts("r"); });
  const bool unscannable = any_piece(pieces, only_prints);
  if (unscannable && (reads || use == FormatUse::Scanning)) {
    reject(span, "scanning is not supported for %a, %t, %(…%), %{…%}, `*`, the flag `-`, or %c with a width", "Format");
  }
  if (unscannable || (use == FormatUse::Printing && !reads)) return forest.library("Stdlib", "__unscannable", span);
  return ScanExpander(forest, span).value(pieces);
}

}  // namespace talc::ml
