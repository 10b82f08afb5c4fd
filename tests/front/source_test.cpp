#include <doctest/doctest.h>

#include "tests/support/process.hpp"
#include "verifier/source/diagnostic.hpp"
#include "verifier/source/unicode.hpp"

namespace tests {
namespace {

using namespace std::string_literals;

std::string decoded(std::string_view bytes) { return tal::SourceMap().add("a.sf", bytes).text; }

template <class Unit>
std::string in_units(std::basic_string_view<Unit> units, bool big_endian) {
  std::string bytes;
  for (const Unit unit : units) {
    for (std::size_t i = 0; i < sizeof unit; ++i)
      bytes += static_cast<char>(unit >> 8 * (big_endian ? sizeof unit - 1 - i : i));
  }
  return bytes;
}

// The report for an error at the text's last `part`.
std::string report_at(const std::string& text, std::string_view part) {
  tal::SourceMap sources;
  const std::size_t at = text.rfind(part);
  return tal::render(sources, {sources.add("a.sf", text).span(at, at + part.size()), "oops"});
}

TEST_CASE("a file reads the same however it was saved") {
  const std::string clean = "λx. x\n// 🙂 end\n";
  CHECK(decoded("\xEF\xBB\xBF" + clean) == clean);
  CHECK(decoded("λx. x\r\n// 🙂 end\r\n\x1A") == clean);
  CHECK(decoded("λx. x\r// 🙂 end\r") == clean);
  for (const bool big_endian : {false, true}) {
    CHECK(decoded(in_units<char16_t>(u"\uFEFFλx. x\r\n// 🙂 end\r\n", big_endian)) == clean);
    CHECK(decoded(in_units<char16_t>(u"λx. x\n// 🙂 end\n", big_endian)) == clean);
    CHECK(decoded(in_units<char32_t>(U"\uFEFFλx. x\n// 🙂 end\n", big_endian)) == clean);
  }
  CHECK(decoded("1 // caf\xE9\n") == "1 // caf\xE9\n");
}

TEST_CASE("what is not text is refused by name") {
  CHECK_THROWS_WITH(decoded(" \n"), "this file is empty");
  CHECK_THROWS_WITH(decoded("\xFF\xFE"), "this file is empty");
  CHECK_THROWS_WITH(decoded("abc\0def"s), "this file is binary data, not source text");
  CHECK_THROWS_WITH(decoded("{\\rtf1 1 + 1}"), "this file is a rich-text document; save it as plain text");
}

TEST_CASE("an offset has a file, a line and a column in characters") {
  tal::SourceMap sources;
  sources.add("first.ml", "one");
  const tal::Source& second = sources.add("second.ml", "a\nαβ c");
  const tal::Location place = sources.locate(second.span(7, 8).begin);
  CHECK(place.source == &second);
  CHECK(place.line == 2);
  CHECK(place.column == 4);
  CHECK(place.line_text == "αβ c");
  CHECK(sources.locate(0).source == nullptr);
}

TEST_CASE("carets line up under tabs, wide characters and accents") {
  CHECK(report_at("\t変e\u0301 bad", "bad") ==
        "a.sf:1:6: error: oops\n"
        "    1 |     変e\u0301 bad\n"
        "      |         ^~~\n");
}

TEST_CASE("a report shows only part of a long line, and no control characters") {
  const std::string report = report_at(std::string(5000, 'x') + "\x1B[2J bad" + std::string(5000, 'y'), "bad");
  CHECK(report.size() < 400);
  CHECK(contains(report, "x\\x1B[2J bady"));
}

TEST_CASE("a pasted character is named, with what to write") {
  CHECK(tal::unexpected_character("−", 0) == "unexpected character '−' (U+2212, minus sign); write - in its place");
  CHECK(tal::unexpected_character("\xE9t", 0) == "unexpected byte 0xE9, which is not UTF-8; save the file as UTF-8");
  CHECK_FALSE(tal::character_at("\xED\xA0\x80", 0).valid);
  CHECK_FALSE(tal::character_at("\xE0\x80\xAF", 0).valid);
}

TEST_CASE("only a near name is suggested") {
  const std::vector<std::string> names{"x", "length", "map"};
  CHECK(tal::nearest("lenght", names) == "length");
  CHECK(tal::nearest("Map", names) == "map");
  CHECK(tal::nearest("y", names).empty());
  CHECK(tal::nearest("width", names).empty());
}

}  // namespace
}  // namespace tests
