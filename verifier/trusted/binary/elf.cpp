// The little of ELF that loading needs: finding a section by name.
#include <elf.h>

#include "verifier/trusted/binary/object.hpp"
#include "verifier/trusted/binary/reader.hpp"

namespace tal {
namespace {

Reader reader_at(std::string_view bytes, std::uint64_t offset) {
  Reader reader(bytes, Premise::ElfSections);
  reader.bytes(offset);
  return reader;
}

}  // namespace

std::optional<std::string_view> find_section(std::string_view file, std::string_view name) {
  const auto header = Reader(file, Premise::ElfHeader).fixed<Elf64_Ehdr>();
  require(file.starts_with(ELFMAG) && header.e_ident[EI_CLASS] == ELFCLASS64 &&
              header.e_ident[EI_DATA] == ELFDATA2LSB && header.e_type == ET_REL && header.e_machine == EM_X86_64 &&
              header.e_shentsize == sizeof(Elf64_Shdr),
          Premise::ElfHeader);
  const std::string_view table = reader_at(file, header.e_shoff).bytes(header.e_shnum * sizeof(Elf64_Shdr));
  const auto section = [&](std::size_t i) { return reader_at(table, i * sizeof(Elf64_Shdr)).fixed<Elf64_Shdr>(); };
  const auto contents = [&](const Elf64_Shdr& entry) { return reader_at(file, entry.sh_offset).bytes(entry.sh_size); };
  const std::string_view names = contents(section(header.e_shstrndx));

  std::optional<std::string_view> found;
  bool relocated = false;
  for (std::size_t i = 0; i < header.e_shnum; ++i) {
    const Elf64_Shdr entry = section(i);
    relocated = relocated || entry.sh_type == SHT_RELA || entry.sh_type == SHT_REL;
    const std::string_view own = reader_at(names, entry.sh_name).rest();
    if (own.size() <= name.size() || !own.starts_with(name) || own[name.size()] != '\0') continue;
    require(!found && entry.sh_type != SHT_NOBITS, Premise::ElfSections);
    found = contents(entry);
  }
  // An ordinary object has relocations and no certificate; the missing section says more.
  require(!found || !relocated, Premise::ElfNoRelocations);
  return found;
}

}  // namespace tal
