/* A library's memory. Each thread lists its blocks, newest first, so that a trap can free them. */
#include "library.h"

#include <stdlib.h>

const bool ambit_is_library = true;

AMBIT_PER_THREAD Block *ambit_newest_block;

static size_t with_header(size_t size) {
    if (size > PTRDIFF_MAX - sizeof(Block)) ambit_out_of_memory();
    return size + sizeof(Block);
}

static void *track(Block *block, size_t size, void (*finish)(void *)) {
    if (!block) ambit_out_of_memory();
    uint8_t size_bits = 64 - __builtin_clzll(size | 1);
    *block = (Block){ambit_newest_block, &ambit_newest_block, finish, ambit_call_depth, size_bits, false};
    link_block(block);
    return block + 1;
}

void *ambit_allocate_finished_by(size_t size, void (*finish)(void *)) {
    return track(malloc(with_header(size)), size, finish);
}

void *ambit_allocate(size_t size) { return ambit_allocate_finished_by(size, NULL); }

void *ambit_allocate_zeroed(size_t size) { return track(calloc(with_header(size), 1), size, NULL); }

void *ambit_reallocate(void *memory, size_t size) {
    Block *block = realloc(block_of(memory), with_header(size));
    if (!block) ambit_out_of_memory();
    link_block(block);
    return block + 1;
}

void ambit_free(void *memory) {
    unlink_block(block_of(memory));
    free(block_of(memory));
}

void ambit_discard(Block *block) {
    if (block->finish) block->finish(block + 1);
    ambit_free(block + 1);
}

void ambit_abandon_blocks(void) {
    while (ambit_newest_block && ambit_newest_block->depth >= ambit_call_depth) ambit_discard(ambit_newest_block);
}
