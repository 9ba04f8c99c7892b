/* Appending floats to a Text. */
#include "limb.h"

/* Every decimal after this many is zero. */
#define MOST_DECIMALS 1074
/* Holds 2**1024 * 10**MOST_DECIMALS. */
#define MOST_LIMBS 74

void ambit_append_f64(AmbitList *text, double value) {
    char buffer[FLOAT_TEXT_SIZE];
    ambit_append_bytes(text, buffer, ambit_f64_text(buffer, value));
}

void ambit_append_f32(AmbitList *text, float value) {
    char buffer[FLOAT_TEXT_SIZE];
    ambit_append_bytes(text, buffer, ambit_f32_text(buffer, value));
}

/* Divides by a power of two above 1, to the nearest, ties to even. */
static void shift_right_rounding(AmbitLimb *a, size_t count, uint64_t shift) {
    uint64_t half = shift - 1;
    size_t limb = half / LIMB_BITS;
    AmbitLimb half_bit = UINT64_C(1) << half % LIMB_BITS;
    bool reaches_half = limb < count && a[limb] & half_bit;
    bool passes_half = reaches_half && (a[limb] & (half_bit - 1) || limbs_in_use(a, limb) > 0);
    ambit_limbs_shr(a, a, count, shift, false);
    limbs_scale(a, count, 1, passes_half || (reaches_half && a[0] % 2));
}

void ambit_append_decimals(AmbitList *text, double value, uint32_t decimals) {
    FloatParts parts = f64_parts(value);
    if (!parts.is_finite) {
        ambit_append_f64(text, value);
        return;
    }
    size_t exact = MIN(decimals, MOST_DECIMALS);
    size_t count = (exact * 10 / 3 + MAX(parts.exponent, 0)) / LIMB_BITS + 2;
    AmbitLimb scaled[MOST_LIMBS];
    ambit_limbs_resize(scaled, count, &parts.mantissa, 1, false);
    for (size_t i = 0; i < exact; i++) limbs_scale(scaled, count, 10, 0);
    if (parts.exponent >= 0) {
        ambit_limbs_shl(scaled, scaled, count, parts.exponent);
    } else {
        shift_right_rounding(scaled, count, -parts.exponent);
    }

    char buffer[MOST_LIMBS * 20], *end = buffer + sizeof buffer, *point = end - exact;
    char *first = ambit_limbs_digits(end, scaled, count, 10);
    while (first >= point) *--first = '0';
    if (parts.negative) *--first = '-';
    ambit_append_bytes(text, first, point - first);
    if (decimals == 0) return;
    ambit_append_bytes(text, ".", 1);
    ambit_append_bytes(text, point, exact);
    memset(ambit_text_extend(text, decimals - exact), '0', decimals - exact);
}
