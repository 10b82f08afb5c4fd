// Wraps an object's sections in an ELF file, with the names and source lines that may be stripped.
#include <elf.h>
#include <fmt/format.h>

#include <array>
#include <bit>
#include <map>

#include "compiler/4-assembler/assembler.hpp"
#include "compiler/4-assembler/encode.hpp"
#include "verifier/source/diagnostic.hpp"

namespace talc::assembler {
namespace {

enum SectionNumber : std::uint16_t { text_section = 1, names_section = 5 };

template <class Plain>
std::string bytes_of(const Plain& value) {
  const auto bytes = std::bit_cast<std::array<char, sizeof value>>(value);
  return {bytes.begin(), bytes.end()};
}

std::uint32_t add_name(std::string& names, std::string_view name) {
  const auto offset = static_cast<std::uint32_t>(names.size());
  names.append(name).push_back('\0');
  return offset;
}

std::string symbol_table(const Sections& sections, const tal::Names& names, std::string& strings) {
  std::string table = bytes_of(Elf64_Sym{});
  for (std::size_t i = 0; i < sections.blocks.size(); ++i) {
    const bool named = i < names.blocks.size() && !names.blocks[i].name.empty();
    const tal::Span span = sections.blocks[i];
    table += bytes_of(Elf64_Sym{add_name(strings, named ? names.blocks[i].name : fmt::format("block{}", i)),
                                ELF64_ST_INFO(STB_LOCAL, STT_FUNC), STV_DEFAULT, text_section, span.begin,
                                span.end - span.begin});
  }
  return table;
}

// "file N PATH" for each source, then "OFFSET N LINE" wherever the line changes.
std::string line_table(const Sections& sections, const tal::SourceMap& sources) {
  std::map<const tal::Source*, std::size_t> numbers;
  std::string files;
  std::string lines;
  tal::Location last;
  for (const Origin& origin : sections.origins) {
    const tal::Location place = sources.locate(origin.span.begin);
    if (place.source == nullptr || (place.source == last.source && place.line == last.line)) continue;
    last = place;
    const auto [entry, added] = numbers.emplace(place.source, numbers.size());
    if (added) files += fmt::format("file {} {}\n", entry->second, tal::printable(place.source->path));
    fmt::format_to(std::back_inserter(lines), "{} {} {}\n", origin.offset, entry->second, place.line);
  }
  return files + lines;
}

}  // namespace

std::string write_object(tal::NamedProgram& named, const tal::SourceMap* sources) {
  const Sections sections = encode(named.program);
  std::string names(1, '\0');
  const std::string symbols = symbol_table(sections, named.names, names);

  std::string file(sizeof(Elf64_Ehdr), '\0');
  std::vector<Elf64_Shdr> headers(1);
  const auto add = [&](std::uint32_t name, std::uint32_t type, std::uint64_t flags, std::string_view contents,
                       std::size_t alignment) {
    file.resize((file.size() + alignment - 1) / alignment * alignment);
    headers.push_back({name, type, flags, 0, file.size(), contents.size(), 0, 0, alignment, 0});
    file += contents;
  };
  const auto name = [&](std::string_view text) { return add_name(names, text); };
  add(name(".text"), SHT_PROGBITS, SHF_ALLOC | SHF_EXECINSTR, sections.text, 16);
  add(name(".rodata"), SHT_PROGBITS, SHF_ALLOC, sections.rodata, 8);
  add(name(".tal.cert"), SHT_PROGBITS, 0, sections.certificate, 1);
  add(name(".symtab"), SHT_SYMTAB, 0, symbols, 8);
  headers.back().sh_link = names_section;
  headers.back().sh_info = static_cast<std::uint32_t>(symbols.size() / sizeof(Elf64_Sym));
  headers.back().sh_entsize = sizeof(Elf64_Sym);
  // One table holds the names of symbols and sections, its own included.
  const std::array later{name(".strtab"), name(".tal.lines")};
  add(later[0], SHT_STRTAB, 0, names, 1);
  if (sources != nullptr) add(later[1], SHT_PROGBITS, 0, line_table(sections, *sources), 1);

  file.resize((file.size() + 7) / 8 * 8);
  Elf64_Ehdr header{
      {ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS64, ELFDATA2LSB, EV_CURRENT}, ET_REL, EM_X86_64, EV_CURRENT};
  header.e_shoff = file.size();
  header.e_ehsize = sizeof(Elf64_Ehdr);
  header.e_shentsize = sizeof(Elf64_Shdr);
  header.e_shnum = static_cast<std::uint16_t>(headers.size());
  header.e_shstrndx = names_section;
  file.replace(0, sizeof header, bytes_of(header));
  for (const Elf64_Shdr& each : headers) file += bytes_of(each);
  return file;
}

}  // namespace talc::assembler
