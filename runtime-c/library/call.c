/* A call from the host, and the way back from a trap. */
#define _GNU_SOURCE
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

WASM_EXPORT(ambit_recover) void ambit_recover(void) { abandon_call(); }

AMBIT_TRAPS static void leave(void) { __builtin_trap(); }

#else

#include <pthread.h>

/* The compiler's own jump saves three words in line, but only some processors have it. */
#ifdef __x86_64__
typedef void *WayBack[5];
#define MARK(way_back) __builtin_setjmp(way_back)
#define JUMP(way_back) __builtin_longjmp(way_back, 1)
#else
#include <setjmp.h>
typedef jmp_buf WayBack;
#define MARK(way_back) _setjmp(way_back)
#define JUMP(way_back) _longjmp(way_back, 1)
#endif

/* What is left below the limit, for GMP and for functions that make no check. */
#define STACK_RESERVE (256 * 1024)

static AMBIT_PER_THREAD struct {
    WayBack *way_back;
    uintptr_t stack_low, stack_size;
} thread;

__attribute__((noinline, cold)) static void find_stack(void) {
    pthread_attr_t attributes;
    void *low = NULL;
    size_t size = 1;
    if (pthread_getattr_np(pthread_self(), &attributes) == 0) {
        pthread_attr_getstack(&attributes, &low, &size);
        pthread_attr_destroy(&attributes);
    }
    thread.stack_low = (uintptr_t)low;
    thread.stack_size = size;
}

/* The extent of a coroutine's stack is unknown, so it gets no limit. */
static uintptr_t stack_limit(uintptr_t here) {
    if (UNLIKELY(thread.stack_size == 0)) find_stack();
    if (here - thread.stack_low >= thread.stack_size) return 0;
    return thread.stack_low + MIN(STACK_RESERVE, thread.stack_size / 2);
}

int32_t ambit_call(int32_t (*body)(void *), void *arguments) {
    WayBack way_back, *outer = thread.way_back;
    uintptr_t outer_limit = ambit_stack_limit;
    ambit_stack_limit = stack_limit((uintptr_t)__builtin_frame_address(0));
    thread.way_back = &way_back;
    ambit_call_depth++;

    int32_t status;
    if (MARK(way_back) == 0) {
        status = body(arguments);
        ambit_call_depth--;
    } else {
        status = -1;
        abandon_call();
    }
    thread.way_back = outer;
    ambit_stack_limit = outer_limit;
    return status;
}

AMBIT_TRAPS static void leave(void) { JUMP(*thread.way_back); }

#endif

void ambit_fail(char *line, size_t length) {
    line[length] = '\0';
    ambit_set_error(line);
    leave();
}
