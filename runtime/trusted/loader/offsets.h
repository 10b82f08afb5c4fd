/* Numbers that gates.S and the C++ share. context.hpp checks them against the structs. */
#pragma once

/* In bytes from r15. */
#define TAL_CURSORS (-112)
#define TAL_NEXT_RUNS 768
#define TAL_HOST_STACK 776
#define TAL_GUEST_STACK 784
#define TAL_INSTANCE 792
#define TAL_PURE_IMPORTS 800
#define TAL_RESULTS 808

#define TAL_SERVICE_COUNT 10
#define TAL_SERVICE_GATE_SIZE 16

/* What a gate tells tal_on_gate. */
#define TAL_GATE_REFILL 0
#define TAL_GATE_ALLOCATE 1
#define TAL_GATE_HOST 2
#define TAL_GATE_HALT 3
#define TAL_GATE_UNCAUGHT 4
#define TAL_GATE_REFUEL 5
#define TAL_GATE_STACK_FULL 6
