#include "runtime/trusted/loader/sandbox.hpp"

#include <cstring>

#include "runtime/trusted/loader/context.hpp"

namespace tal::runtime {
namespace {

constexpr std::size_t floor_bytes = 16 * system_page;
constexpr std::size_t reserve_bytes = round_up(abi::stack_guard, system_page) + megabyte;
// The most that the kernel pushes to deliver a signal.
constexpr std::size_t signal_frame_bytes = 4 * system_page;
// This much at the top stays in small pages, and stays resident.
constexpr std::size_t shallow_bytes = 64 * system_page;
constexpr int trapping_byte = 0xCC;

void must(bool done) {
  if (!done) throw std::bad_alloc();
}

}  // namespace

Sandbox::Sandbox(const Object& object, std::size_t stack_bytes)
    : mapping_(floor_bytes + reserve_bytes + stack_bytes + object.text.size() + object.program.constants.size() +
               3 * system_page) {
  const std::string& constants = object.program.constants;
  const Region floor = mapping_.carve(floor_bytes);
  reserve_ = mapping_.carve(reserve_bytes);
  stack_ = mapping_.carve(round_up(stack_bytes, system_page));
  text_ = mapping_.carve(rodata_offset(object.text.size()));
  constants_ = mapping_.carve(round_up(constants.size(), system_page));

  std::memcpy(pointer_to(text_.begin), object.text.data(), object.text.size());
  std::memset(pointer_to(text_.begin + object.text.size()), trapping_byte, text_.size() - object.text.size());
  std::memcpy(pointer_to(constants_.begin), constants.data(), constants.size());
  must(text_.protect(PROT_READ | PROT_EXEC) && constants_.protect(PROT_READ) &&
       Region{floor.begin, reserve_.end}.protect(PROT_NONE));
  if (stack_.size() > 2 * huge_page) Region{stack_.begin, stack_.end - shallow_bytes}.prefer_huge_pages();
}

// For a fault in the guest or a gate. Nothing if the guest should go on.
std::optional<Reason> Sandbox::judge(int signal, const siginfo_t& info, Word rip, Word rsp) const {
  if (signal != SIGSEGV) return Reason::Fault;
  const Word address = address_of(info.si_addr);
  // The kernel sends SI_KERNEL when a signal's frame does not fit.
  const bool no_room = info.si_code == SI_KERNEL && rsp < stack_.begin + signal_frame_bytes && rsp >= reserve_.begin;
  if (no_room || reserve_.holds(address) || reserve_lent_) return Reason::Stack;
  if (!text_.holds(address) || address - rip > 15) return Reason::Fault;
  if (deadline.passed()) return Reason::Time;
  // The interruption was meant for an earlier call.
  return text_.protect(PROT_READ | PROT_EXEC) ? std::nullopt : std::optional(Reason::Fault);
}

bool Sandbox::handle(int signal, const siginfo_t& info, ucontext_t& machine, Word r15) {
  greg_t* const registers = machine.uc_mcontext.gregs;
  const auto rip = static_cast<Word>(registers[REG_RIP]);
  const auto rsp = static_cast<Word>(registers[REG_RSP]);
  const Word address = address_of(info.si_addr);
  const Region gates{reinterpret_cast<Word>(&tal_gates_begin), reinterpret_cast<Word>(&tal_gates_end)};
  const bool on_guest_stack = Region{reserve_.begin, stack_.end + 1}.holds(rsp);
  const bool astray = signal == SIGSEGV && address == rip && static_cast<Word>(registers[REG_R15]) == r15;

  if (on_guest_stack && (text_.holds(rip) || gates.holds(rip) || astray)) {
    const std::optional<Reason> reason = judge(signal, info, rip, rsp);
    if (!reason) return true;
    reason_ = *reason;
    signal_ = signal;
    rip_ = rip;
    registers[REG_R15] = static_cast<greg_t>(r15);
    registers[REG_RIP] = reinterpret_cast<greg_t>(&tal_abandon);
    return true;
  }
  const bool needs_reserve = reserve_.holds(address) ||
                             (info.si_code == SI_KERNEL && on_guest_stack && rsp < stack_.begin + signal_frame_bytes);
  if (signal != SIGSEGV || !needs_reserve || reserve_lent_.exchange(true)) return false;
  return text_.protect(PROT_READ) && reserve_.protect(PROT_READ | PROT_WRITE);
}

Stop Sandbox::cause() const {
  if (reason_ == Reason::Time) return Deadline::stop();
  if (reason_ == Reason::Stack) {
    return {Reason::Stack,
            "stack overflow: the stack is limited to " + std::to_string(divide_up(stack_.size(), megabyte)) + " MB"};
  }
  const std::string where = text_.holds(rip_) ? "at .text+" + std::to_string(rip_ - text_.begin) : "outside .text";
  return {Reason::Fault, "machine fault (signal " + std::to_string(signal_) + ") " + where};
}

// If the reserve can't be closed it stays lent, and the code stays stopped.
void Sandbox::reset_stack() {
  if (reserve_lent_ && reserve_.protect(PROT_NONE)) reserve_lent_ = false;
  if (stack_.size() > shallow_bytes) static_cast<void>(Region{reserve_.begin, stack_.end - shallow_bytes}.give_back());
}

}  // namespace tal::runtime
