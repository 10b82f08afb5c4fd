#include "runtime/debug/debug_data.hpp"

#include <cstring>

#include "runtime/trusted/printable.hpp"
#include "verifier/trusted/binary/object.hpp"

namespace tal::debug {
namespace {

std::string section_or_nothing(std::string_view file, std::string_view name) {
  constexpr std::size_t largest = std::size_t{32} << 20U;
  try {
    const std::string_view contents = find_section(file, name).value_or("");
    return std::string(contents.size() <= largest ? contents : "");
  } catch (const Refusal&) {
    return "";
  }
}

}  // namespace

DebugData::DebugData(std::string_view file)
    : symbols_(section_or_nothing(file, ".symtab")),
      names_(section_or_nothing(file, ".strtab")),
      lines_(section_or_nothing(file, ".tal.lines")) {}

// Symbols may share a name, so together their names get no more room than the table of them has.
std::vector<Symbol> DebugData::symbols(std::size_t text_size) const {
  std::vector<Symbol> found;
  std::size_t room = names_.size();
  std::uint64_t end = 0;
  for (std::size_t at = 0; at + sizeof(Elf64_Sym) <= symbols_.size(); at += sizeof(Elf64_Sym)) {
    Elf64_Sym given;
    std::memcpy(&given, &symbols_[at], sizeof given);
    if (ELF64_ST_TYPE(given.st_info) != STT_FUNC || given.st_name >= names_.size() || given.st_value < end ||
        given.st_value >= text_size || given.st_size > text_size - given.st_value)
      continue;
    const std::string_view rest = std::string_view(names_).substr(given.st_name, room);
    found.push_back({std::string(rest.substr(0, rest.find('\0'))), given.st_value, given.st_size});
    room -= found.back().name.size();
    end = given.st_value + given.st_size;
  }
  return found;
}

const LineTable& DebugData::table() const {
  std::call_once(read_, [&] {
    table_ = read_line_table(lines_);
    for (SourceFile& file : table_.files) file.path = runtime::printable(file.path);
    for (std::string& name : table_.names) name = runtime::printable(name);
  });
  return table_;
}

}  // namespace tal::debug
