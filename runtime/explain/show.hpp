// The one printer of values, which the interpreters and the native runtime share.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "runtime/trusted/printable.hpp"

namespace tal::runtime {

// The shortest text that reads back as the same float, and does not look like an integer.
std::string show_real(double value);
// Takes a few kilobytes off the front of a string, between two characters, and gives them with escapes.
std::string take_escaped(std::string_view& text);

// How a value looks, one level deep: `open`, the parts with commas between them, then `close`.
template <class Value>
struct Look {
  // They are asked for one at a time, so a wide value costs no more than is shown of it.
  struct Parts {
    Parts() = default;
    Parts(std::size_t how_many, std::function<Value(std::size_t)> each) : count(how_many), at(std::move(each)) {}
    // NOLINTNEXTLINE(google-explicit-constructor)
    Parts(std::vector<Value> all) : count(all.size()), at([all = std::move(all)](std::size_t i) { return all[i]; }) {}
    std::size_t count = 0;
    std::function<Value(std::size_t)> at;
  };

  std::string open;
  Parts parts = {};
  std::string_view close = {};
  std::string_view quoted = {};  // follows `open`, with escapes

  static Look integer(std::int64_t value) { return {std::to_string(value)}; }
  static Look boolean(bool value) { return {value ? "true" : "false"}; }
  static Look real(double value) { return {show_real(value)}; }
  static Look string(std::string_view text) { return {quote(text)}; }
  // For text that outlives the printing.
  static Look string_in_place(std::string_view text) { return {"\"", {}, "\"", text}; }
  static Look unit() { return {"()"}; }
  static Look function() { return {"<fun>"}; }
  static Look abstract() { return {"<abstract>"}; }
  static Look uninitialised() { return {"?"}; }
  static Look array(Parts elements) { return {"[|", std::move(elements), "|]"}; }
  static Look tuple(Parts fields) {
    const bool single = fields.count == 1;
    return {"(", std::move(fields), single ? ",)" : ")"};
  }
  static Look constructor(std::string_view name, Parts fields = {}) {
    if (fields.count == 0) return {printable(name)};
    return {printable(name) + "(", std::move(fields), ")"};
  }
};

// Printing stops with "..." after this many steps. A step is one part, or 16 bytes of text.
constexpr std::size_t show_limit = std::size_t{1} << 22U;
constexpr std::size_t exception_show_limit = 1000;

// `look` takes a const Value& and gives its Look<Value>. The text goes to `write` in small pieces, and no newline is
// added. Printing also stops when more than `deepest` values have parts still to come.
template <class Value, class Describe, class Write>
void show_to(Write&& write, Value value, Describe&& look, std::size_t limit, std::size_t deepest) {
  struct Unfinished {
    typename Look<Value>::Parts parts;
    std::size_t next;
    std::size_t closings;
  };
  std::vector<Unfinished> unfinished;
  std::string closings;  // backwards
  std::size_t written = 0;
  const auto put = [&](std::string_view text) {
    written += text.size();
    write(text);
  };
  for (std::size_t parts = 0; parts + written / 16 <= limit && unfinished.size() <= deepest;) {
    Look<Value> seen = look(value);
    put(seen.open);
    while (!seen.quoted.empty()) put(take_escaped(seen.quoted));
    parts += seen.parts.count;
    closings.append(seen.close.rbegin(), seen.close.rend());
    if (seen.parts.count > 0) unfinished.push_back({std::move(seen.parts), 0, closings.size()});
    for (; closings.size() > (unfinished.empty() ? 0 : unfinished.back().closings); closings.pop_back())
      put({&closings.back(), 1});
    if (unfinished.empty()) return;
    Unfinished& whole = unfinished.back();
    if (whole.next > 0) put(", ");
    value = whole.parts.at(whole.next++);
    if (whole.next == whole.parts.count) unfinished.pop_back();
  }
  write("...");
}

template <class Value, class Describe>
std::string show(Value root, Describe&& look, std::size_t limit = show_limit) {
  std::string out;
  show_to([&](std::string_view text) { out += text; }, std::move(root), look, limit, SIZE_MAX);
  return out;
}

// The text of the Trap for an exception that nothing handled.
template <class Value, class Describe>
std::string show_uncaught(Value exception, Describe&& look) {
  return "uncaught exception " + show(std::move(exception), look, exception_show_limit);
}

}  // namespace tal::runtime
