/* Quotients and remainders of Ints. */
#include "number.h"

static bool have_same_sign(AmbitInt a, AmbitInt b) { return is_negative(a) == is_negative(b); }

static bool is_small_power_of_two(AmbitInt a) { return is_small(a) && a > 0 && (a & (a - 1)) == 0; }

/* A remainder by a small divisor is small, and needs no quotient to be stored. */
ALWAYS_INLINE AmbitInt small_rem_trunc(Operation operation) {
    AmbitInt a = operation.operands[0];
    mpz_srcptr dividend = VIEW(a), divisor = VIEW(operation.operands[1]);
    int64_t rest = a == 0 ? 0 : mpn_mod_1(dividend->_mp_d, mpz_size(dividend), divisor->_mp_d[0]);
    return give(&operation, small_int(is_negative(a) ? -rest : rest));
}

/* GMP divides by a large number through products, which are no longer than the dividend. */
ALWAYS_INLINE void check_division(AmbitInt a, AmbitInt b) {
    if (!is_small(b)) check_working_limbs(limb_count(a));
}

ALWAYS_INLINE AmbitInt take_remainder(GmpBinary *division, Operation operation) {
    check_division(operation.operands[0], operation.operands[1]);
    return apply_binary(division, operation);
}

ALWAYS_INLINE AmbitInt divide(GmpBinary *division, Operation operation) {
    AmbitInt a = operation.operands[0], b = operation.operands[1];
    check_division(a, b);
    if (!is_small(b) && limb_count(a) < 2 * limb_count(b)) {
        // No operand is reused: GMP would copy it first, and a short quotient would keep all its limbs.
        AmbitNumber *result = ambit_number_new();
        WITH_AMPLE_STACK(division, number_mpz(result), VIEW(a), VIEW(b));
        return finish(&operation, result);
    }
    return apply_binary(division, operation);
}

static void quotient_toward_zero(mpz_ptr out, mpz_srcptr a, mpz_srcptr b) {
    if (mpz_size(b) > 1 || mpz_sgn(a) == 0) {
        mpz_tdiv_q(out, a, b);
        return;
    }
    AmbitLimb divisor = b->_mp_d[0];
    int count = (int)mpz_size(a), sign = mpz_sgn(a) * mpz_sgn(b);
    if (out->_mp_alloc < count) _mpz_realloc(out, count);
    ambit_limbs_divide_word(out->_mp_d, a->_mp_d, count, divisor, 0);
    out->_mp_size = sign * (count - (out->_mp_d[count - 1] == 0));
}

AMBIT_BINARY(div_trunc) { return divide(quotient_toward_zero, OPERATION(a, b)); }

AMBIT_BINARY(rem_trunc) {
    return is_small(b) ? small_rem_trunc(OPERATION(a, b)) : take_remainder(mpz_tdiv_r, OPERATION(a, b));
}

/* Truncation is quicker, as it needs no remainder, so it serves wherever it rounds the same way. */
AMBIT_BINARY(div_floor) { return divide(have_same_sign(a, b) ? quotient_toward_zero : mpz_fdiv_q, OPERATION(a, b)); }

AMBIT_BINARY(div_ceil) { return divide(have_same_sign(a, b) ? mpz_cdiv_q : quotient_toward_zero, OPERATION(a, b)); }

AMBIT_BINARY(div) {
    if (is_small_power_of_two(b)) return ambit_int_shr(a, small_int(__builtin_ctzll(small_value(b))), owned, site);
    return (is_negative(b) ? ambit_int_div_ceil : ambit_int_div_floor)(a, b, owned, site);
}

AMBIT_BINARY(mod) {
    if (is_small_power_of_two(b)) return give(&OPERATION(a), small_int(ambit_int_low_word(a) & (small_value(b) - 1)));
    return is_negative(a) ? take_remainder(mpz_mod, OPERATION(a, b)) : ambit_int_rem_trunc(a, b, owned, site);
}
