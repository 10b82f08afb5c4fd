#include "runtime/debug/line_table.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>

namespace tal::debug {
namespace {

constexpr std::string_view full_mark = "full\n";

void append_numbers(std::string& out, std::initializer_list<std::uint32_t> numbers) {
  for (const std::uint32_t number : numbers) {
    std::array<char, 12> digits{};
    out.append(digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr).push_back(' ');
  }
  out.back() = '\n';
}

// Reads one line of the table, from the left.
class Fields {
 public:
  explicit Fields(std::string_view line) : rest_(line) {}

  bool keyword(std::string_view word) {
    const bool found = rest_.starts_with(word);
    if (found) rest_.remove_prefix(word.size());
    return found;
  }

  std::optional<std::uint32_t> number() {
    std::uint32_t value = 0;
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
    if (error != std::errc{}) return std::nullopt;
    rest_.remove_prefix(std::min(rest_.size(), static_cast<std::size_t>(end - rest_.data()) + 1));
    return value;
  }

  std::optional<Place> place(const LineTable& table) {
    const auto file = number();
    const auto line = number();
    const auto function = number();
    const auto caller = number();
    if (!file || !line || !function || !caller) return std::nullopt;
    if (*line == 0) return Place{};
    if (*file >= table.files.size() || *function >= table.names.size() || *caller > table.calls.size())
      return std::nullopt;
    return Place{*file, *line, *function, *caller};
  }

  [[nodiscard]] std::string text() const {
    constexpr std::size_t longest = 1000;
    const std::string_view start = rest_.substr(0, longest);
    return std::string(start.substr(0, start.find('\0')));
  }

 private:
  std::string_view rest_;
};

void read_entry(Fields fields, LineTable& table) {
  if (fields.keyword("file ")) {
    if (fields.number() == table.files.size()) table.files.push_back({fields.text()});
  } else if (fields.keyword("library ")) {
    if (const auto file = fields.number(); file && *file < table.files.size()) table.files[*file].library = true;
  } else if (fields.keyword("name ")) {
    table.names.push_back(fields.text());
  } else if (fields.keyword("call ")) {
    table.calls.push_back(fields.place(table).value_or(Place{}));
  } else if (const auto offset = fields.number()) {
    const std::optional<Place> place = fields.place(table);
    const auto frame = fields.number();
    if (place && frame && (table.rows.empty() || table.rows.back().offset < *offset))
      table.rows.push_back({*offset, *place, *frame});
  }
}

}  // namespace

const Row* LineTable::row_at(std::uint64_t offset) const {
  const auto after =
      std::ranges::upper_bound(rows, offset, {}, [](const Row& row) -> std::uint64_t { return row.offset; });
  return after == rows.begin() || after == rows.end() ? nullptr : &*std::prev(after);
}

std::string write_line_table(const LineTable& table) {
  std::string out(table.full ? full_mark : "");
  for (std::size_t i = 0; i < table.files.size(); ++i) {
    out += "file " + std::to_string(i) + " " + table.files[i].path + "\n";
    if (table.files[i].library) out += "library " + std::to_string(i) + "\n";
  }
  for (std::size_t i = 1; i < table.names.size(); ++i) out += "name " + table.names[i] + "\n";
  for (const Place& call : table.calls)
    append_numbers(out += "call ", {call.file, call.line, call.function, call.caller});
  for (const auto& [offset, place, frame] : table.rows)
    append_numbers(out, {offset, place.file, place.line, place.function, place.caller, frame});
  return out;
}

LineTable read_line_table(std::string_view text) {
  LineTable table{.full = is_full_line_table(text)};
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    read_entry(Fields(line), table);
  }
  return table;
}

bool is_full_line_table(std::string_view text) { return text.starts_with(full_mark); }

}  // namespace tal::debug
