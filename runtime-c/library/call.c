/* A call from the host, and the jump back to it after a trap. */
#include "library.h"

AMBIT_PER_THREAD uint32_t ambit_call_depth;

static void abandon_call(void) {
    if (ambit_abandon_blocks) ambit_abandon_blocks();
    if (ambit_call_depth > 0) ambit_call_depth--;
}

#ifdef __wasm__

int32_t ambit_call(int32_t (*body)(void *), void *arguments) {
    ambit_call_depth++;
    int32_t status = body(arguments);
    ambit_call_depth--;
    return status;
}

WASM_EXPORT(ambit_recover) void ambit_recover(void) {
    ambit_blame(AMBIT_CAUSE_TRAP);
    abandon_call();
    if (ambit_handles_recover) ambit_handles_recover();
}

AMBIT_TRAPS static void leave(void) { __builtin_trap(); }

#else

/* The compiler's own jump saves three words in line, but only some processors have it. */
#ifdef __x86_64__
typedef void *JumpBuffer[5];
#define MARK(jump_buffer) __builtin_setjmp(jump_buffer)
#define JUMP(jump_buffer) __builtin_longjmp(jump_buffer, 1)
#else
#include <setjmp.h>
typedef jmp_buf JumpBuffer;
#define MARK(jump_buffer) _setjmp(jump_buffer)
#define JUMP(jump_buffer) _longjmp(jump_buffer, 1)
#endif

int32_t ambit_call(int32_t (*body)(void *), void *arguments) {
    JumpBuffer jump_buffer, *outer = ambit_stacks.jump_buffer;
    uintptr_t outer_limit = ambit_stack_limit;
    if (UNLIKELY(ambit_stacks.size == 0)) ambit_find_stack();
    // The extent of a coroutine's stack is unknown, so it gets no limit.
    ambit_stack_limit = known_room() == 0 ? 0 : ambit_stacks.limit;
    ambit_stacks.jump_buffer = &jump_buffer;
    ambit_call_depth++;

    int32_t status;
    if (MARK(jump_buffer) == 0) {
        status = body(arguments);
        ambit_call_depth--;
    } else {
        status = -1;
        abandon_call();
    }
    ambit_stacks.jump_buffer = outer;
    ambit_stack_limit = outer_limit;
    if (UNLIKELY(ambit_stacks.spare)) ambit_free_spare_stack();
    return status;
}

AMBIT_TRAPS static void leave(void) { JUMP(*(JumpBuffer *)ambit_stacks.jump_buffer); }

#endif

void ambit_fail(char *line, size_t length) {
    line[length] = '\0';
    ambit_set_error(line);
    leave();
}
