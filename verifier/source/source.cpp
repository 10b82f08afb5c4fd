#include "verifier/source/source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>

#include "verifier/source/diagnostic.hpp"
#include "verifier/source/unicode.hpp"

namespace tal {
namespace {

using namespace std::string_view_literals;

struct WideEncoding {
  std::string_view mark;
  std::size_t unit;
  bool big_endian;
};

// UTF-32's little-endian mark starts with UTF-16's, so it comes first.
constexpr std::array<WideEncoding, 4> wide_encodings{
    {{"\xFF\xFE\0\0"sv, 4, false}, {"\0\0\xFE\xFF"sv, 4, true}, {"\xFF\xFE", 2, false}, {"\xFE\xFF", 2, true}}};

// Without a mark, UTF-16 shows by the zero half of its ASCII characters.
std::optional<WideEncoding> wide_encoding_of(std::string_view bytes) {
  for (const WideEncoding& encoding : wide_encodings) {
    if (bytes.starts_with(encoding.mark)) return encoding;
  }
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < bytes.size(); ++i) zeros[i % 2] += bytes[i] == 0 ? 1U : 0U;
  const auto [fewer, more] = std::minmax(zeros[0], zeros[1]);
  if (bytes.size() % 2 != 0 || more <= bytes.size() / 4 || fewer > more / 8) return std::nullopt;
  return WideEncoding{"", 2, zeros[0] > zeros[1]};
}

std::string to_utf8(std::string_view bytes, const WideEncoding& encoding) {
  constexpr char32_t replacement = 0xFFFD;
  const auto unit_at = [&](std::size_t at) {
    char32_t unit = 0;
    for (std::size_t i = 0; i < encoding.unit; ++i) {
      unit = unit << 8U | static_cast<unsigned char>(bytes[at + (encoding.big_endian ? i : encoding.unit - 1 - i)]);
    }
    return unit;
  };
  std::string text;
  for (std::size_t at = 0; at + encoding.unit <= bytes.size(); at += encoding.unit) {
    char32_t code = unit_at(at);
    if (code >> 10U == 0x36 && at + 2 * encoding.unit <= bytes.size() && unit_at(at + encoding.unit) >> 10U == 0x37) {
      at += encoding.unit;
      code = 0x10000 + ((code & 0x3FFU) << 10U | (unit_at(at) & 0x3FFU));
    }
    append_utf8(text, code > 0x10FFFF || code >> 11U == 0x1B ? replacement : code);
  }
  if (bytes.size() % encoding.unit != 0) append_utf8(text, replacement);
  return text;
}

// Bytes that are not UTF-8 stay as they are: they do no harm in a comment, and a lexer names them elsewhere.
std::string decode_text(std::string_view bytes) {
  std::string narrow;
  if (const auto encoding = wide_encoding_of(bytes)) bytes = narrow = to_utf8(bytes, *encoding);
  while (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
  if (bytes.ends_with('\x1A')) bytes.remove_suffix(1);  // the end-of-file mark of DOS editors
  if (bytes.find('\r') == std::string_view::npos) return std::string(bytes);
  std::string text;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    if (bytes.substr(i, 3) == "\r\r\n" || bytes.substr(i, 2) == "\r\n") continue;
    text.push_back(bytes[i] == '\r' ? '\n' : bytes[i]);
  }
  return text;
}

// What the file is, if it is not source text.
std::string_view other_than_source(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 6> formats{{
      {"\177ELF", "an ELF object or executable, not source text"},
      {"!<arch>\n", "an archive of objects, not source text"},
      {"%PDF-", "a PDF document, not source text"},
      {"PK\3\4", "a zip archive or a word processor's document, not source text"},
      {"\x1F\x8B", "compressed with gzip; unpack it first"},
      {"{\\rtf", "a rich-text document; save it as plain text"},
  }};
  for (const auto& [magic, what] : formats) {
    if (text.starts_with(magic)) return what;
  }
  if (text.find('\0') != std::string_view::npos) return "binary data, not source text";
  return text.find_first_not_of(" \t\n") == std::string_view::npos ? "empty" : "";
}

struct Lookalike {
  char32_t code;
  std::string_view name;
  std::string_view stand_in;
};

constexpr std::array<Lookalike, 27> lookalikes{{
    {0xA0, "no-break space", "a plain space"},
    {0xAD, "soft hyphen", "nothing"},
    {0xB4, "acute accent", "'"},
    {0xB7, "middle dot", "*"},
    {0xD7, "multiplication sign", "*"},
    {0xF7, "division sign", "/"},
    {0x200B, "zero-width space", "nothing"},
    {0x2010, "hyphen", "-"},
    {0x2011, "non-breaking hyphen", "-"},
    {0x2013, "en dash", "-"},
    {0x2014, "em dash", "-"},
    {0x2018, "left curly quote", "'"},
    {0x2019, "right curly quote", "'"},
    {0x201C, "left curly double quote", "\""},
    {0x201D, "right curly double quote", "\""},
    {0x201E, "low curly double quote", "\""},
    {0x2026, "ellipsis", "..."},
    {0x202F, "narrow no-break space", "a plain space"},
    {0x2190, "left arrow", "<-"},
    {0x2192, "right arrow", "->"},
    {0x21D2, "double arrow", "=>"},
    {0x2212, "minus sign", "-"},
    {0x2217, "asterisk operator", "*"},
    {0x2264, "less-or-equal sign", "<="},
    {0x2265, "greater-or-equal sign", ">="},
    {0xFB01, "fi ligature", "fi"},
    {0xFEFF, "byte-order mark", "nothing"},
}};

}  // namespace

const Source& SourceMap::add(std::string path, std::string_view bytes, bool built_in) {
  // Offset 0 is nowhere, and the end of each file has an offset of its own.
  const std::size_t base = sources_.empty() ? 1 : sources_.back().base + sources_.back().text.size() + 1;
  Source& source = sources_.emplace_back(Source{std::move(path), "", static_cast<std::uint32_t>(base), built_in});
  Landmarks& landmarks = landmarks_.emplace_back();
  if (base + bytes.size() > max_source_size) {
    throw Rejected({source.span(0, 0), fmt::format("the source is over {} MB", max_source_size >> 20U), "Limit"});
  }
  std::string text = built_in ? std::string(bytes) : decode_text(bytes);
  // An empty file is a module of OCaml, but a slip in any other language.
  const bool may_be_empty = source.path.ends_with(".ml") || source.path.ends_with(".mli");
  if (const std::string_view what = other_than_source(text); !what.empty() && !(may_be_empty && what == "empty")) {
    throw Rejected({source.span(0, 0), fmt::format("this file is {}", what), "File"});
  }
  source.text = std::move(text);
  for (std::uint32_t at = 0; at < source.text.size(); ++at) {
    if (source.text[at] == '\n') landmarks.line_starts.push_back(at + 1);
    if (static_cast<unsigned char>(source.text[at]) < 0x80) continue;
    for (std::size_t size = character_at(source.text, at).size; size > 1; --size)
      landmarks.trailing_bytes.push_back(++at);
  }
  return source;
}

Location SourceMap::locate(std::uint32_t offset) const {
  const auto after = std::ranges::upper_bound(sources_, offset, {}, &Source::base);
  if (after == sources_.begin()) return {};
  const Source& source = *std::prev(after);
  const auto& [starts, trailing] = landmarks_[static_cast<std::size_t>(after - sources_.begin() - 1)];
  const std::size_t position = std::min<std::size_t>(offset - source.base, source.text.size());
  const auto next = std::ranges::upper_bound(starts, position);
  const std::size_t start = *std::prev(next);
  const std::size_t end = next == starts.end() ? source.text.size() : *next - 1;
  const auto skipped = std::ranges::lower_bound(trailing, position) - std::ranges::lower_bound(trailing, start);
  return {&source, static_cast<std::uint32_t>(next - starts.begin()),
          static_cast<std::uint32_t>(position - start + 1) - static_cast<std::uint32_t>(skipped),
          std::string_view(source.text).substr(start, end - start)};
}

std::string unexpected_character(std::string_view text, std::size_t position) {
  const Character character = character_at(text, position);
  const auto code = static_cast<std::uint32_t>(character.code);
  if (!character.valid) {
    return fmt::format("unexpected byte 0x{:02X}, which is not UTF-8; save the file as UTF-8", code);
  }
  const std::string shown = printable(text.substr(position, character.size));
  if (code < 0x80) return fmt::format("unexpected character '{}'", shown);
  const auto known = std::ranges::find(lookalikes, character.code, &Lookalike::code);
  if (known != lookalikes.end()) {
    return fmt::format("unexpected character '{}' (U+{:04X}, {}); write {} in its place", shown, code, known->name,
                       known->stand_in);
  }
  return fmt::format("unexpected character '{}' (U+{:04X}{})", shown, code, is_space(code) ? ", a kind of space" : "");
}

}  // namespace tal
