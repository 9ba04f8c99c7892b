/* Sets up the system's shared GMP. */
#include "number.h"

const bool ambit_gmp_is_shared = true;

static void *reallocate(void *block, size_t old_size, size_t size) {
    (void)old_size;
    return ambit_reallocate(block, size);
}

static void free_sized(void *block, size_t size) {
    (void)size;
    ambit_free(block);
}

/* A library shares GMP with its host, whose allocator it must leave alone. */
__attribute__((constructor)) static void trap_when_out_of_memory(void) {
    if (!ambit_is_library) mp_set_memory_functions(ambit_allocate, reallocate, free_sized);
}
