#include "verifier/source/diagnostic.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <numeric>

#include "verifier/source/unicode.hpp"

namespace tal {
namespace {

// Control characters, and those that reorder the text around them.
bool upsets_terminals(char32_t code) {
  return code < 0x20 || (code >= 0x7F && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
         (code >= 0x2066 && code <= 0x2069);
}

std::string painted(std::string_view text, std::string_view style, bool colour) {
  return colour ? fmt::format("\x1B[{}m{}\x1B[0m", style, text) : std::string(text);
}

std::string as_displayed(std::string_view code) {
  std::string spaced;
  for (const char byte : code) spaced.append(byte == '\t' ? 4 : 1, byte == '\t' ? ' ' : byte);
  return printable(spaced);
}

// The span's first line with carets under it. Of a long line, only the part around the span's start.
std::string excerpt(const Location& place, Span span, std::string_view style, bool colour) {
  constexpr std::size_t before = 100;
  constexpr std::size_t after = 120;
  const std::string_view line = place.line_text;
  const auto whole_character = [&](std::size_t at) {
    while (at < line.size() && (static_cast<unsigned char>(line[at]) & 0xC0U) == 0x80) ++at;
    return at;
  };
  const auto line_start = place.source->base + static_cast<std::size_t>(line.data() - place.source->text.data());
  const std::size_t begin = std::min(span.begin - line_start, line.size());
  const std::size_t first = begin > before ? whole_character(begin - before / 2) : 0;
  const std::size_t last = whole_character(std::min(line.size(), begin + after));
  const std::size_t end =
      whole_character(std::min<std::size_t>(begin + (std::max(span.end, span.begin) - span.begin), last));

  const std::string left = first > 0 ? "…" + as_displayed(line.substr(first, begin - std::min(first, begin)))
                                     : as_displayed(line.substr(0, begin));
  const std::string marked = as_displayed(line.substr(begin, end - begin));
  const std::string right = as_displayed(line.substr(end, last - end)) + (last < line.size() ? "…" : "");
  const std::string carets = "^" + std::string(std::max<std::size_t>(display_width(marked), 1) - 1, '~');
  const std::string number = fmt::format("{:>5}", place.line);
  return fmt::format("{} | {}{}{}\n{} | {}{}\n", number, left, marked, right, std::string(number.size(), ' '),
                     std::string(display_width(left), ' '), painted(carets, style, colour));
}

// Insertions, deletions, changes and swaps of neighbours, with no regard to case.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  const auto same = [&](std::size_t i, std::size_t j) {
    return std::tolower(static_cast<unsigned char>(from[i - 1])) == std::tolower(static_cast<unsigned char>(to[j - 1]));
  };
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> above = row;
  std::vector<std::size_t> two_above = row;
  for (std::size_t i = 1; i <= from.size(); ++i) {
    std::swap(two_above, above);
    std::swap(above, row);
    row[0] = i;
    for (std::size_t j = 1; j <= to.size(); ++j) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (same(i, j) ? 0 : 1)});
      if (i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j)) row[j] = std::min(row[j], two_above[j - 2] + 1);
    }
  }
  return row.back();
}

}  // namespace

std::string render(const SourceMap& sources, const Diagnostic& diagnostic, bool colour) {
  const Location place = sources.locate(diagnostic.span.begin);
  const std::string_view style = diagnostic.warning ? "1;35" : "1;31";
  std::string out;
  if (place.source != nullptr) {
    out = painted(fmt::format("{}:{}:{}: ", printable(place.source->path), place.line, place.column), "1", colour);
  }
  out += painted(diagnostic.warning ? "warning: " : "error: ", style, colour) + printable(diagnostic.message);
  out += diagnostic.rule.find('-') != std::string::npos ? fmt::format(" [{}]\n", diagnostic.rule) : "\n";
  if (!place.line_text.empty()) out += excerpt(place, diagnostic.span, style, colour);
  if (!diagnostic.expected.empty()) out += fmt::format("  expected: {}\n", printable(diagnostic.expected));
  if (!diagnostic.found.empty()) out += fmt::format("     found: {}\n", printable(diagnostic.found));
  for (const std::string& note : diagnostic.notes) out += fmt::format("  note: {}\n", printable(note));
  return out;
}

std::string printable(std::string_view text) {
  std::string safe;
  for (std::size_t at = 0; at < text.size();) {
    const Character character = character_at(text, at);
    const auto code = static_cast<std::uint32_t>(character.code);
    if (character.valid && !upsets_terminals(code)) {
      safe += text.substr(at, character.size);
    } else {
      safe += character.size == 1 ? fmt::format("\\x{:02X}", code) : fmt::format("\\u{{{:X}}}", code);
    }
    at += character.size;
  }
  return safe;
}

std::string abridged(std::string_view text, std::size_t characters) {
  std::size_t end = 0;
  for (; characters > 1 && end < text.size(); --characters) end += character_at(text, end).size;
  const bool fits = end == text.size() || end + character_at(text, end).size == text.size();
  return fits ? std::string(text) : std::string(text.substr(0, end)) + "…";
}

std::string nearest(std::string_view name, std::span<const std::string> candidates) {
  constexpr std::size_t longest = 100;
  if (name.size() > longest) return "";
  std::string_view best;
  // Any one-letter name is one slip from any other, which says nothing.
  std::size_t least = name.size() < 2 ? 1 : std::max<std::size_t>(name.size() / 3, 1) + 1;
  for (const std::string& candidate : candidates) {
    if (candidate == name || candidate.size() >= name.size() + least) continue;
    if (const std::size_t distance = edit_distance(name, candidate); distance < least) {
      best = candidate;
      least = distance;
    }
  }
  return std::string(best);
}

}  // namespace tal
