/* A program's memory: the C library's, with a trap when there is no more. */
#include "program.h"

#include <stdlib.h>
#ifdef __linux__
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>
#endif

const bool ambit_is_library = false;

static void *checked(void *block) {
    if (UNLIKELY(!block)) ambit_out_of_memory();
    return block;
}

#ifdef __linux__
/* From this size on, `malloc` takes a block's pages from the system, and `free` may give them back. */
#define LARGE (128 << 10)
/* From this size on, the faults of small pages cost more than the unused end of a huge one. */
#define HUGE_BLOCK (8 << 20)
/* A program that has asked for so many large blocks probably does so in a loop. */
#define MANY_LARGE 32

__attribute__((cold, noinline)) static void *large_block(void *block, size_t size) {
    static uint64_t count;
    if (++count == MANY_LARGE) {
        // Otherwise each round of that loop can fault the same pages in again.
        mallopt(M_MMAP_THRESHOLD, HUGE_BLOCK);
        mallopt(M_TRIM_THRESHOLD, 4 * HUGE_BLOCK);
    }
    if (size >= HUGE_BLOCK) {
        // The advice covers the block's whole mapping, as `realloc` cannot remap one that it has split.
        uintptr_t start = (uintptr_t)block & -(uintptr_t)getpagesize();
        madvise((void *)start, (uintptr_t)block + malloc_usable_size(block) - start, MADV_HUGEPAGE);
    }
    return block;
}

static void *ready(void *block, size_t size) {
    return UNLIKELY(size >= LARGE) ? large_block(checked(block), size) : checked(block);
}
#else
static void *ready(void *block, __attribute__((unused)) size_t size) { return checked(block); }
#endif

void *ambit_allocate(size_t size) { return ready(malloc(size ? size : 1), size); }

void *ambit_allocate_zeroed(size_t size) { return ready(calloc(size ? size : 1, 1), size); }

void *ambit_reallocate(void *block, size_t size) { return ready(realloc(block, size), size); }

void ambit_free(void *block) { free(block); }

bool ambit_is_malloc_watched(void) {
#ifdef __wasm__
    return false;
#else
    static enum { UNKNOWN, NO, YES } is_watched;
    if (is_watched == UNKNOWN) {
        is_watched = getenv("LD_PRELOAD") || getenv("GLIBC_TUNABLES") || getenv("MALLOC_PERTURB_") ? YES : NO;
    }
    return is_watched == YES;
#endif
}

#ifdef __wasm__
/* Takes the place of the C library's, which grows the memory by a page or two. Each time, an engine may
 * collect its garbage and walk the whole stack. So this grows it by a quarter, where it can. */
void *sbrk(intptr_t increment) {
    const uint64_t page = WASM_PAGE;
    static uint64_t used;
    uint64_t pages = __builtin_wasm_memory_size(0);
    if (used == 0) used = pages * page;
    if (increment < 0) return (void *)-1;
    uint64_t needed = (used + increment + page - 1) / page;
    for (uint64_t wanted = pages / 4; needed > pages; wanted /= 2) {
        if (__builtin_wasm_memory_grow(0, MAX(needed - pages, wanted)) != SIZE_MAX) break;
        if (wanted <= needed - pages) return (void *)-1;
    }
    used += increment;
    return (void *)(uintptr_t)(used - increment);
}
#endif
