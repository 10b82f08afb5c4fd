#include "runtime/debug/debugger.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <charconv>
#include <cstdlib>

#include "runtime/debug/dwarf.hpp"
#include "runtime/trusted/loader/process_lock.hpp"
#include "runtime/trusted/printable.hpp"

// gdb finds these two by name. They are weak, because a host may hold another code generator.
extern "C" {
struct DebugDescriptor {
  std::uint32_t version;
  std::uint32_t action;
  tal::debug::DebugEntry* relevant;
  tal::debug::DebugEntry* first;
};
// NOLINTBEGIN(bugprone-reserved-identifier)
[[gnu::weak, gnu::visibility("default")]] DebugDescriptor __jit_debug_descriptor{1, 0, nullptr, nullptr};
[[gnu::weak, gnu::visibility("default"), gnu::noinline]] void __jit_debug_register_code() { asm volatile(""); }
// NOLINTEND(bugprone-reserved-identifier)
}

namespace tal::debug {
namespace {

constexpr const char* perf_map_variable = "TAL_PERF_MAP";

enum class DebugAction : std::uint32_t { Register = 1, Unregister = 2 };

void announce(DebugAction action, DebugEntry& entry) {
  __jit_debug_descriptor.action = static_cast<std::uint32_t>(action);
  __jit_debug_descriptor.relevant = &entry;
  __jit_debug_register_code();
}

bool debugger_is_attached() {
  constexpr std::string_view field = "TracerPid:\t";
  std::array<char, 1024> status{};
  const int file = open("/proc/self/status", O_RDONLY | O_CLOEXEC);
  if (file < 0) return false;
  const std::string_view text(status.data(),
                              static_cast<std::size_t>(std::max<ssize_t>(0, read(file, status.data(), status.size()))));
  close(file);
  const std::size_t at = text.find(field);
  return at != std::string_view::npos && !text.substr(at + field.size()).starts_with('0');
}

// The debugger gets a file of our own making, with the code's real addresses, and never the sender's DWARF.
std::string symbol_file(const DebugData& data, std::span<const Symbol> symbols, runtime::Region text) {
  std::vector<Section> sections{
      {".text", {runtime::pointer_to<char>(text.begin), text.size()}, SHF_ALLOC | SHF_EXECINSTR, 16, text.begin}};
  if (!data.full() || !debugger_is_attached()) return elf_file(sections, symbols);
  const Dwarf dwarf = dwarf_of(data.table(), symbols, text.begin);
  for (const Section& section : dwarf.sections()) sections.push_back(section);
  return elf_file(sections, symbols);
}

std::string hexadecimal(std::uint64_t number) {
  std::array<char, 16> digits{};
  return {digits.data(), std::to_chars(digits.begin(), digits.end(), number, 16).ptr};
}

// A map that can't be written costs only the names.
void add_to_perf_map(std::span<const Symbol> symbols, runtime::Region text) {
  std::string lines;
  for (const Symbol& symbol : symbols)
    lines += hexadecimal(text.begin + symbol.offset) + " " + hexadecimal(symbol.size) + " " +
             runtime::printable(symbol.name) + "\n";
  const std::string path = "/tmp/perf-" + std::to_string(getpid()) + ".map";
  const int file =
      open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC, S_IRUSR | S_IWUSR);
  if (file < 0) return;
  [[maybe_unused]] const ssize_t written = write(file, lines.data(), lines.size());
  close(file);
}

}  // namespace

void ask_for_perf_map() { setenv(perf_map_variable, "1", 1); }

Announcement::Announcement(const DebugData& data, runtime::Region text) {
  const std::vector<Symbol> symbols = data.symbols(text.size());
  if (secure_getenv(perf_map_variable) != nullptr) add_to_perf_map(symbols, text);
  file_ = symbol_file(data, symbols, text);
  const std::lock_guard lock(runtime::process_mutex());
  entry_ = {__jit_debug_descriptor.first, nullptr, file_.data(), file_.size()};
  if (entry_.next != nullptr) entry_.next->previous = &entry_;
  __jit_debug_descriptor.first = &entry_;
  announce(DebugAction::Register, entry_);
}

Announcement::~Announcement() {
  const std::lock_guard lock(runtime::process_mutex());
  if (entry_.next != nullptr) entry_.next->previous = entry_.previous;
  (entry_.previous != nullptr ? entry_.previous->next : __jit_debug_descriptor.first) = entry_.next;
  announce(DebugAction::Unregister, entry_);
}

}  // namespace tal::debug
