// The one printer of values, which the interpreters and the native runtime share.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace tal::runtime {

// How a value looks, one level deep: `open`, the parts with commas between them, then `close`.
template <class Value>
struct Look {
  std::string open;
  std::vector<Value> parts;
  std::string_view close;

  static Look integer(std::int64_t value) { return {std::to_string(value)}; }
  static Look boolean(bool value) { return {value ? "true" : "false"}; }
  static Look real(double value);
  static Look string(std::string_view text);
  static Look unit() { return {"()"}; }
  static Look function() { return {"<fun>"}; }
  static Look abstract() { return {"<abstract>"}; }
  static Look uninitialised() { return {"?"}; }
  static Look array(std::vector<Value> elements) { return {"[|", std::move(elements), "|]"}; }
  static Look tuple(std::vector<Value> fields) {
    const bool single = fields.size() == 1;
    return {"(", std::move(fields), single ? ",)" : ")"};
  }
  static Look constructor(std::string_view name, std::vector<Value> fields = {});
};

// The shortest text that reads back as the same float, and does not look like an integer.
std::string show_real(double value);
// Control characters and bytes that are not UTF-8 become escapes, so the result is safe on a terminal.
std::string printable(std::string_view text);
// The same between double quotes, with quotes and backslashes escaped too.
std::string quote(std::string_view text);

template <class Value>
Look<Value> Look<Value>::real(double value) {
  return {show_real(value)};
}
template <class Value>
Look<Value> Look<Value>::string(std::string_view text) {
  return {quote(text)};
}
template <class Value>
Look<Value> Look<Value>::constructor(std::string_view name, std::vector<Value> fields) {
  if (fields.empty()) return {printable(name)};
  return {printable(name) + "(", std::move(fields), ")"};
}

// Printing stops with "..." after this many steps. A step is one part, or 16 bytes of text.
constexpr std::size_t show_limit = std::size_t{1} << 22U;
constexpr std::size_t exception_show_limit = 1000;

// `look` takes a const Value& and gives its Look<Value>. No newline is added.
template <class Value, class Describe>
std::string show(Value root, Describe&& look, std::size_t limit = show_limit) {
  struct Pending {
    std::string_view text;
    std::optional<Value> then;
  };
  std::vector<Pending> pending;
  pending.push_back({"", std::move(root)});
  std::string out;
  std::size_t parts = 0;
  while (!pending.empty()) {
    const Pending next = std::move(pending.back());
    pending.pop_back();
    out += next.text;
    if (!next.then) continue;
    if (parts + out.size() / 16 > limit) return out + "...";
    Look<Value> seen = look(*next.then);
    out += seen.open;
    parts += seen.parts.size();
    pending.push_back({seen.close, std::nullopt});
    for (std::size_t i = seen.parts.size(); i-- > 0;) pending.push_back({i == 0 ? "" : ", ", std::move(seen.parts[i])});
  }
  return out;
}

// The text of the Trap for an exception that nothing handled.
template <class Value, class Describe>
std::string show_uncaught(Value exception, Describe&& look) {
  return "uncaught exception " + show(std::move(exception), look, exception_show_limit);
}

}  // namespace tal::runtime
