/* Hashing the long keys of tables. Each hash starts from a secret, so that nobody can prepare keys that collide.
 * The way in which bytes are mixed is that of wyhash. */
#include "internal.h"

#include <stdlib.h>

#define STEP 16
#define GOLDEN UINT64_C(0x9E3779B97F4A7C15)

/* Both halves of the product, so that every bit of each factor reaches the middle of the result. */
ALWAYS_INLINE uint64_t folded_product(uint64_t a, uint64_t b) {
    unsigned __int128 product = (unsigned __int128)a * b;
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

ALWAYS_INLINE uint64_t eight_bytes(const char *bytes) {
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

uint64_t ambit_hash_bytes(uint64_t state, const char *bytes, size_t length) {
    uint64_t other = (state + length) * GOLDEN;
    char padded[STEP] = {0};
    const char *last = length < STEP ? memcpy(padded, bytes, length) : bytes + length - STEP;
    for (size_t at = 0; at + STEP < length; at += STEP) {
        state = folded_product(eight_bytes(bytes + at) ^ state, eight_bytes(bytes + at + 8) ^ other);
    }
    return folded_product(eight_bytes(last) ^ state, eight_bytes(last + 8) ^ other);
}

uint64_t ambit_hash_number(uint64_t state, AmbitInt large) {
    const AmbitNumber *number = (const AmbitNumber *)(uintptr_t)(large - 1);
    size_t length = abs(number->size) * sizeof(AmbitLimb);
    return ambit_hash_bytes(state, (const char *)number->limbs, length) + (number->size < 0);
}

uint64_t ambit_hash_seed(void) {
    static AMBIT_PER_THREAD uint64_t seed;
    if (UNLIKELY(seed == 0)) {
        // Where the system has no randomness to give, the addresses may still vary.
        uint64_t random = (uintptr_t)&seed ^ (uintptr_t)&random << 16;
        ambit_randomise(&random);
        seed = folded_product(random ^ GOLDEN, GOLDEN) | 1;
    }
    return seed;
}
