#include "runtime/trusted/loader/sandbox.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include "runtime/trusted/loader/context.hpp"
#include "runtime/trusted/loader/signals.hpp"

namespace tal::runtime {
namespace {

constexpr std::size_t floor_bytes = 16 * system_page;
constexpr std::size_t reserve_bytes = round_up(abi::stack_guard, system_page) + megabyte;
// The most that the kernel pushes to deliver a signal.
constexpr std::size_t signal_frame_bytes = 4 * system_page;
// This much at the top stays in small pages, and stays resident.
constexpr std::size_t shallow_bytes = 64 * system_page;

// Writes the code, and int3 to the end of its page, with write(offset, bytes).
template <class Write>
bool write_code(std::string_view code, Write write) {
  static const std::string traps(system_page, '\xCC');
  return write(0, code) &&
         write(code.size(), std::string_view(traps).substr(0, rodata_offset(code.size()) - code.size()));
}

// Where a policy forbids making memory executable, a new mapping of a file still may be. None is ever writable.
bool map_from_file(std::string_view code, Region text) {
  rlimit largest{};
  if (getrlimit(RLIMIT_FSIZE, &largest) != 0 || largest.rlim_cur < text.size()) return false;
  const int file = memfd_create("tal", MFD_CLOEXEC);
  if (file < 0) return false;
  const auto write = [&](std::size_t offset, std::string_view bytes) {
    return pwrite(file, bytes.data(), bytes.size(), static_cast<off_t>(offset)) == std::ssize(bytes);
  };
  const bool mapped = write_code(code, write) && mmap(pointer_to(text.begin), text.size(), PROT_READ | PROT_EXEC,
                                                      MAP_PRIVATE | MAP_FIXED, file, 0) != MAP_FAILED;
  close(file);
  return mapped;
}

}  // namespace

Sandbox::Sandbox(const Module& module, std::size_t stack_bytes, const Deadline& deadline)
    : code_(module.object().text),
      deadline_(deadline),
      mapping_(floor_bytes + reserve_bytes + stack_bytes + code_.size() + module.object().program.constants.size() +
               3 * system_page) {
  const std::string& constants = module.object().program.constants;
  const Region whole = mapping_.whole();
  mapping_.carve(floor_bytes);
  reserve_ = mapping_.carve(reserve_bytes);
  stack_ = mapping_.carve(round_up(stack_bytes, system_page));
  text_ = mapping_.carve(rodata_offset(code_.size()));
  constants_ = {text_.end, whole.end};

  // The advice sets these apart from their neighbours for good. So no later change of rights
  // needs a new entry in the process's list of mappings, which may be full by then.
  need_mapped(Region{module.metered() ? reserve_.begin : stack_.begin, whole.end}.protect(PROT_READ | PROT_WRITE));
  need_mapped(madvise(pointer_to(text_.begin), text_.size(), MADV_RANDOM) == 0);
  if (stack_.size() > 2 * huge_page) Region{whole.begin, stack_.end - shallow_bytes}.prefer_huge_pages();

  write_code(code_, [&](std::size_t offset, std::string_view bytes) {
    bytes.copy(pointer_to<char>(text_.begin + offset), bytes.size());
    return true;
  });
  constants.copy(pointer_to<char>(constants_.begin), constants.size());
  need_mapped(constants_.protect(PROT_READ));
  reopen();
}

bool Sandbox::open_code() const { return text_.protect(PROT_READ | PROT_EXEC) || map_from_file(code_, text_); }

// Not PROT_READ, which some processes take to allow execution. The fault has to reach our handler, whoever has
// replaced it since.
void Sandbox::close_code() {
  if (reclaim_faults() && text_.protect(PROT_NONE)) closed_ = true;
}

void Sandbox::reopen() {
  if (reserve_lent_) need_mapped(reserve_.protect(PROT_NONE));
  reserve_lent_ = false;
  closed_ = false;
  if (open_code()) return;
  closed_ = true;
  throw SystemRefusal(errno == ENOMEM ? SystemRefusal::Step::Map : SystemRefusal::Step::Execute);
}

// For a fault in the guest or a gate. Nothing if the guest should go on.
std::optional<Reason> Sandbox::judge(int signal, const siginfo_t& info, Position at) const {
  if (signal != SIGSEGV) return Reason::Fault;
  const Word address = address_of(info.si_addr);
  // The kernel sends SI_KERNEL when a signal's frame does not fit.
  const bool no_room =
      info.si_code == SI_KERNEL && at.rsp < stack_.begin + signal_frame_bytes && at.rsp >= reserve_.begin;
  if (no_room || reserve_.holds(address) || reserve_lent_) return Reason::Stack;
  if (!text_.holds(address) || address - at.rip > 15) return Reason::Fault;
  // The code may have been closed for an earlier call. Asking again afterwards misses no one who closes it meanwhile.
  if (deadline_.passed() || !open_code() || deadline_.passed()) return Reason::Time;
  return std::nullopt;
}

bool Sandbox::handle(int signal, const siginfo_t& info, ucontext_t& machine, Word r15) {
  greg_t* const registers = machine.uc_mcontext.gregs;
  const Position at{static_cast<Word>(registers[REG_RIP]), static_cast<Word>(registers[REG_RSP])};
  const Word address = address_of(info.si_addr);
  const Region gates{reinterpret_cast<Word>(&tal_gates_begin), reinterpret_cast<Word>(&tal_gates_end)};
  const bool on_guest_stack = Region{reserve_.begin, stack_.end + 1}.holds(at.rsp);
  const bool astray = signal == SIGSEGV && address == at.rip && static_cast<Word>(registers[REG_R15]) == r15;

  if (on_guest_stack && (text_.holds(at.rip) || gates.holds(at.rip) || astray)) {
    const std::optional<Reason> reason = judge(signal, info, at);
    if (!reason) return true;
    reason_ = *reason;
    signal_ = signal;
    position_ = at;
    registers[REG_R15] = static_cast<greg_t>(r15);
    registers[REG_RIP] = reinterpret_cast<greg_t>(&tal_abandon);
    return true;
  }
  const bool needs_reserve = reserve_.holds(address) || (info.si_code == SI_KERNEL && on_guest_stack &&
                                                         at.rsp < stack_.begin + signal_frame_bytes);
  if (signal != SIGSEGV || !needs_reserve || reserve_lent_.exchange(true)) return false;
  closed_ = true;
  return text_.protect(PROT_NONE) && reserve_.protect(PROT_READ | PROT_WRITE);
}

Stop Sandbox::overflow() const {
  return {Reason::Stack,
          "stack overflow: the stack is limited to " + std::to_string(divide_up(stack_.size(), megabyte)) + " MB"};
}

Stop Sandbox::cause() const {
  if (reason_ == Reason::Time && !deadline_.passed()) throw SystemRefusal(SystemRefusal::Step::Execute);
  if (reason_ != Reason::Fault) return reason_ == Reason::Time ? deadline_.stop() : overflow();
  const Word rip = position_.rip;
  const std::string where = text_.holds(rip) ? "at .text+" + std::to_string(rip - text_.begin) : "outside .text";
  return {Reason::Fault, "machine fault (signal " + std::to_string(signal_) + ") " + where};
}

void Sandbox::give_stack_back() const {
  if (stack_.size() > shallow_bytes) static_cast<void>(Region{reserve_.begin, stack_.end - shallow_bytes}.give_back());
}

}  // namespace tal::runtime
