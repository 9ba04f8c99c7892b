/* A program keeps a few freed numbers with their limbs, so that a loop's temporaries allocate nothing. */
#include "number.h"

#define POOL_SIZE 16
/* Allocating costs little beside the work on a number larger than this, and keeping one wastes memory. */
#define MOST_POOLED_LIMBS 256

static AmbitNumber *pool[POOL_SIZE];
static size_t pooled;

AmbitNumber *ambit_number_new(void) {
    if (LIKELY(pooled > 0)) return pool[--pooled];
    return number_init(ambit_allocate(sizeof(AmbitNumber)));
}

static void destroy(AmbitNumber *number) {
    mpz_clear(number_mpz(number));
    ambit_free(number);
}

void ambit_int_free(AmbitInt a) {
    AmbitNumber *number = int_number(a);
    if (LIKELY(pooled < POOL_SIZE && number->capacity <= MOST_POOLED_LIMBS)) {
        pool[pooled++] = number;
    } else {
        destroy(number);
    }
}

#ifndef __wasm__
/* A leak checker then finds nothing left. */
__attribute__((destructor)) static void drain(void) {
    while (pooled > 0) destroy(pool[--pooled]);
}
#endif
