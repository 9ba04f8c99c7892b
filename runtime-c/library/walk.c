/* What a walk does only for a deep value. */
#include "walk.h"

void ambit_walk_grow(Walk *walk) {
    size_t size = walk->room * sizeof(Frame);
    if (size > PTRDIFF_MAX / 2) ambit_out_of_memory();
    bool is_first = walk->frames == walk->first;
    walk->frames = is_first ? memcpy(ambit_allocate(2 * size), walk->first, size) : ambit_reallocate(walk->frames, 2 * size);
    walk->room *= 2;
}
