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

#endif
