/* A library keeps no freed blocks: it holds no memory between its host's calls. */
#include "internal.h"

void *ambit_allocate_reusable(size_t size) { return ambit_allocate(size); }

void ambit_free_reusable(void *block, size_t size) {
    (void)size;
    ambit_free(block);
}
