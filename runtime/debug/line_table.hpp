// The section .tal.lines: where each stretch of an object's code came from. It is the sender's word, and no check
// relies on it. specs/object-format.md has its text form.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace tal::debug {

struct Place {
  std::uint32_t file = 0;
  std::uint32_t line = 0;      // 0 is nowhere
  std::uint32_t function = 0;  // in LineTable::names
  std::uint32_t caller = 0;    // if the function was inlined here: 1 + the call's index in LineTable::calls
  auto operator<=>(const Place&) const = default;
};

// Holds from its offset in .text up to the next row's.
struct Row {
  std::uint32_t offset = 0;
  Place place;
  std::uint32_t frame = 0;  // the words between the stack pointer and the return address
};

struct SourceFile {
  std::string path;
  bool library = false;
};

struct LineTable {
  bool full = false;  // made under -g, so that it has the inlined calls
  std::vector<SourceFile> files;
  std::vector<std::string> names{""};
  std::vector<Place> calls;  // each one's caller comes before it
  std::vector<Row> rows;     // by offset; the last is where the code ends

  // Null outside the code.
  [[nodiscard]] const Row* row_at(std::uint64_t offset) const;
  [[nodiscard]] const Place* caller_of(const Place& place) const {
    return place.caller == 0 ? nullptr : &calls[place.caller - 1];
  }
};

std::string write_line_table(const LineTable& table);
// Takes any bytes. What does not make sense is passed over, so every index in the result is good.
LineTable read_line_table(std::string_view text);
// The table's `full`, without reading it all.
bool is_full_line_table(std::string_view text);

}  // namespace tal::debug
