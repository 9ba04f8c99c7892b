/* Number theory on words, so that word-sized programs need no GMP. */
#include "limb.h"

uint64_t ambit_word_sqrt(uint64_t x) {
    // The float's rounding leaves the root at most one too high or too low.
    uint64_t root = MIN((uint64_t)__builtin_sqrt((double)x), UINT32_MAX);
    if (root * root > x) return root - 1;
    return x - root * root > 2 * root ? root + 1 : root;
}

uint64_t ambit_word_gcd(uint64_t a, uint64_t b) {
    if (a == 0 || b == 0) return a | b;
    int twos = __builtin_ctzll(a | b);
    a >>= __builtin_ctzll(a);
    do {
        b >>= __builtin_ctzll(b);
        uint64_t smaller = MIN(a, b);
        b = MAX(a, b) - smaller;
        a = smaller;
    } while (b != 0);
    return a << twos;
}

/* For factors below the modulus. */
static uint64_t mul_mod(uint64_t a, uint64_t b, uint64_t modulus) {
    if (modulus <= UINT32_MAX) return a * b % modulus;
    DoubleLimb product = (DoubleLimb)a * b;
    uint64_t remainder;
    divide_step(high_limb(product), (uint64_t)product, modulus, &remainder);
    return remainder;
}

uint64_t ambit_word_pow_mod(uint64_t x, uint64_t exponent, uint64_t modulus) {
    uint64_t power = modulus > 1;
    for (x %= modulus; exponent != 0; exponent >>= 1) {
        if (exponent & 1) power = mul_mod(power, x, modulus);
        x = mul_mod(x, x, modulus);
    }
    return power;
}

uint64_t ambit_word_inverse_mod(uint64_t x, uint64_t modulus) {
    // Euclid's cofactors alternate in sign, so their magnitudes and one flag suffice.
    uint64_t a = modulus, b = x % modulus, a_factor = 0, b_factor = 1;
    bool a_is_negative = true;
    while (b != 0) {
        uint64_t rest = a % b, rest_factor = a_factor + a / b * b_factor;
        a = b, a_factor = b_factor;
        b = rest, b_factor = rest_factor;
        a_is_negative = !a_is_negative;
    }
    if (a != 1) return UINT64_MAX;
    return a_is_negative && a_factor != 0 ? modulus - a_factor : a_factor;
}

static bool passes_miller_rabin(uint64_t x, uint64_t base) {
    int twos = __builtin_ctzll(x - 1);
    uint64_t power = ambit_word_pow_mod(base, (x - 1) >> twos, x);
    if (power == 1) return true;
    for (; twos > 1 && power != x - 1; twos--) power = mul_mod(power, power, x);
    return power == x - 1;
}

int32_t ambit_word_is_prime(uint64_t x) {
    // No composite below 2**64 passes for all twelve bases, and none below 3215031751 for the first four.
    static const uint8_t primes[] = {2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37};
    if (x < 2) return false;
#pragma clang loop unroll(full)
    for (size_t i = 0; i < sizeof primes; i++) {
        if (x % primes[i] == 0) return x == primes[i];
    }
    if (x < 41 * 41) return true;
    size_t bases = x < UINT64_C(3215031751) ? 4 : sizeof primes;
    for (size_t i = 0; i < bases; i++) {
        if (!passes_miller_rabin(x, primes[i])) return false;
    }
    return true;
}

uint64_t ambit_word_next_prime(uint64_t x) {
    while (!ambit_word_is_prime(++x)) {}
    return x;
}

uint64_t ambit_word_prev_prime(uint64_t x) {
    while (!ambit_word_is_prime(--x)) {}
    return x;
}
