/* An Int as the host sees it: a magnitude and a sign. */
#include "number.h"

AmbitInt ambit_int_import(const AmbitLimb *limbs, size_t count, int32_t negative) {
    count = limbs_in_use(limbs, count);
    if (count == 0) return 0;
    if (count == 1 && limbs[0] < SMALL_LIMIT) return small_int(negative ? -(int64_t)limbs[0] : (int64_t)limbs[0]);
    if (count > MOST_INT_LIMBS) ambit_number_too_large(NULL);
    AmbitInt magnitude = ambit_int_from_limbs(limbs, count, false);
    return negative ? ambit_int_neg(magnitude, 1, NULL) : magnitude;
}

AmbitLimb *ambit_int_export(AmbitInt value, size_t *count, int32_t *negative) {
    mpz_srcptr number = VIEW(value);
    *count = mpz_size(number);
    *negative = mpz_sgn(number) < 0;
    if (*count == 0) return NULL;
    AmbitLimb *limbs = ambit_host_allocate(*count * sizeof *limbs);
    if (!limbs) ambit_out_of_memory();
    return memcpy(limbs, number->_mp_d, *count * sizeof *limbs);
}
