// The only ways between a guest's code and ours. context.hpp declares them.
#include "runtime/trusted/loader/offsets.h"

        .intel_syntax noprefix
        .text

.macro  entry name
        .p2align 4
        .globl \name
        .hidden \name
        .type \name, @function
\name:
.endm

// A gate's first instruction. A debugger can see the way back to the guest from there, and so can step over the call.
.macro  first instruction:vararg
        .cfi_def_cfa rsp, 8
        .cfi_offset rip, -8
        \instruction
        .cfi_undefined rip
.endm

// Apply `move` to r1 … r13, and to ft and f1 … f15, with their places from `base + start` on.
.macro  each_word move, base
        .set place, 8
        .irp reg, rax, rdi, rsi, rdx, rcx, r8, r9, r10, rbx, rbp, r12, r13, r14
        \move mov, \reg, \base
        .set place, place + 8
        .endr
.endm
.macro  each_float move, op, base, start
        .set place, \start
        .irp n, 15, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14
        \move \op, xmm\n, \base
        .set place, place + 8
        .endr
.endm
.macro  load op, reg, base
        \op \reg, [\base + place]
.endm
.macro  store op, reg, base
        \op [\base + place], \reg
.endm

// Calls function(instance, the guest's rsp, rdx) on the host's stack, and comes back if it gives true.
.macro  on_host_stack function
        mov rsi, rsp
        mov [r15 + TAL_GUEST_STACK], rsp
        mov rsp, [r15 + TAL_HOST_STACK]
        mov rdi, [r15 + TAL_INSTANCE]
        call \function
        test al, al
        jz tal_abandon
        mov rsp, [r15 + TAL_GUEST_STACK]
.endm

#define DEFAULT_MXCSR 0x1F80
#define MXCSR_CONTROL 0xFFC0

// Its frame: the host's MXCSR, a mark if that has to be restored, and its x87 modes.
entry tal_enter
        .cfi_startproc
        stmxcsr [rsp - 56]
        .irp reg, rbx, rbp, r12, r13, r14, r15
        push \reg
        .cfi_adjust_cfa_offset 8
        .cfi_rel_offset \reg, 0
        .endr
        sub rsp, 8
        .cfi_adjust_cfa_offset 8
        mov r15, rdi
        mov [r15 + TAL_HOST_STACK], rsp
        // Guests round to nearest and mask every float exception, whatever the host does.
        mov eax, [rsp]
        and eax, MXCSR_CONTROL
        xor eax, DEFAULT_MXCSR
        mov [rsp + 4], eax
        jz 1f
        ldmxcsr [rip + default_mxcsr]
        fnstcw [rsp + 6]
        fldcw [rip + default_x87]
1:      mov [r15 + TAL_RESULTS], rsi
        mov r11, rdx
        test cl, cl
        jz 2f
        each_float load, movsd, r11, 8*16
2:      each_word load, r11
        .cfi_undefined rip
entry tal_gates_begin
        mov rsp, [r15 + TAL_GUEST_STACK]
        call [r15 + TAL_RESULTS]
        mov [r15 + TAL_RESULTS], rax
        movsd [r15 + TAL_RESULTS + 8], xmm0
        setc al
.Lleave:
        mov rsp, [r15 + TAL_HOST_STACK]
        cmp dword ptr [rsp + 4], 0
        je 1f
        ldmxcsr [rsp]
        fldcw [rsp + 6]
1:      add rsp, 8
        .irp reg, r15, r14, r13, r12, rbp, rbx
        pop \reg
        .endr
        ret

entry tal_abandon
        mov eax, 2
        jmp .Lleave

// Moves to the span's next run if there is one, as Heap::refill would.
entry tal_refill_gate
        first push rax
        push rcx
        push rdx
        push rsi
        mov ecx, [rsp + 40]
        mov rsi, [r15 + TAL_NEXT_RUNS]
        mov rax, [rsi + 8 * rcx]
        test rax, rax
        jz 1f
        mov rdx, [rax]
        shr rdx, 16
        mov [rsi + 8 * rcx], rdx
        movzx edx, word ptr [rax]
        lea rdx, [rax + 8 * rdx]
        lea esi, [rcx + rcx]
        mov [r15 + 8 * rsi + TAL_CURSORS + 8], rdx
        or ecx, 1
        lea ecx, [4 * rcx + 4]
        sub rax, rcx
        mov [r15 + 8 * rsi + TAL_CURSORS], rax
1:      pop rsi
        pop rdx
        pop rcx
        pop rax
        jz 2f
        ret 8
2:      push TAL_GATE_REFILL
        jmp .Lgate

entry tal_host_gate
        first push rax
        mov rax, [r15 + TAL_PURE_IMPORTS]
        mov rax, [rax + 8 * r11]
        test rax, rax
        jz 1f
        lea rbx, [rsp + 8]
        mov rsp, [r15 + TAL_HOST_STACK]
        call rax
        mov rsp, rbx
        clc
        ret
1:      pop rax
        push TAL_GATE_HOST
        jmp .Lgate

.macro  plain_gate name, gate
entry \name
        first push \gate
        jmp .Lgate
.endm
plain_gate tal_halt_gate, TAL_GATE_HALT
plain_gate tal_uncaught_gate, TAL_GATE_UNCAUGHT
plain_gate tal_refuel_gate, TAL_GATE_REFUEL
plain_gate tal_stack_full_gate, TAL_GATE_STACK_FULL

entry tal_allocate_gate
        first push TAL_GATE_ALLOCATE
// Completes a GateFrame, and afterwards takes every register back from it.
.Lgate:
        sub rsp, 8 * 48
        mov [rsp], r11
        each_word store, rsp
        each_float store, movsd, rsp, 8*16
        cmp qword ptr [rsp + 8 * 48], TAL_GATE_HOST
        je .Lhost
        each_float store, movhps, rsp, 8*32
        on_host_stack tal_on_gate
        each_word load, rsp
        each_float load, movsd, rsp, 8*16
        each_float load, movhps, rsp, 8*32
        mov r11, [rsp]
        cmp qword ptr [rsp + 8 * 48], TAL_GATE_REFILL
        lea rsp, [rsp + 8 * 49]
        clc
        je 1f
        ret
1:      ret 8
// No register but the result outlives a call.
.Lhost:
        on_host_stack tal_on_gate
        mov rax, [rsp + 8]
        movsd xmm0, [rsp + 8 * 17]
        add rsp, 8 * 49
        ret

entry tal_service_gates
        .set service, 0
        .rept TAL_SERVICE_COUNT
        .balign TAL_SERVICE_GATE_SIZE
        first mov r11d, service
        jmp .Lservice
        .set service, service + 1
        .endr
.Lservice:
        .irp reg, rcx, rdx, rsi, rdi, rax
        push \reg
        .endr
        mov edx, r11d
        on_host_stack tal_on_service
        mov rax, [rsp]
        add rsp, 40
        clc
        ret
        .cfi_endproc

entry tal_gates_end

        .section .rodata
        .p2align 2
default_mxcsr:
        .long DEFAULT_MXCSR
// The C library takes its rounding from here.
default_x87:
        .short 0x037F

        .section .note.GNU-stack, "", @progbits
