// Writes ELF files that have sections and function symbols: objects, and the files that tell gdb about loaded code.
#pragma once

#include <elf.h>

#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace tal::debug {

struct Section {
  std::string_view name;
  std::string_view contents;
  std::uint64_t flags = 0;
  std::uint64_t alignment = 1;
  // A section with an address is in memory already: the file gives only its size.
  std::uint64_t address = 0;
};

// A function, by its place in the text.
struct Symbol {
  std::string name;
  std::uint64_t offset = 0;
  std::uint64_t size = 0;
};

// The first of the sections is the text. If that has an address, the file is an executable, and otherwise an object.
std::string elf_file(std::span<const Section> sections, std::span<const Symbol> symbols);

// Appends a number or a record, as the processor stores it.
template <class Plain>
void append_plain(std::string& out, const Plain& value) {
  const auto bytes = std::bit_cast<std::array<char, sizeof value>>(value);
  out.append(bytes.data(), bytes.size());
}

}  // namespace tal::debug
