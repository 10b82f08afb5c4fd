// A line table as DWARF 4: lines, functions with the calls inlined in them, and frames.
#pragma once

#include <vector>

#include "runtime/debug/elf_file.hpp"
#include "runtime/debug/line_table.hpp"

namespace tal::debug {

struct Dwarf {
  std::string abbreviations;
  std::string info;
  std::string ranges;
  std::string lines;
  std::string frames;

  // Valid for as long as this is.
  [[nodiscard]] std::vector<Section> sections() const;
};

// For text that starts at the address `base`. An object has no relocations, so there it is 0. The symbols are in order,
// and do not overlap.
Dwarf dwarf_of(const LineTable& table, std::span<const Symbol> symbols, std::uint64_t base);

}  // namespace tal::debug
