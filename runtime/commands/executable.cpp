#include "runtime/commands/executable.hpp"

#include <elf.h>
#include <sys/auxv.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <vector>

#include "runtime/trusted/memory.hpp"
#include "verifier/source/diagnostic.hpp"
#include "verifier/source/files.hpp"

namespace tal::runtime {
namespace {

std::string runner_path() {
  for (const char* const self : {"/proc/self/exe", pointer_to<const char>(getauxval(AT_EXECFN))}) {
    const std::unique_ptr<char, void (*)(void*)> real(realpath(self, nullptr), std::free);
    if (real == nullptr) continue;
    const std::string path = real.get();
    return path.substr(0, path.rfind('/') + 1) + TAL_RUNNER_FROM_BIN;
  }
  throw FileError("tal-runner: can't tell where this program is installed");
}

}  // namespace

// A note's entry in the table of segments, which nothing needs, makes room for the object's.
std::string make_executable(std::string_view object, const Permissions& permissions) {
  const std::string carried = packed(permissions).append(object);
  const std::string path = runner_path();
  std::string file = read_file(path);
  const auto damaged = [&] { return FileError(tal::printable(path) + ": this is not the runner; install it again"); };

  Elf64_Ehdr header;
  if (file.size() < sizeof header || !file.starts_with(ELFMAG)) throw damaged();
  std::memcpy(&header, file.data(), sizeof header);
  std::vector<Elf64_Phdr> segments(header.e_phnum);
  const std::size_t table_size = segments.size() * sizeof(Elf64_Phdr);
  if (segments.empty() || header.e_phoff > file.size() || table_size > file.size() - header.e_phoff) throw damaged();
  std::memcpy(segments.data(), &file[header.e_phoff], table_size);

  const auto note = std::ranges::find(segments, Elf64_Word{PT_NOTE}, &Elf64_Phdr::p_type);
  if (note == segments.end()) throw damaged();
  segments.erase(note);
  Word address = 0;
  for (const Elf64_Phdr& segment : segments) address = std::max(address, segment.p_vaddr + segment.p_memsz);
  address = round_up(address, system_page);
  file.resize(round_up(file.size(), system_page));
  segments.push_back(
      {PT_LOAD, PF_R | object_segment, file.size(), address, address, carried.size(), carried.size(), system_page});
  std::memcpy(&file[header.e_phoff], segments.data(), table_size);
  return file.append(carried);
}

}  // namespace tal::runtime
