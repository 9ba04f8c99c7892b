/* A program keeps some freed blocks of each small size, so that a short-lived list costs no call of
 * `malloc`. What it keeps is limited, as a block of one size is of no use for another. */
#include "program.h"

/* The sizes go up in the steps of the C library's, whose blocks have a word of overhead. */
#define STEP 16
#define OVERHEAD 8
#define SIZES ((LARGEST_REUSABLE + OVERHEAD) / STEP + 1)
#define MOST_BYTES (128 * 1024)

typedef struct Spare {
    struct Spare *next;
} Spare;

static Spare *spares[SIZES];
/* Of the bytes that may be kept; none until a block has been allocated. */
static size_t room;

static size_t steps_for(size_t size) { return (size + OVERHEAD + STEP - 1) / STEP; }

__attribute__((noinline)) static void *fresh_block(size_t size) {
    static bool has_begun;
    if (!has_begun && !ambit_is_malloc_watched()) room = MOST_BYTES;
    has_begun = true;
    // A memory checker is told the exact size.
    bool may_be_kept = steps_for(size) < SIZES && !ambit_is_malloc_watched();
    return ambit_allocate(may_be_kept ? steps_for(size) * STEP - OVERHEAD : size);
}

void *ambit_allocate_reusable(size_t size) {
    size_t steps = steps_for(size);
    Spare *spare = steps < SIZES ? spares[steps] : NULL;
    if (!spare) return fresh_block(size);
    spares[steps] = spare->next;
    room += steps * STEP;
    return spare;
}

void ambit_free_reusable(void *block, size_t size) {
    size_t steps = steps_for(size);
    if (steps >= SIZES || steps * STEP > room) {
        ambit_free(block);
        return;
    }
    room -= steps * STEP;
    ((Spare *)block)->next = spares[steps];
    spares[steps] = block;
}
