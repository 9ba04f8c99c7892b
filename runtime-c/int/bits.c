/* Bitwise operations and shifts of Ints. */
#include "number.h"

AMBIT_BINARY(and) {
    // GMP would read all of a negative number for the sake of its lowest limb.
    if (is_small(b) && b >= 0) return give(&OPERATION(a), small_int(ambit_int_low_word(a) & small_value(b)));
    return apply_binary(mpz_and, OPERATION(a, b));
}

AMBIT_BINARY(or) { return apply_binary(mpz_ior, OPERATION(a, b)); }

AMBIT_BINARY(xor) { return apply_binary(mpz_xor, OPERATION(a, b)); }

/* Whether a count lies past every bit of `a`, where only its sign is left. */
static bool is_beyond(AmbitInt count, AmbitInt a) {
    return !is_small(count) || (uint64_t)small_value(count) >= (uint64_t)limb_count(a) * LIMB_BITS;
}

AMBIT_BINARY(shl) {
    if (a == 0) return give(&OPERATION(a, b), 0);
    if (!is_small(b) || ambit_int_bit_length(a) + small_value(b) > MOST_INT_BITS) ambit_number_too_large(site);
    Operation operation = OPERATION(a);
    AmbitNumber *result = destination(&operation);
    mpz_mul_2exp(number_mpz(result), VIEW(a), (mp_bitcnt_t)small_value(b));
    return finish(&operation, result);
}

AMBIT_BINARY(shr) {
    if (is_beyond(b, a)) return give(&OPERATION(a, b), small_int(-is_negative(a)));
    Operation operation = OPERATION(a);
    AmbitNumber *result = destination(&operation);
    mpz_fdiv_q_2exp(number_mpz(result), VIEW(a), (mp_bitcnt_t)small_value(b));
    return finish(&operation, result);
}
