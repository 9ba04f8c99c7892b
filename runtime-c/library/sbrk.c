/* How a wasm library's allocator gets memory.
 *
 * The host grows the memory too, for arguments and results. The C library's `sbrk` takes the end of the
 * memory for the end of the heap, and so `malloc` would claim the host's pages. This one hands out
 * only the pages that it added itself. */
#include "internal.h"

#ifdef __wasm__

extern char __heap_base[];

void *sbrk(intptr_t increment) {
    static size_t end_page;
    if (end_page == 0) end_page = ((uintptr_t)__heap_base + WASM_PAGE - 1) / WASM_PAGE;
    if (increment == 0) return (void *)(end_page * WASM_PAGE);
    if (increment < 0) return (void *)-1;
    size_t pages = ((size_t)increment + WASM_PAGE - 1) / WASM_PAGE;
    size_t first_page = __builtin_wasm_memory_grow(0, pages);
    if (first_page == SIZE_MAX) return (void *)-1;
    end_page = first_page + pages;
    return (void *)(first_page * WASM_PAGE);
}

#endif
