/* The calling thread's stack: where it ends, and a spare one for routines that might not fit on it.
 *
 * GMP keeps temporaries on the stack and never tests for room, so a limit cannot stop it in time. */
#define _GNU_SOURCE
#include "library.h"

#ifndef __wasm__

#include <pthread.h>
#include <stdlib.h>

/* What is left below the limit, for the functions that make no check. */
#define STACK_RESERVE (256 * 1024)
/* Over twice the most that GMP's routines were seen to take, on numbers of up to 30,000 limbs. Larger ones
 * take no more, as a temporary of over 32 KiB goes on the heap. */
#define AMPLE_STACK (512 * 1024)
/* Untouched memory on each side of the spare stack. Valgrind takes a shorter move of the stack pointer
 * for a new frame, and then reports the memory in between as invalid. */
#define SPARE_MARGIN (2 * 1024 * 1024)
#define SPARE_BLOCK (SPARE_MARGIN + AMPLE_STACK + SPARE_MARGIN)

typedef uintptr_t Word;

AMBIT_PER_THREAD ThreadStacks ambit_stacks;

void ambit_find_stack(void) {
    pthread_attr_t attributes;
    void *low = NULL;
    size_t size = 1;
    if (pthread_getattr_np(pthread_self(), &attributes) == 0) {
        pthread_attr_getstack(&attributes, &low, &size);
        pthread_attr_destroy(&attributes);
    }
    ambit_stacks.low = (uintptr_t)low;
    ambit_stacks.size = size;
    ambit_stacks.limit = ambit_stacks.low + MIN(STACK_RESERVE, size / 2);
}

size_t ambit_stack_room(void) {
    if (UNLIKELY(ambit_stacks.size == 0)) ambit_find_stack();
    return known_room() == 0 ? SIZE_MAX : known_room();
}

bool ambit_stack_is_short(void) {
    if (LIKELY(known_room() >= AMPLE_STACK)) return false;
    uintptr_t spare = (uintptr_t)ambit_stacks.spare;
    bool is_on_spare = spare && (uintptr_t)__builtin_frame_address(0) - spare < SPARE_BLOCK;
    // Outside `ambit_call` nothing would free the spare stack.
    return !is_on_spare && ambit_call_depth > 0;
}

/* Calls `function` with the first six arguments and the stack pointer at `top`. */
Word ambit_call_on_stack(Word, Word, Word, Word, Word, Word, AnyFunction *function, char *top);

__asm__(".pushsection .text.ambit_call_on_stack, \"ax\", %progbits\n"
        ".globl ambit_call_on_stack\n"
        ".hidden ambit_call_on_stack\n"
        ".type ambit_call_on_stack, %function\n"
        ".p2align 4\n"
        "ambit_call_on_stack:\n"
        ".cfi_startproc\n"
#if defined(__x86_64__)
        "push %rbp\n"
        ".cfi_def_cfa_offset 16\n"
        ".cfi_offset %rbp, -16\n"
        "mov %rsp, %rbp\n"
        ".cfi_def_cfa_register %rbp\n"
        "mov 24(%rbp), %rsp\n"
        "call *16(%rbp)\n"
        "leave\n"
        ".cfi_def_cfa %rsp, 8\n"
#elif defined(__aarch64__)
        "stp x29, x30, [sp, #-16]!\n"
        "mov x29, sp\n"
        ".cfi_def_cfa x29, 16\n"
        ".cfi_offset x29, -16\n"
        ".cfi_offset x30, -8\n"
        "mov sp, x7\n"
        "blr x6\n"
        "mov sp, x29\n"
        "ldp x29, x30, [sp], #16\n"
        ".cfi_def_cfa sp, 0\n"
#else
#error "ambit_call_on_stack is not written for this processor"
#endif
        "ret\n"
        ".cfi_endproc\n"
        ".size ambit_call_on_stack, . - ambit_call_on_stack\n"
        ".popsection\n");

/* Up to six integers and pointers travel in the same registers whatever their types, and so does the
 * result. So this can stand in for any function that takes and gives only those. */
static Word call_pending(Word a, Word b, Word c, Word d, Word e, Word f) {
    char *top = ambit_stacks.spare + SPARE_MARGIN + AMPLE_STACK;
    return ambit_call_on_stack(a, b, c, d, e, f, ambit_stacks.pending, top);
}

AnyFunction *ambit_on_spare_stack(AnyFunction *function) {
    if (!ambit_stacks.spare && !(ambit_stacks.spare = malloc(SPARE_BLOCK))) ambit_out_of_memory();
    ambit_stacks.pending = function;
    return (AnyFunction *)call_pending;
}

void ambit_free_spare_stack(void) {
    free(ambit_stacks.spare);
    ambit_stacks.spare = NULL;
}

#endif
