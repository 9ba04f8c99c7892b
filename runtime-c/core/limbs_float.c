/* Between wide integers and floats. */
#include "limb.h"

/* The top 64 bits, the lowest of them set if any below is. That word rounds as the whole does. */
static uint64_t leading_word(const AmbitLimb *a, size_t count, uint64_t *shift) {
    count = limbs_in_use(a, count);
    *shift = 0;
    if (count <= 1) return count == 0 ? 0 : a[0];
    unsigned zeros = __builtin_clzll(a[count - 1]);
    *shift = (uint64_t)(count - 1) * LIMB_BITS - zeros;
    bool is_inexact = a[count - 2] << zeros != 0 || limbs_in_use(a, count - 2) > 0;
    return funnel_left(a[count - 1], a[count - 2], zeros) | is_inexact;
}

/* Infinite from 2**1024. */
static double power_of_two(uint64_t exponent) {
    uint64_t bits = (MIN(exponent, 1024) + 1023) << 52;
    double power;
    memcpy(&power, &bits, sizeof power);
    return power;
}

double ambit_magnitude_to_f64(const AmbitLimb *a, size_t count) {
    uint64_t shift, word = leading_word(a, count, &shift);
    return (double)word * power_of_two(shift);
}

float ambit_magnitude_to_f32(const AmbitLimb *a, size_t count) {
    uint64_t shift, word = leading_word(a, count, &shift);
    return (float)word * (float)power_of_two(MIN(shift, 127));
}

double ambit_limbs_to_f64(const AmbitLimb *a, size_t count, int32_t is_signed) {
    AmbitLimb magnitude[count];
    double sign = limbs_magnitude(magnitude, a, count, is_signed) ? -1 : 1;
    return sign * ambit_magnitude_to_f64(magnitude, count);
}

float ambit_limbs_to_f32(const AmbitLimb *a, size_t count, int32_t is_signed) {
    AmbitLimb magnitude[count];
    float sign = limbs_magnitude(magnitude, a, count, is_signed) ? -1 : 1;
    return sign * ambit_magnitude_to_f32(magnitude, count);
}

void ambit_limbs_from_f64(AmbitLimb *out, size_t count, double value) {
    FloatParts parts = f64_parts(value);
    ambit_limbs_resize(out, count, &parts.mantissa, 1, false);
    if (parts.exponent >= 0) {
        ambit_limbs_shl(out, out, count, parts.exponent);
    } else {
        ambit_limbs_shr(out, out, count, -parts.exponent, false);
    }
    if (parts.negative) ambit_limbs_negate(out, out, count);
}
