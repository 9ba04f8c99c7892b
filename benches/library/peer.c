/* The peers of library.amb in C: libdeflate, GMP's mpq, and Montgomery's product written by hand. */
#include "../kernels/common.h"
#include <gmp.h>
#include <libdeflate.h>

typedef unsigned __int128 u128;

static uint64_t digest(uint64_t rounds, uint32_t step(uint32_t, const void *, size_t)) {
    static uint8_t bytes[65536];
    uint64_t state = 1;
    uint32_t sum = 1;
    for (size_t i = 0; i < sizeof bytes; i++) bytes[i] = next(&state);
    while (rounds--) sum = step(sum, bytes, sizeof bytes);
    return sum;
}

static void random_fraction(mpq_t out, uint64_t *state, uint32_t largest) {
    uint32_t top = next(state) % largest;
    mpq_set_ui(out, top, next(state) % largest + 1);
    mpq_canonicalize(out);
}

static uint64_t fractions(uint64_t rounds, int terms, uint32_t largest) {
    uint64_t state = 1, total = 0;
    mpq_t sum, a, b;
    mpq_inits(sum, a, b, NULL);
    while (rounds--) {
        mpq_set_ui(sum, 0, 1);
        for (int i = 0; i < terms; i++) {
            random_fraction(a, &state, largest);
            random_fraction(b, &state, largest);
            mpq_mul(a, a, b);
            mpq_add(sum, sum, a);
        }
        total += mpz_fdiv_ui(mpq_denref(sum), 1000);
    }
    return total;
}

static uint64_t inverse_of(uint64_t odd) {
    uint64_t inverse = odd;
    for (int i = 0; i < 5; i++) inverse *= 2 - odd * inverse;
    return inverse;
}

static inline uint64_t word_product(uint64_t a, uint64_t b, uint64_t m, uint64_t inverse) {
    u128 product = (u128)a * b;
    uint64_t high = product >> 64, taken = (u128)((uint64_t)product * inverse) * m >> 64;
    return high < taken ? high - taken + m : high - taken;
}

static uint64_t word_squares(uint64_t rounds) {
    volatile uint64_t hidden = -59;
    uint64_t m = hidden, inverse = inverse_of(m), x = ((u128)3 << 64) % m, y = ((u128)5 << 64) % m;
    while (rounds--) {
        uint64_t square = word_product(y, y, m, inverse), gap = m - x;
        x = word_product(x, y, m, inverse);
        y = square < gap ? square - gap + m : square - gap;
    }
    return word_product(x, 1, m, inverse);
}

enum { N = 4 };
typedef struct { uint64_t limbs[N]; } Wide;

/* `top:a - m`, unless that is negative. */
static inline Wide lowered(Wide a, uint64_t top, const Wide *m) {
    Wide out;
    unsigned long borrow = 0;
    for (int i = 0; i < N; i++) out.limbs[i] = __builtin_subcl(a.limbs[i], m->limbs[i], borrow, &borrow);
    for (int i = 0; i < N; i++) out.limbs[i] = __builtin_unpredictable(borrow > top) ? a.limbs[i] : out.limbs[i];
    return out;
}

static inline Wide wide_sum(Wide a, Wide b, const Wide *m) {
    unsigned long carry = 0;
    for (int i = 0; i < N; i++) a.limbs[i] = __builtin_addcl(a.limbs[i], b.limbs[i], carry, &carry);
    return lowered(a, carry, m);
}

/* Coarsely integrated operand scanning. */
static inline Wide wide_product(Wide a, Wide b, const Wide *m, uint64_t negated_inverse) {
    Wide t = {0};
    uint64_t top = 0;
    for (int i = 0; i < N; i++) {
        u128 step = 0;
        for (int j = 0; j < N; j++) t.limbs[j] = step = (u128)a.limbs[j] * b.limbs[i] + t.limbs[j] + (uint64_t)(step >> 64);
        u128 upper = (step >> 64) + top;
        uint64_t factor = t.limbs[0] * negated_inverse;
        step = (u128)factor * m->limbs[0] + t.limbs[0];
        for (int j = 1; j < N; j++) t.limbs[j - 1] = step = (u128)factor * m->limbs[j] + t.limbs[j] + (uint64_t)(step >> 64);
        t.limbs[N - 1] = upper += step >> 64;
        top = upper >> 64;
    }
    return lowered(t, top, m);
}

static uint64_t wide_squares(uint64_t rounds) {
    volatile uint64_t ones = -1;
    Wide m = {{ones - 188, ones, ones, ones}}, x = {{3 * 189}}, y = {{5 * 189}};
    uint64_t inverse = -inverse_of(m.limbs[0]);
    while (rounds--) {
        Wide sum = wide_sum(wide_product(y, y, &m, inverse), x, &m);
        x = wide_product(x, y, &m, inverse);
        y = sum;
    }
    return wide_product(x, (Wide){{1}}, &m, inverse).limbs[0];
}

int main(int argc, char **argv) {
    const char *name = argv[1];
    uint64_t rounds = atol(argv[2]);
    uint64_t result = !strcmp(name, "crc32")         ? digest(rounds, libdeflate_crc32)
                      : !strcmp(name, "adler32")     ? digest(rounds, libdeflate_adler32)
                      : !strcmp(name, "ratio-small") ? fractions(rounds, 8, 12)
                      : !strcmp(name, "ratio-large") ? fractions(rounds, 500, 1000000000)
                      : !strcmp(name, "modulus-64")  ? word_squares(rounds)
                                                     : wide_squares(rounds);
    printf("%" PRIu64 "\n", result);
}
