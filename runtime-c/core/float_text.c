/* The shortest digits that read back as a float, by Steele and White's method in exact arithmetic.
 * The C library's printing would depend on the host's locale, and is not always the shortest. */
#include "limb.h"

/* Holds 2**1074, times the few powers of two and ten that the method adds. */
#define MOST_LIMBS 19
#define MOST_DIGITS 17

/* What is left to print is `value / scale`; numbers within `below` under it and `above` over it read back
 * as the same float. */
typedef struct {
    AmbitLimb value[MOST_LIMBS], scale[MOST_LIMBS], below[MOST_LIMBS], above[MOST_LIMBS];
    size_t count;
    bool ends_included; /* a number halfway between two floats reads back as the even one */
} Fraction;

static void set_shifted(AmbitLimb *out, size_t count, uint64_t value, int shift) {
    ambit_limbs_resize(out, count, &value, 1, false);
    ambit_limbs_shl(out, out, count, shift);
}

static void times_ten(Fraction *f) {
    limbs_scale(f->value, f->count, 10, 0);
    limbs_scale(f->below, f->count, 10, 0);
    limbs_scale(f->above, f->count, 10, 0);
}

static int compare_sum_with_scale(const Fraction *f, const AmbitLimb *addend) {
    AmbitLimb sum[MOST_LIMBS];
    ambit_limbs_add(sum, f->value, addend, f->count);
    return ambit_limbs_compare(sum, f->scale, f->count, false);
}

static bool may_round_up(const Fraction *f) { return compare_sum_with_scale(f, f->above) + f->ends_included > 0; }

static bool may_round_down(const Fraction *f) {
    return ambit_limbs_compare(f->below, f->value, f->count, false) + f->ends_included > 0;
}

/* The float is 0.DIGITS * 10**point. */
static int shortest_digits(char digits[MOST_DIGITS], FloatParts parts, int *point) {
    int up = MAX(parts.exponent, 0), down = MAX(-parts.exponent, 0);
    Fraction f = {.count = (size_t)(up + down + 64) / LIMB_BITS + 1, .ends_included = parts.mantissa % 2 == 0};
    set_shifted(f.value, f.count, parts.mantissa, up + 2);
    set_shifted(f.scale, f.count, 1, down + 2);
    set_shifted(f.above, f.count, 1, up + 1);
    set_shifted(f.below, f.count, 1, up + !parts.is_lowest_of_binade);

    for (*point = 0; !may_round_up(&f); --*point) times_ten(&f);
    for (; may_round_up(&f); ++*point) limbs_scale(f.scale, f.count, 10, 0);

    for (int length = 1;; length++) {
        times_ten(&f);
        int digit = 0;
        for (; ambit_limbs_compare(f.value, f.scale, f.count, false) >= 0; digit++) {
            ambit_limbs_sub(f.value, f.value, f.scale, f.count);
        }
        bool upward = may_round_up(&f), downward = may_round_down(&f);
        if (upward && (!downward || compare_sum_with_scale(&f, f.value) + digit % 2 > 0)) digit++;
        digits[length - 1] = (char)('0' + digit);
        if (upward || downward) return length;
    }
}

static char *put(char *out, const char *bytes, size_t length) { return (char *)memcpy(out, bytes, length) + length; }

static char *put_scientific(char *out, const char *digits, int length, int exponent) {
    *out++ = digits[0];
    if (length > 1) out = put(put(out, ".", 1), digits + 1, length - 1);
    out = put(out, exponent < 0 ? "e-" : "e+", 2);
    if (exponent < 0) exponent = -exponent;
    if (exponent >= 100) *out++ = (char)('0' + exponent / 100);
    *out++ = (char)('0' + exponent / 10 % 10);
    *out++ = (char)('0' + exponent % 10);
    return out;
}

static char *put_float(char *out, FloatParts parts) {
    static const char zeros[] = "0000000000000000";
    if (!parts.is_finite && parts.mantissa != 0) return put(out, "nan", 3);
    if (parts.negative) *out++ = '-';
    if (parts.mantissa == 0) return put(out, parts.is_finite ? "0.0" : "inf", 3);

    char digits[MOST_DIGITS];
    int point, length = shortest_digits(digits, parts, &point);
    if (point < -3 || point > 16) return put_scientific(out, digits, length, point - 1);
    if (point <= 0) return put(put(put(out, "0.", 2), zeros, -point), digits, length);
    if (point >= length) return put(put(put(out, digits, length), zeros, point - length), ".0", 2);
    return put(put(put(out, digits, point), ".", 1), digits + point, length - point);
}

size_t ambit_f64_text(char out[FLOAT_TEXT_SIZE], double value) { return put_float(out, f64_parts(value)) - out; }

size_t ambit_f32_text(char out[FLOAT_TEXT_SIZE], float value) { return put_float(out, f32_parts(value)) - out; }
