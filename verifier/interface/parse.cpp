// Reads the types that hosts write.
#include <algorithm>
#include <charconv>

#include "verifier/interface/notation.hpp"

namespace tal {

class TypeTextParser {
 public:
  TypeTextParser(WrittenType& made, std::string_view text) : made_(made), text_(text) {}

  const InterfaceType* whole() {
    const InterfaceType* const root = type(0);
    if (peek_word() == "where") {
      word();
      do {
        definition();
      } while (accept(";"));
    }
    skip_spaces();
    if (at_ < text_.size()) fail("the end");
    for (const auto& [name, entry] : named_) {
      if (!entry.defined) throw BadTypeText("there is no type `" + std::string(name) + "`; define it after `where`");
    }
    return root;
  }

 private:
  struct Named {
    InterfaceType* type = nullptr;
    bool defined = false;
  };

  [[noreturn]] void fail(std::string_view expected) const {
    throw BadTypeText("expected " + std::string(expected) + " at column " + std::to_string(at_ + 1));
  }
  void skip_spaces() { at_ = std::min(text_.find_first_not_of(" \t\r\n", at_), text_.size()); }
  bool next_is(std::string_view symbol) {
    skip_spaces();
    return text_.substr(at_).starts_with(symbol);
  }
  bool accept(std::string_view symbol) {
    const bool found = next_is(symbol);
    if (found) at_ += symbol.size();
    return found;
  }
  void expect(std::string_view symbol) {
    if (!accept(symbol)) fail("`" + std::string(symbol) + "`");
  }
  std::string_view peek_word() {
    skip_spaces();
    const std::string_view rest = text_.substr(at_);
    return {rest.begin(), std::ranges::find_if_not(rest, is_name_byte)};
  }
  std::string_view word(std::string_view what = "a name") {
    const std::string_view found = peek_word();
    if (found.empty()) fail(what);
    at_ += found.size();
    return made_.words_.emplace_back(found);
  }
  InterfaceType& make(Sort sort) { return made_.nodes_.emplace_back(InterfaceType{sort}); }
  Named& named(std::string_view name) {
    Named& entry = named_[name];
    if (entry.type == nullptr) entry.type = &made_.nodes_.emplace_back(InterfaceType{.name = name});
    return entry;
  }

  // After the opening bracket. Gives whether the last part was followed by a comma.
  bool parts(InterfaceType& whole, std::string_view close, unsigned depth) {
    while (!accept(close)) {
      if (whole.sort == Sort::Record) {
        whole.labels.push_back(word("a field's name"));
        expect(":");
      }
      whole.parts.push_back(type(depth + 1));
      if (accept(",")) continue;
      expect(close);
      return false;
    }
    return true;
  }

  const InterfaceType* type(unsigned depth) {
    constexpr unsigned deepest = 32;
    if (depth > deepest) fail("less nesting (name a part after `where`)");
    if (accept("{")) {
      InterfaceType& record = make(Sort::Record);
      parts(record, "}", depth);
      return &record;
    }
    if (!accept("(")) return worded(depth);
    InterfaceType& tuple = make(Sort::Tuple);
    const bool comma = parts(tuple, ")", depth);
    if (!accept("->")) return tuple.parts.size() == 1 && !comma ? tuple.parts[0] : &tuple;
    tuple.sort = Sort::Function;
    tuple.parts.push_back(type(depth + 1));
    return &tuple;
  }

  const InterfaceType* worded(unsigned depth) {
    const std::string_view name = word("a type");
    if (name[0] >= '0' && name[0] <= '9') return range(name);
    const auto* const known = std::ranges::find(sort_words, name);
    if (known == sort_words.end()) return named(name).type;
    InterfaceType& made = make(static_cast<Sort>(known - sort_words.begin()));
    if (made.sort <= Sort::Abstract) return &made;
    expect("[");
    made.parts.push_back(type(depth + 1));
    if (made.sort == Sort::Result) {
      expect(",");
      made.parts.push_back(type(depth + 1));
    }
    expect("]");
    return &made;
  }

  const InterfaceType* range(std::string_view text) {
    InterfaceType& made = make(Sort::Int);
    made.ranged = true;
    const std::size_t dots = std::min(text.find(".."), text.size());
    const auto number = [&](std::string_view digits, std::uint16_t& value) {
      const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
      if (error != std::errc() || end != digits.data() + digits.size()) fail("a range such as 0..9 to end");
    };
    number(text.substr(0, dots), made.low);
    number(text.substr(std::min(dots + 2, text.size())), made.high);
    return &made;
  }

  // A definition that starts with a word of its own is a variant's, as a bare name would define nothing.
  void definition() {
    const std::string_view name = word();
    Named& entry = named(name);
    if (entry.defined) throw BadTypeText("`" + std::string(name) + "` is defined twice");
    expect("=");
    const std::string_view first = accept("|") ? "|" : peek_word();
    const bool is_variant =
        !first.empty() && std::ranges::count(sort_words, first) == 0 && (first[0] < '0' || first[0] > '9');
    const InterfaceType* const body = is_variant ? variant() : type(0);
    if (!body->name.empty()) fail("more than another name");
    *entry.type = *body;
    entry.type->name = name;
    entry.defined = true;
  }

  const InterfaceType* variant() {
    std::vector<std::pair<std::string_view, const InterfaceType*>> cases;
    do {
      const std::string_view name = word("a constructor");
      InterfaceType& fields = make(next_is("{") ? Sort::Record : Sort::Tuple);
      if (accept("{") || accept("(")) parts(fields, fields.sort == Sort::Record ? "}" : ")", 0);
      cases.emplace_back(name, &fields);
    } while (accept("|"));
    std::stable_partition(cases.begin(), cases.end(), [](const auto& each) { return each.second->parts.empty(); });
    InterfaceType& made = make(Sort::Variant);
    for (const auto& [name, fields] : cases) {
      made.labels.push_back(name);
      made.parts.push_back(fields);
    }
    return &made;
  }

  WrittenType& made_;
  std::string_view text_;
  std::size_t at_ = 0;
  std::map<std::string_view, Named> named_;
};

WrittenType::WrittenType(std::string_view text) : root_(TypeTextParser(*this, text).whole()) {}

}  // namespace tal
