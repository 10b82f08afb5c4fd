#include "runtime/debug/elf_file.hpp"

#include <vector>

namespace tal::debug {
namespace {

constexpr std::uint16_t text_section = 1;

class ElfWriter {
 public:
  void add(const Section& section, std::uint32_t type = SHT_PROGBITS) {
    const std::uint32_t name = add_name(section.name);
    const std::string_view contents = type == SHT_STRTAB ? names_ : section.contents;
    align(section.alignment);
    headers_.push_back({name, section.address != 0 ? SHT_NOBITS : type, section.flags, section.address, file_.size(),
                        contents.size(), 0, 0, section.alignment, 0});
    if (section.address == 0) file_ += contents;
  }

  // One table holds the names of symbols and sections, its own included. It follows the symbols, and comes last.
  void add_symbols(std::span<const Symbol> symbols) {
    const std::uint64_t base = headers_[text_section].sh_addr;
    const unsigned binding = base == 0 ? STB_LOCAL : STB_GLOBAL;
    std::string table(sizeof(Elf64_Sym), '\0');
    for (const Symbol& symbol : symbols) {
      append_plain(table, Elf64_Sym{add_name(symbol.name), static_cast<unsigned char>(ELF64_ST_INFO(binding, STT_FUNC)),
                                    STV_DEFAULT, text_section, base + symbol.offset, symbol.size});
    }
    add({".symtab", table, 0, 8}, SHT_SYMTAB);
    headers_.back().sh_link = static_cast<std::uint32_t>(headers_.size());
    headers_.back().sh_info = static_cast<std::uint32_t>(base == 0 ? symbols.size() + 1 : 1);
    headers_.back().sh_entsize = sizeof(Elf64_Sym);
    add({".strtab"}, SHT_STRTAB);
  }

  std::string finish() && {
    align(8);
    Elf64_Ehdr header{{ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS64, ELFDATA2LSB, EV_CURRENT}};
    header.e_type = headers_[text_section].sh_addr == 0 ? ET_REL : ET_EXEC;
    header.e_machine = EM_X86_64;
    header.e_version = EV_CURRENT;
    header.e_shoff = file_.size();
    header.e_ehsize = sizeof(Elf64_Ehdr);
    header.e_shentsize = sizeof(Elf64_Shdr);
    header.e_shnum = static_cast<std::uint16_t>(headers_.size());
    header.e_shstrndx = static_cast<std::uint16_t>(headers_.size() - 1);
    std::string start;
    append_plain(start, header);
    file_.replace(0, start.size(), start);
    for (const Elf64_Shdr& each : headers_) append_plain(file_, each);
    return std::move(file_);
  }

 private:
  void align(std::size_t boundary) { file_.resize((file_.size() + boundary - 1) / boundary * boundary); }

  std::uint32_t add_name(std::string_view name) {
    const auto offset = static_cast<std::uint32_t>(names_.size());
    names_.append(name).push_back('\0');
    return offset;
  }

  std::string file_ = std::string(sizeof(Elf64_Ehdr), '\0');
  std::string names_ = std::string(1, '\0');
  std::vector<Elf64_Shdr> headers_{Elf64_Shdr{}};
};

}  // namespace

std::string elf_file(std::span<const Section> sections, std::span<const Symbol> symbols) {
  ElfWriter writer;
  for (const Section& section : sections) writer.add(section);
  writer.add_symbols(symbols);
  return std::move(writer).finish();
}

}  // namespace tal::debug
