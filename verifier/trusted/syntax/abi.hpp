// What checked code and the runtime agree on: the context block, which r15 points into.
#pragma once

#include <array>
#include <cstdint>

#include "verifier/trusted/syntax/instructions.hpp"

namespace tal::abi {

constexpr std::uint32_t format_version = 2;

// No array, string or bytes is longer.
constexpr std::int64_t max_length = std::int64_t{1} << 47U;

// The x86-64 number of rt, r1, …, r13: r11, rax, rdi, rsi, rdx, rcx, r8, r9, r10, rbx, rbp, r12, r13,
// r14. Register fN is xmm(N - 1), ft is xmm15, and slot sN is [rsp + 8N].
constexpr std::array<std::uint8_t, machine_words + 1> hardware{11, 0, 7, 6, 2, 1, 8, 9, 10, 3, 5, 12, 13, 14};

// Every return leaves the carry flag clear, or set if it raises. Checked code keeps nothing below
// rsp and does not align it. It touches the stack at least once in every `stack_guard` bytes.
constexpr std::uint32_t stack_guard = 8 * max_slots + 4096;

// After a store that may write a pointer, the byte at [r15 + cards] + (address >> card_shift) is set
// to 1. The address is that of the word written, in the heap or in a static.
constexpr std::int32_t cards = -128;
constexpr unsigned card_shift = 9;

// Objects of up to `max_small` words are allocated inline. A size class has a cursor (the last cell
// given out) and a limit (the end of its run of free cells):
//   retry: mov rd, [cursor]; add rd, 8 × words; cmp rd, [limit]; jae slow; mov [cursor], rd
//   slow:  push class; call [refill]; jmp retry
// `refill` keeps every register but the flags, and returns with `ret 8`.
constexpr std::int32_t refill = -120;
constexpr std::uint32_t max_small = 16;
constexpr std::uint32_t size_classes = 2 * max_small;
constexpr std::uint32_t size_class(std::uint32_t words, bool scanned) { return 2 * (words - 1) + (scanned ? 0 : 1); }
constexpr std::int32_t cursor(std::uint32_t size_class) { return -112 + 16 * static_cast<std::int32_t>(size_class); }
constexpr std::int32_t limit(std::uint32_t size_class) { return cursor(size_class) + 8; }

// Larger tuples: push words; call [allocate]; pop rd. It keeps every register but the flags, and
// replaces the pushed word by the address of a young, scanned object.
constexpr std::int32_t allocate = 400;
constexpr std::uint32_t max_tuple = 1U << 20U;

// mov r11d, n; call [entry]. For `host`, n is the import; for the other two, which do not return, it
// is the index of r1's type in the certificate's table.
constexpr std::int32_t host = 408;
constexpr std::int32_t halt = 416;
constexpr std::int32_t uncaught = 424;
// call [service(s)], with arguments from r1 on. These and `host` may clobber all but r15 and rsp.
constexpr std::int32_t service(Service which) { return 432 + 8 * static_cast<std::int32_t>(which); }

// In a metered object:
//   meter: sub [fuel], n; js slow; back:           slow: call [refuel]; jmp back
//   probe: cmp rsp, [stack_limit]; jb slow; back:  slow: call [stack_full]; jmp back
// `refuel` keeps every register but the flags, or ends the call; `stack_full` always ends it. Checked code
// uses less than `stack_guard` bytes below the limit. A gate that keeps registers keeps all 128 bits of each XMM.
constexpr std::int32_t fuel = 736;
constexpr std::int32_t stack_limit = 744;
constexpr std::int32_t refuel = 752;
constexpr std::int32_t stack_full = 760;
// An instruction costs one unit of fuel. A block starts with this many in hand, which whoever enters it has paid.
constexpr std::uint32_t entry_fuel = 16;
// No more than this stays in hand during a call.
constexpr std::uint32_t kept_fuel = 64;

// From here: the overflow registers, then the jump tables' addresses, then the statics, as the
// object's Layout says. Checked code never touches the context outside what this file names.
constexpr std::int32_t overflow = 1024;

}  // namespace tal::abi
