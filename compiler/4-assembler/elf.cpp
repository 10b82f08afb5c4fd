// Wraps an object's sections in an ELF file, with the names and source lines that may be stripped.
#include "compiler/4-assembler/assembler.hpp"
#include "compiler/4-assembler/source_lines.hpp"
#include "runtime/debug/dwarf.hpp"
#include "verifier/report/interface.hpp"
#include "verifier/text/printer.hpp"

namespace talc::assembler {
namespace {

// The names are those of the program's listing, and so all differ.
std::vector<tal::debug::Symbol> symbols_of(const tal::NamedProgram& named, const Sections& sections) {
  const tal::Printer printer(named.program, named.names);
  std::vector<tal::debug::Symbol> symbols;
  for (const tal::Span span : sections.blocks)
    symbols.push_back({printer.block(static_cast<tal::BlockId>(symbols.size())), span.begin, span.end - span.begin});
  return symbols;
}

}  // namespace

std::string write_object(tal::NamedProgram& named, const Provenance* provenance) {
  const Sections encoded = encode(named.program);
  const std::vector<tal::debug::Symbol> symbols = symbols_of(named, encoded);
  std::vector<tal::debug::Section> sections{{".text", encoded.text, SHF_ALLOC | SHF_EXECINSTR, 16},
                                            {".rodata", encoded.rodata, SHF_ALLOC, 8},
                                            {".tal.cert", encoded.certificate}};
  const std::string names = tal::write_names(tal::interface_names(named.program, named.names));
  if (!names.empty()) sections.push_back({tal::names_section, names});
  if (provenance == nullptr) return elf_file(sections, symbols);

  const tal::debug::LineTable table = line_table(named.program, encoded, *provenance);
  const std::string lines = write_line_table(table);
  sections.push_back({".tal.lines", lines});
  if (!table.full) return elf_file(sections, symbols);

  const tal::debug::Dwarf dwarf = dwarf_of(table, symbols, 0);
  std::ranges::copy(dwarf.sections(), std::back_inserter(sections));
  return elf_file(sections, symbols);
}

}  // namespace talc::assembler
