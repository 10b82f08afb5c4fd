#include "runtime/explain/debugger.hpp"

#include <elf.h>

#include <array>
#include <cstring>

#include "runtime/trusted/loader/process_lock.hpp"
#include "verifier/trusted/binary/object.hpp"

// gdb finds these two by name. They are weak, because a host may hold another code generator.
extern "C" {
struct DebugDescriptor {
  std::uint32_t version;
  std::uint32_t action;
  tal::runtime::DebugEntry* relevant;
  tal::runtime::DebugEntry* first;
};
// NOLINTBEGIN(bugprone-reserved-identifier)
[[gnu::weak, gnu::visibility("default")]] DebugDescriptor __jit_debug_descriptor{1, 0, nullptr, nullptr};
[[gnu::weak, gnu::visibility("default"), gnu::noinline]] void __jit_debug_register_code() { asm volatile(""); }
// NOLINTEND(bugprone-reserved-identifier)
}

namespace tal::runtime {
namespace {

enum class DebugAction : std::uint32_t { Register = 1, Unregister = 2 };

void announce(DebugAction action, DebugEntry& entry) {
  __jit_debug_descriptor.action = static_cast<std::uint32_t>(action);
  __jit_debug_descriptor.relevant = &entry;
  __jit_debug_register_code();
}

template <class Record>
void append_record(std::string& file, const Record& record) {
  file.append(reinterpret_cast<const char*>(&record), sizeof record);
}

// An ELF file of our own making, with only the function symbols that lie in the text.
std::string symbol_file(const Symbols& symbols, Region text) {
  constexpr std::string_view section_names{"\0.text\0.symtab\0.strtab\0", 23};
  constexpr std::size_t symbols_at = sizeof(Elf64_Ehdr) + 4 * sizeof(Elf64_Shdr);
  std::string file(symbols_at + sizeof(Elf64_Sym), '\0');
  for (std::string_view rest = symbols.table; rest.size() >= sizeof(Elf64_Sym); rest.remove_prefix(sizeof(Elf64_Sym))) {
    Elf64_Sym given;
    std::memcpy(&given, rest.data(), sizeof given);
    if (ELF64_ST_TYPE(given.st_info) != STT_FUNC || given.st_name >= symbols.names.size() ||
        given.st_value >= text.size() || given.st_size > text.size() - given.st_value)
      continue;
    append_record(file,
                  Elf64_Sym{static_cast<Elf64_Word>(section_names.size() + given.st_name),
                            ELF64_ST_INFO(STB_GLOBAL, STT_FUNC), 0, 1, text.begin + given.st_value, given.st_size});
  }
  const std::size_t names_at = file.size();
  file.append(section_names).append(symbols.names).push_back('\0');

  std::string head;
  append_record(head, Elf64_Ehdr{.e_ident = {ELFMAG0, 'E', 'L', 'F', ELFCLASS64, ELFDATA2LSB, EV_CURRENT},
                                 .e_type = ET_EXEC,
                                 .e_machine = EM_X86_64,
                                 .e_version = EV_CURRENT,
                                 .e_shoff = sizeof(Elf64_Ehdr),
                                 .e_ehsize = sizeof(Elf64_Ehdr),
                                 .e_shentsize = sizeof(Elf64_Shdr),
                                 .e_shnum = 4,
                                 .e_shstrndx = 3});
  append_record(head, std::array<Elf64_Shdr, 4>{{
                          {},
                          {1, SHT_NOBITS, SHF_ALLOC | SHF_EXECINSTR, text.begin, 0, text.size(), 0, 0, 16, 0},
                          {7, SHT_SYMTAB, 0, 0, symbols_at, names_at - symbols_at, 3, 1, 8, sizeof(Elf64_Sym)},
                          {15, SHT_STRTAB, 0, 0, names_at, file.size() - names_at, 0, 0, 1, 0},
                      }});
  return file.replace(0, head.size(), head);
}

}  // namespace

Symbols::Symbols(std::string_view file) {
  try {
    names = find_section(file, ".strtab").value_or("");
    table = find_section(file, ".symtab").value_or("");
  } catch (const Refusal&) {
    table.clear();
  }
}

DebugSymbols::DebugSymbols(const Symbols& symbols, Region text) : file_(symbol_file(symbols, text)) {
  const std::lock_guard lock(process_mutex());
  entry_ = {__jit_debug_descriptor.first, nullptr, file_.data(), file_.size()};
  if (entry_.next != nullptr) entry_.next->previous = &entry_;
  __jit_debug_descriptor.first = &entry_;
  announce(DebugAction::Register, entry_);
}

DebugSymbols::~DebugSymbols() {
  const std::lock_guard lock(process_mutex());
  if (entry_.next != nullptr) entry_.next->previous = entry_.previous;
  (entry_.previous != nullptr ? entry_.previous->next : __jit_debug_descriptor.first) = entry_.next;
  announce(DebugAction::Unregister, entry_);
}

}  // namespace tal::runtime
