// A format of Scanf becomes a call for each of its parts, and then one of the receiver. See library/scanf.ml.
#include <fmt/format.h>

#include <bitset>

#include "compiler/1-front/ml/typing/expansion.hpp"
#include "compiler/1-front/ml/typing/formats.hpp"

namespace talc::ml {
namespace {

class ScanExpander : Expansion {
 public:
  ScanExpander(Forest& forest, const std::string& text, Span span) : Expansion(forest, text, span) {}

  Expr* value() {
    while (at_ < text_.size()) {
      const char c = take();
      if (c == '%') {
        conversion();
      } else {
        skip(c == ' ' ? read("__blanks") : c == '\n' ? read("__newline") : read("__expect", {character(c)}));
      }
    }
    Expr* result = results_.empty() ? variable("%receiver") : call(variable("%receiver"), results_);
    Expr* scan = lambda("%from", lambda("%receiver", within(steps_, result)));
    return forest_.expr(Record{{{{"__scan", span_, {"Scanf"}, true}, scan}}}, span_);
  }

 private:
  using Characters = std::bitset<256>;

  Expr* read(Name reader, std::vector<Expr*> arguments = {}) {
    arguments.insert(arguments.begin(), variable("%from"));
    return call("Scanf", reader, std::move(arguments));
  }
  void skip(Expr* step) { steps_.push_back(forest_.let(forest_.pattern(AnyPattern{}, span_), step, span_)); }
  void keep(Expr* step) {
    const Name name = forest_.name(fmt::format("%{}", results_.size()));
    steps_.push_back(forest_.let(binder(name), step, span_));
    results_.push_back(variable(name));
  }

  // %[_][width][size]letter
  void conversion() {
    const std::size_t start = at_ - 1;
    const bool ignored = at_one_of("_") && take() == '_';
    const std::int64_t width = digits().value_or(INT64_MAX);
    const char size = size_mark();
    const char letter = take();
    if (letter == '%' || letter == '@') return skip(read("__expect", {character(letter)}));
    if (letter == '!') return skip(read("__end"));
    if (letter == ',') return;
    Expr* step = converted(letter, size, width);
    if (step == nullptr) reject_conversion(start);
    ignored ? skip(step) : keep(step);
  }

  Expr* converted(char letter, char size, std::int64_t width) {
    const auto is = [&](std::string_view set) { return set.find(letter) != std::string_view::npos; };
    if (is("diuxXo") && size != 'n') {
      const Name reader = size == 'l' ? "__int32" : size == 'L' ? "__int64" : "__int";
      return read(reader, {character(letter), integer(width)});
    }
    if (is("feEgG")) return read("__float", {integer(width)});
    if (is("bB")) return read("__bool");
    if (is("s[")) return token(letter == '[' ? std::optional(range()) : std::nullopt, width);
    if (letter == 'c') return read(width == 0 ? "__next_char" : "__char");
    return letter == 'n' ? read("__position") : nullptr;
  }

  // What follows %[. A ] or - that comes first, and a - that comes last, stand for themselves.
  Characters range() {
    const bool complement = at_one_of("^") && take() == '^';
    Characters members;
    do {
      const auto first = static_cast<unsigned char>(take());
      if ((first == '%' || first == '@') && at_one_of(first == '%' ? "%@" : "@")) {
        members.set(static_cast<unsigned char>(take()));
        continue;
      }
      const bool spans = at_one_of("-") && !at_one_of("]", 1) && take() == '-';
      const std::size_t last = spans ? static_cast<unsigned char>(take()) : first;
      for (std::size_t code = first; code <= last; ++code) members.set(code);
    } while (!at_one_of("]"));
    take();
    return complement ? ~members : members;
  }

  // A run of characters, which an @c after the conversion ends at c.
  Expr* token(std::optional<Characters> range, std::int64_t width) {
    const bool delimited = at_one_of("@") && at_ + 1 < text_.size() && take() == '@';
    const std::int64_t stop = delimited ? static_cast<unsigned char>(take()) : -1;
    Characters members = range.value_or(~Characters());
    if (delimited) {
      members.reset(static_cast<std::size_t>(stop));
    } else if (!range) {
      for (const char blank : {' ', '\t', '\n', '\r'}) members.reset(static_cast<std::size_t>(blank));
    }
    std::string bitmap(members.size() / 8, '\0');
    for (std::size_t code = 0; code < members.size(); ++code) {
      if (members[code]) bitmap[code / 8] = static_cast<char>(bitmap[code / 8] | 1 << code % 8);
    }
    return read("__string", {string(std::move(bitmap)), integer(stop), integer(width)});
  }

  std::vector<Item*> steps_;
  std::vector<Expr*> results_;
};

}  // namespace

Expr* expand_scan_format(Forest& forest, const std::string& text, Span span) {
  return ScanExpander(forest, text, span).value();
}

}  // namespace talc::ml
