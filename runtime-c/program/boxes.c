/* A program's boxes. Small ones are cut from large chunks, and a freed one waits for the next of its size.
 * The chunks are kept until the program ends. */
#include "program.h"

#define GRAIN 8
#define LARGEST_POOLED 256
#define CHUNK 32768

typedef struct Unused {
    struct Unused *next;
} Unused;

static Unused *unused[LARGEST_POOLED / GRAIN + 1];
static char *rest;
static size_t room;
/* 0 until the first chunk, and for good if the boxes come from `malloc`. */
static size_t largest_pooled;

__attribute__((noinline)) static void *fresh_box(size_t size) {
    if (size > LARGEST_POOLED || ambit_is_malloc_watched()) return ambit_allocate(size);
    if (room < size) {
        rest = ambit_allocate(room = CHUNK);
        largest_pooled = LARGEST_POOLED;
    }
    room -= size;
    return (rest += size) - size;
}

void *ambit_box_new(size_t size) {
    Unused *box = size <= LARGEST_POOLED ? unused[size / GRAIN] : NULL;
    if (!box) return fresh_box(size);
    unused[size / GRAIN] = box->next;
    return box;
}

void ambit_box_free(void *box, size_t size) {
    if (size > largest_pooled) {
        ambit_free(box);
        return;
    }
    ((Unused *)box)->next = unused[size / GRAIN];
    unused[size / GRAIN] = box;
}
