/* Making Ints, and reading them as words, limbs and floats. */
#include "number.h"

#include <stdlib.h>

#define F64_LIMBS 17

void ambit_number_too_large(AmbitSite site) {
    ambit_trap_at(site, "number too large: the result would have more than 2**32 bits");
}

AmbitInt ambit_number_finish(AmbitNumber *number, AmbitSite site) {
    size_t used = abs(number->size);
    if (used <= 1) {
        AmbitLimb magnitude = used ? number->limbs[0] : 0;
        bool negative = number->size < 0;
        if (magnitude < (AmbitLimb)SMALL_LIMIT + negative) {
            ambit_int_free(number_int(number));
            return small_int(negative ? -(int64_t)magnitude : (int64_t)magnitude);
        }
    }
    if (UNLIKELY(used > MOST_INT_LIMBS)) ambit_number_too_large(site);
    if (UNLIKELY(is_oversized(number))) _mpz_realloc(number_mpz(number), used + 1);
    return number_int(number);
}

AmbitInt ambit_int_from_limbs(const AmbitLimb *limbs, size_t count, int32_t is_signed) {
    if (count == 0) return 0;
    AmbitNumber *number = ambit_number_new();
    if ((size_t)number->capacity < count) _mpz_realloc(number_mpz(number), count);
    bool negative = limbs_magnitude(number->limbs, limbs, count, is_signed);
    int32_t used = (int32_t)limbs_in_use(number->limbs, count);
    number->size = negative ? -used : used;
    return ambit_number_finish(number, NULL);
}

AmbitInt ambit_int_from_i64(int64_t value) {
    return fits_small(value) ? small_int(value) : ambit_int_from_limbs(&(AmbitLimb){value}, 1, true);
}

AmbitInt ambit_int_from_u64(uint64_t value) {
    return value < SMALL_LIMIT ? small_int(value) : ambit_int_from_limbs(&value, 1, false);
}

AmbitInt ambit_int_from_f64(double value) {
    if (__builtin_fabs(value) < 0x1p62) return small_int((int64_t)value);
    AmbitLimb limbs[F64_LIMBS];
    ambit_limbs_from_f64(limbs, F64_LIMBS, value);
    return ambit_int_from_limbs(limbs, F64_LIMBS, true);
}

uint64_t ambit_int_low_word(AmbitInt a) {
    if (is_small(a)) return small_value(a);
    return is_negative(a) ? -int_number(a)->limbs[0] : int_number(a)->limbs[0];
}

int32_t ambit_int_to_limbs(AmbitLimb *out, size_t count, AmbitInt a, int32_t is_signed) {
    mpz_srcptr number = VIEW(a);
    ambit_limbs_resize(out, count, number->_mp_d, mpz_size(number), false);
    if (is_negative(a)) ambit_limbs_negate(out, out, count);
    return mpz_size(number) <= count && limbs_are_negative(out, count, is_signed) == is_negative(a);
}

double ambit_int_to_f64(AmbitInt a) {
    mpz_srcptr number = VIEW(a);
    return mpz_sgn(number) * ambit_magnitude_to_f64(number->_mp_d, mpz_size(number));
}

float ambit_int_to_f32(AmbitInt a) {
    mpz_srcptr number = VIEW(a);
    return (float)mpz_sgn(number) * ambit_magnitude_to_f32(number->_mp_d, mpz_size(number));
}

uint64_t ambit_int_bit_length(AmbitInt a) {
    mpz_srcptr number = VIEW(a);
    return limbs_bit_length(number->_mp_d, mpz_size(number));
}

void ambit_trap_int(AmbitInt value) {
    mpz_srcptr number = VIEW(value);
    WITH_AMPLE_STACK(ambit_trap_magnitude, number->_mp_d, mpz_size(number), is_negative(value));
}
