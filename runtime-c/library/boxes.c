/* A library's boxes are blocks like any other, so that a trap can free them. */
#include "internal.h"

void *ambit_box_new(size_t size) { return ambit_allocate(size); }

void ambit_box_free(void *box, size_t size) {
    (void)size;
    ambit_free(box);
}
