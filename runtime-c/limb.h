/* Steps on single limbs and short runs of them, which need no GMP. */
#ifndef AMBIT_LIMB_H
#define AMBIT_LIMB_H

#include "internal.h"

typedef unsigned __int128 DoubleLimb;

#define LIMB_BITS 64

static inline DoubleLimb two_limbs(AmbitLimb high, AmbitLimb low) { return (DoubleLimb)high << LIMB_BITS | low; }

static inline AmbitLimb high_limb(DoubleLimb both) { return both >> LIMB_BITS; }

static inline size_t limbs_in_use(const AmbitLimb *a, size_t count) {
    if (count == 0 || a[count - 1] != 0) return count;
    while (count >= 4 && (a[count - 1] | a[count - 2] | a[count - 3] | a[count - 4]) == 0) count -= 4;
    while (count > 0 && a[count - 1] == 0) count--;
    return count;
}

static inline void limbs_clear(AmbitLimb *a, size_t from, size_t to) {
    if (from < to) memset(a + from, 0, (to - from) * sizeof *a);
}

static inline bool limbs_are_negative(const AmbitLimb *a, size_t count, int32_t is_signed) {
    return is_signed && count > 0 && (int64_t)a[count - 1] < 0;
}

/* Gives whether the value is negative. */
static inline bool limbs_magnitude(AmbitLimb *out, const AmbitLimb *a, size_t count, int32_t is_signed) {
    bool negative = limbs_are_negative(a, count, is_signed);
    if (negative) {
        ambit_limbs_negate(out, a, count);
    } else {
        memmove(out, a, count * sizeof *a);
    }
    return negative;
}

static inline uint64_t limbs_bit_length(const AmbitLimb *a, size_t count) {
    count = limbs_in_use(a, count);
    return count == 0 ? 0 : (uint64_t)count * LIMB_BITS - __builtin_clzll(a[count - 1]);
}

/* The top limb of `high:low << shift`, for a shift below 64. */
static inline AmbitLimb funnel_left(AmbitLimb high, AmbitLimb low, unsigned shift) {
    return high << shift | low >> 1 >> (LIMB_BITS - 1 - shift);
}

/* The bottom limb of `high:low >> shift`, for a shift below 64. */
static inline AmbitLimb funnel_right(AmbitLimb high, AmbitLimb low, unsigned shift) {
    return low >> shift | high << 1 << (LIMB_BITS - 1 - shift);
}

/* Divides `high:low` by a divisor above `high`. */
static inline AmbitLimb divide_step(AmbitLimb high, AmbitLimb low, AmbitLimb divisor, AmbitLimb *remainder) {
    AmbitLimb quotient, rest;
#ifdef __x86_64__
    __asm__ volatile("divq %4" : "=a"(quotient), "=d"(rest) : "0"(low), "1"(high), "r"(divisor) : "cc");
#else
    quotient = (AmbitLimb)(two_limbs(high, low) / divisor);
    rest = low - quotient * divisor;
#endif
    *remainder = rest;
    return quotient;
}

/* `a = a * factor + carry`, giving the limb that does not fit. */
static inline AmbitLimb limbs_scale(AmbitLimb *a, size_t count, AmbitLimb factor, AmbitLimb carry) {
    for (size_t i = 0; i < count; i++) {
        DoubleLimb product = (DoubleLimb)a[i] * factor + carry;
        a[i] = (AmbitLimb)product;
        carry = high_limb(product);
    }
    return carry;
}

/* A magnitude rounded to the nearest float, ties to even. */
double ambit_magnitude_to_f64(const AmbitLimb *a, size_t count);
float ambit_magnitude_to_f32(const AmbitLimb *a, size_t count);

/* A finite float's magnitude is `mantissa * 2**exponent`. */
typedef struct {
    uint64_t mantissa;
    int exponent;
    bool negative;
    bool is_finite;
    bool is_lowest_of_binade; /* so its lower neighbour is half as far away as its upper one */
} FloatParts;

static inline FloatParts float_parts(uint64_t bits, int fraction_bits, int exponent_bits) {
    uint64_t fraction = bits & ((UINT64_C(1) << fraction_bits) - 1);
    int all_ones = (1 << exponent_bits) - 1;
    int biased = (int)(bits >> fraction_bits) & all_ones;
    bool is_finite = biased != all_ones;
    return (FloatParts){
        .mantissa = fraction | (uint64_t)(biased != 0 && is_finite) << fraction_bits,
        .exponent = MAX(biased, 1) - all_ones / 2 - fraction_bits,
        .negative = bits >> (fraction_bits + exponent_bits),
        .is_finite = is_finite,
        .is_lowest_of_binade = fraction == 0 && biased > 1,
    };
}

static inline FloatParts f64_parts(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return float_parts(bits, 52, 11);
}

static inline FloatParts f32_parts(float value) {
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return float_parts(bits, 23, 8);
}

#endif
