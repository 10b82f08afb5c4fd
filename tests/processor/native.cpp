#include "tests/processor/native.hpp"

#include <sys/mman.h>

#include <cstring>
#include <stdexcept>

extern "C" {
processor::Registers processor_registers;
void processor_enter(const char* code);
void processor_fell();
void processor_jumped();
}

asm(R"(
  .intel_syntax noprefix
  .pushsection .text
  .lcomm processor_host_stack, 8
  .lcomm processor_code, 8
  .macro processor_each word, vector
    .set place, 0
    .irp name, rax, rcx, rdx, rbx, rsp, rbp, rsi, rdi, r8, r9, r10, r11, r12, r13, r14, r15
      \word \name, place
      .set place, place + 8
    .endr
    .irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
      \vector xmm\n, place
      .set place, place + 16
    .endr
  .endm
  .macro processor_load name, at
    mov \name, [rip + processor_registers + \at]
  .endm
  .macro processor_load_vector name, at
    movups \name, [rip + processor_registers + \at]
  .endm
  .macro processor_save name, at
    mov [rip + processor_registers + \at], \name
  .endm
  .macro processor_save_vector name, at
    movups [rip + processor_registers + \at], \name
  .endm

processor_enter:
  .irp name, rbx, rbp, r12, r13, r14, r15
    push \name
  .endr
  mov [rip + processor_host_stack], rsp
  mov [rip + processor_code], rdi
  push qword ptr [rip + processor_registers + 384]
  popfq
  processor_each processor_load, processor_load_vector
  jmp [rip + processor_code]

.globl processor_refill, processor_allocate, processor_notice
processor_refill:
  push rax
  mov rax, [rsp + 16]
  shl rax, 4
  mov qword ptr [r15 + rax - 104], -1
  pop rax
  call processor_notice
  ret 8
processor_allocate:
  add qword ptr [rsp + 8], 0x10000
processor_notice:
  mov qword ptr [rip + processor_registers + 392], 1
  ret

processor_jumped:
  mov qword ptr [rip + processor_registers + 392], 1
processor_fell:
  processor_each processor_save, processor_save_vector
  mov rsp, [rip + processor_host_stack]
  .irp name, r15, r14, r13, r12, rbp, rbx
    pop \name
  .endr
  ret
  .popsection
  .att_syntax
)");

namespace processor {
namespace {

// jmp [rip], and the address
void write_jump(char* at, void (*target)()) {
  constexpr std::array<char, 6> jump{'\xFF', '\x25'};
  std::memcpy(at, jump.data(), jump.size());
  std::memcpy(at + jump.size(), static_cast<const void*>(&target), sizeof target);
}

}  // namespace

Native::Native(std::string_view constants)
    : pages_(static_cast<char*>(
          mmap(nullptr, 2 * page, PROT_READ | PROT_WRITE | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0))) {
  if (pages_ == MAP_FAILED) throw std::runtime_error("no memory can be mapped for code");
  constants.copy(pages_ + page, page);
}

Native::~Native() { munmap(pages_, 2 * page); }

Registers Native::run(std::string_view bytes, std::size_t end, const Registers& before) {
  bytes.copy(pages_, bytes.size());
  write_jump(pages_ + end, processor_fell);
  write_jump(pages_ + end + jump_distance, processor_jumped);
  processor_registers = before;
  processor_enter(pages_);
  return processor_registers;
}

}  // namespace processor
