/* A program's memory: the C library's, with a trap when there is no more. */
#include "internal.h"

#include <stdlib.h>

const bool ambit_is_library = false;

static void *checked(void *block) {
    if (UNLIKELY(!block)) ambit_out_of_memory();
    return block;
}

void *ambit_allocate(size_t size) { return checked(malloc(size ? size : 1)); }

void *ambit_allocate_zeroed(size_t size) { return checked(calloc(size ? size : 1, 1)); }

void *ambit_reallocate(void *block, size_t size) { return checked(realloc(block, size)); }

void ambit_free(void *block) { free(block); }
