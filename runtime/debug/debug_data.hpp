// What an object says about itself for debugging. None of it is checked, so any bytes must do, at a bounded cost.
#pragma once

#include <mutex>
#include <string>
#include <vector>

#include "runtime/debug/elf_file.hpp"
#include "runtime/debug/line_table.hpp"

namespace tal::debug {

// Any number of threads may share one.
class DebugData {
 public:
  // A file whose unchecked sections are damaged has none.
  explicit DebugData(std::string_view file);

  // Those that lie in a text of this size, in order and apart.
  [[nodiscard]] std::vector<Symbol> symbols(std::size_t text_size) const;
  [[nodiscard]] bool full() const { return is_full_line_table(lines_); }
  // It is read when it is first needed.
  [[nodiscard]] const LineTable& table() const;

 private:
  std::string symbols_;
  std::string names_;
  std::string lines_;
  mutable std::once_flag read_;
  mutable LineTable table_;
};

}  // namespace tal::debug
