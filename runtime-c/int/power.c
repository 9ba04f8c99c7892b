/* Operations whose result can be far larger than their operands, so that its size is estimated first. */
#include "number.h"

#define LOG2_E 1.4426950408889635

/* A lower bound, within 2**-39, on the binary logarithm of the magnitude. Each squaring gives one bit of it. */
static double logarithm(AmbitInt a) {
    mpz_srcptr number = VIEW(a);
    size_t count = mpz_size(number);
    AmbitLimb top = number->_mp_d[count - 1];
    double x = 0x1p-63 * (double)funnel_left(top, count > 1 ? number->_mp_d[count - 2] : 0, __builtin_clzll(top));
    double sum = (double)(ambit_int_bit_length(a) - 1);
    for (double bit = 0.5; bit >= 0x1p-40; bit /= 2) {
        x *= x;
        if (x >= 2) x /= 2, sum += bit;
    }
    return sum;
}

static void check_logarithm(double lower_bound, AmbitSite site) {
    if (lower_bound >= (double)MOST_INT_BITS) ambit_number_too_large(site);
}

/* For a result that is all made by multiplying. */
static void check_result(double least_bits, AmbitSite site) {
    check_logarithm(least_bits, site);
    check_working_bits(least_bits);
}

AMBIT_BINARY(pow) {
    Operation operation = OPERATION(a, b);
    if (b == 0 || a == small_int(1)) return give(&operation, small_int(1));
    if (a == 0) return give(&operation, 0);
    if (a == small_int(-1)) return give(&operation, small_int(ambit_int_low_word(b) % 2 ? -1 : 1));
    if (!is_small(b)) ambit_number_too_large(site);

    int64_t exponent = small_value(b);
    double most_bits = (double)ambit_int_bit_length(a) * (double)exponent;
    if (most_bits < 63) {
        uint64_t power = 1, base = small_value(a);
        for (; exponent != 0; exponent >>= 1, base *= base) power *= exponent & 1 ? base : 1;
        return small_int((int64_t)power);
    }
    if (most_bits > (double)MOST_INT_BITS / 2) {
        check_logarithm(logarithm(a) * (double)exponent, site);
        // GMP raises only the odd part of the base, and shifts the result.
        check_working_bits((logarithm(a) - (double)mpz_scan1(VIEW(a), 0)) * (double)exponent);
    }
    AmbitNumber *result = ambit_number_new();
    WITH_AMPLE_STACK(mpz_pow_ui, number_mpz(result), VIEW(a), (unsigned long)exponent);
    return finish(&operation, result);
}

AMBIT_UNARY(factorial) {
    if (!is_small(a)) ambit_number_too_large(site);
    int64_t n = small_value(a);
    // n! > (n / e)**n, and no factorial below a million is near the limit.
    if (n > 1000000) check_result((double)n * (logarithm(a) - LOG2_E), site);
    AmbitNumber *result = ambit_number_new();
    WITH_AMPLE_STACK(mpz_fac_ui, number_mpz(result), (unsigned long)n);
    return finish(&OPERATION(a), result);
}

AMBIT_BINARY(choose) {
    Operation operation = OPERATION(a, b);
    if (ambit_int_compare(b, a) > 0) return give(&operation, 0);
    AmbitInt others = ambit_int_sub(a, b, 0, site);
    AmbitInt fewer = ambit_int_compare(others, b) < 0 ? others : b;
    if (!is_small(fewer)) ambit_number_too_large(site);
    release(others);

    int64_t k = small_value(fewer);
    double most_bits = (double)k * (double)ambit_int_bit_length(a);
    // For k <= n / 2, the result is at least (2n / k)**k / sqrt(8k).
    if (most_bits > (double)MOST_INT_BITS / 2) {
        check_result((double)k * (logarithm(a) - logarithm(fewer) + 1) - 64, site);
    }
    AmbitNumber *result = ambit_number_new();
    if (is_small(a) && (uint64_t)small_value(a) <= ULONG_MAX) {
        WITH_AMPLE_STACK(mpz_bin_uiui, number_mpz(result), (unsigned long)small_value(a), (unsigned long)k);
    } else {
        // This one multiplies out the whole numerator before it divides.
        check_working_bits(most_bits);
        WITH_AMPLE_STACK(mpz_bin_ui, number_mpz(result), VIEW(a), (unsigned long)k);
    }
    return finish(&operation, result);
}
