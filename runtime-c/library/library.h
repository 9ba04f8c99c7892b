/* What ties a library's memory to its calls. */
#ifndef AMBIT_LIBRARY_H
#define AMBIT_LIBRARY_H

#include "internal.h"

/* The number of this thread's calls in progress. */
extern AMBIT_PER_THREAD uint32_t ambit_call_depth;

/* What comes before each piece of a library's memory. It is on one list: its thread's, or a heap's. */
typedef struct Block {
    _Alignas(16) struct Block *older;
    struct Block **link; /* the pointer that leads here */
    void (*finish)(void *block);
    uint32_t depth; /* of the call that allocated it */
    uint8_t size_bits; /* the length of its first size in bits */
    bool is_reached; /* only while a heap is recounted */
} Block;

/* The calling thread's list. */
extern AMBIT_PER_THREAD Block *ambit_newest_block;

static inline Block *block_of(void *memory) { return (Block *)memory - 1; }

static inline void link_block(Block *block) {
    *block->link = block;
    if (block->older) block->older->link = &block->older;
}

static inline void unlink_block(Block *block) {
    *block->link = block->older;
    if (block->older) block->older->link = block->link;
}

/* Frees a block that no code can release any more. */
void ambit_discard(Block *block);

/* The message is a copy of the two texts. */
void ambit_refuse(int32_t cause, const char *name, const char *mistake);

/* A block that `finish` is run on, if a trap abandons it. */
void *ambit_allocate_finished_by(size_t size, void (*finish)(void *block));

/* Frees what the innermost call allocated. Weak, so that a library that never allocates has no allocator. */
__attribute__((weak)) void ambit_abandon_blocks(void);

/* Weak, so that only a library with opaque values has the code for them. */
__attribute__((weak)) void ambit_handle_free(uintptr_t handle);
__attribute__((weak)) void ambit_handles_recover(void);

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
