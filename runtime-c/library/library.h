/* What ties a library's memory to its calls. */
#ifndef AMBIT_LIBRARY_H
#define AMBIT_LIBRARY_H

#include "internal.h"

/* The number of this thread's calls in progress. */
extern AMBIT_PER_THREAD uint32_t ambit_call_depth;

/* A block that `finish` is run on, if a trap abandons it. */
void *ambit_allocate_finished_by(size_t size, void (*finish)(void *block));

/* Frees what the innermost call allocated. Weak, so that a library that never allocates has no allocator. */
__attribute__((weak)) void ambit_abandon_blocks(void);

#ifndef __wasm__
/* What a thread knows of its stacks. `ambit_call` reads it directly, to keep a call cheap. */
typedef struct {
    uintptr_t low, size;  /* the size is 0 until `ambit_find_stack` has run */
    uintptr_t limit;      /* for `ambit_stack_limit` */
    char *spare;          /* from `malloc`; it lasts until the end of the call that needed it */
    AnyFunction *pending; /* what is about to run on the spare stack */
    void *jump_buffer;    /* of the innermost call */
} ThreadStacks;

extern AMBIT_PER_THREAD ThreadStacks ambit_stacks;

__attribute__((cold)) void ambit_find_stack(void);
__attribute__((cold)) void ambit_free_spare_stack(void);

/* The bytes below the caller's frame. It is 0 on a coroutine's stack, whose extent is unknown. */
ALWAYS_INLINE uintptr_t known_room(void) {
    uintptr_t room = (uintptr_t)__builtin_frame_address(0) - ambit_stacks.low;
    return room < ambit_stacks.size ? room : 0;
}
#endif

#endif
