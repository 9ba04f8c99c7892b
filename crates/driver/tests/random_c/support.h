/* What the C host of a random interface needs. */
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The host fills its arguments through the header's own types, whose pointers are to constants. */
#define const
#include "random.h"
#undef const

#define CHECK(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "line %d: not %s\n%s\n", __LINE__, #condition, random_last_error()), exit(1)))

static void *lent[10000];
static size_t lent_count;

/* Memory for a part of an argument. Without elements there is none. */
static inline void *lend(const void *bytes, size_t size) {
    if (size == 0) return NULL;
    void *block = lent[lent_count++] = malloc(size);
    return bytes ? memcpy(block, bytes, size) : block;
}

/* So valgrind sees it if the library has kept a pointer to an argument. */
static inline void free_arguments(void) {
    while (lent_count > 0) free(lent[--lent_count]);
}

static inline bool same(const void *found, const void *expected, size_t size) {
    return size == 0 || memcmp(found, expected, size) == 0;
}
