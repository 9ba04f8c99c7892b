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
/* The value for `ambit_stack_limit` on the caller's stack; 0 on a coroutine's, whose extent is unknown. */
uintptr_t ambit_find_stack_limit(void);
/* The spare stack lasts until the end of the call that needed it. */
void ambit_free_spare_stack(void);
#endif

#endif
