/* The digits of words and limbs. This allocates nothing, so that traps can use it. */
#include "limb.h"

static const char *alphabet(uint32_t format) {
    return format & AMBIT_FORMAT_UPPER ? "0123456789ABCDEF" : "0123456789abcdef";
}

char *ambit_word_digits(char *end, uint64_t value, uint32_t format) {
    uint32_t radix = format & AMBIT_RADIX_MASK;
    if (radix == 10) {
        for (; value >= 100; value /= 100) {
            uint32_t pair = value % 100;
            *--end = (char)('0' + pair % 10);
            *--end = (char)('0' + pair / 10);
        }
        *--end = (char)('0' + value % 10);
        if (value >= 10) *--end = (char)('0' + value / 10);
        return end;
    }
    do {
        *--end = alphabet(format)[value & (radix - 1)];
        value >>= __builtin_ctz(radix);
    } while (value != 0);
    return end;
}

char *ambit_limbs_digits(char *end, AmbitLimb *magnitude, size_t count, uint32_t format) {
    uint32_t radix = format & AMBIT_RADIX_MASK;
    // Each round takes off as many digits as surely fit a limb.
    unsigned digit_bits = __builtin_ctz(radix);
    unsigned digits = radix == 10 ? DIGITS_PER_LIMB : (LIMB_BITS - 1) / digit_bits;
    AmbitLimb divisor = radix == 10 ? LIMB_OF_DIGITS : UINT64_C(1) << digits * digit_bits;
    while ((count = limbs_in_use(magnitude, count)) > 1) {
        char *first = ambit_word_digits(end, ambit_limbs_divide_word(magnitude, magnitude, count, divisor, 0), format);
        end -= digits;
        memset(end, '0', first - end);
    }
    return ambit_word_digits(end, count == 0 ? 0 : magnitude[0], format);
}
