/* What the C host of a random library needs to make arguments, and to print as Ambit does. */
#include <gmp.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

/* A heap block of exactly `size` bytes, so that a checker sees any access past it. */
static inline void *repeated(const void *pattern, size_t pattern_size, size_t size) {
    unsigned char *block = size ? malloc(size) : NULL;
    for (size_t i = 0; i < size; i++) block[i] = ((const unsigned char *)pattern)[i % pattern_size];
    return block;
}

static inline void show_text(const char *text) { fputs(text, stdout); }

static inline void show_int(const uint64_t *magnitude, size_t count, bool is_negative) {
    mpz_t number;
    mpz_init(number);
    mpz_import(number, count, -1, sizeof *magnitude, 0, 0, magnitude);
    if (is_negative) show_text("-");
    mpz_out_str(stdout, 10, number);
    mpz_clear(number);
}

/* Signed limbs are in two's complement. */
static inline void show_limbs(const uint64_t *limbs, size_t count, bool is_signed) {
    bool is_negative = is_signed && limbs[count - 1] >> 63;
    uint64_t magnitude[count];
    bool carry = is_negative;
    for (size_t i = 0; i < count; i++) {
        magnitude[i] = (is_negative ? ~limbs[i] : limbs[i]) + carry;
        carry = carry && magnitude[i] == 0;
    }
    show_int(magnitude, count, is_negative);
}

/* Prints a list on a line; the statements print element `i`. */
#define SHOW_ELEMENTS(length, ...)               \
    do {                                         \
        show_text("[");                          \
        for (size_t i = 0; i != (length); i++) { \
            if (i > 0) show_text(", ");          \
            __VA_ARGS__                          \
        }                                        \
        puts("]");                               \
    } while (0)
