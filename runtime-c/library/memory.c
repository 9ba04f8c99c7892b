/* A library's memory. Each thread lists its blocks, newest first, so that a trap can free them. */
#include "library.h"

#include <stdlib.h>

typedef struct Block {
    _Alignas(16) struct Block *older;
    struct Block **link; /* the pointer that leads here */
    void (*finish)(void *block);
    uint32_t depth;
} Block;

const bool ambit_is_library = true;

static AMBIT_PER_THREAD Block *newest;

static size_t with_header(size_t size) {
    if (size > PTRDIFF_MAX - sizeof(Block)) ambit_out_of_memory();
    return size + sizeof(Block);
}

static void *link_neighbours(Block *block) {
    *block->link = block;
    if (block->older) block->older->link = &block->older;
    return block + 1;
}

static void *track(Block *block, void (*finish)(void *)) {
    if (!block) ambit_out_of_memory();
    *block = (Block){newest, &newest, finish, ambit_call_depth};
    return link_neighbours(block);
}

void *ambit_allocate_finished_by(size_t size, void (*finish)(void *)) {
    return track(malloc(with_header(size)), finish);
}

void *ambit_allocate(size_t size) { return ambit_allocate_finished_by(size, NULL); }

void *ambit_allocate_zeroed(size_t size) { return track(calloc(with_header(size), 1), NULL); }

void *ambit_reallocate(void *memory, size_t size) {
    Block *block = realloc((Block *)memory - 1, with_header(size));
    if (!block) ambit_out_of_memory();
    return link_neighbours(block);
}

void ambit_free(void *memory) {
    Block *block = (Block *)memory - 1;
    *block->link = block->older;
    if (block->older) block->older->link = block->link;
    free(block);
}

void ambit_abandon_blocks(void) {
    while (newest && newest->depth >= ambit_call_depth) {
        if (newest->finish) newest->finish(newest + 1);
        ambit_free(newest + 1);
    }
}
