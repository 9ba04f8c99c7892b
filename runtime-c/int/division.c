/* Quotients and remainders of Ints. */
#include "number.h"

typedef void Division(mpz_ptr out, mpz_srcptr a, mpz_srcptr b);

static bool have_same_sign(AmbitInt a, AmbitInt b) { return is_negative(a) == is_negative(b); }

/* A remainder by a small divisor is small, and needs no quotient to be stored. */
static AmbitInt small_rem_trunc(Operation operation) {
    AmbitInt a = operation.operands[0];
    mpz_srcptr dividend = VIEW(a), divisor = VIEW(operation.operands[1]);
    int64_t rest = a == 0 ? 0 : mpn_mod_1(dividend->_mp_d, mpz_size(dividend), divisor->_mp_d[0]);
    return give(&operation, small_int(is_negative(a) ? -rest : rest));
}

static inline AmbitInt divide(Division *division, Operation operation) {
    AmbitInt a = operation.operands[0], b = operation.operands[1];
    if (!is_small(b) && mpz_size(VIEW(a)) < 2 * mpz_size(VIEW(b))) {
        // In place, GMP would copy the operands, and a short quotient would keep their limbs.
        AmbitNumber *result = ambit_number_new();
        division(number_mpz(result), VIEW(a), VIEW(b));
        return finish(&operation, result);
    }
    return apply_binary(division, operation);
}

static void quotient_toward_zero(mpz_ptr out, mpz_srcptr a, mpz_srcptr b) {
    if (mpz_size(b) == 1 && mpz_sgn(b) > 0 && b->_mp_d[0] <= ULONG_MAX) {
        mpz_tdiv_q_ui(out, a, (unsigned long)b->_mp_d[0]);
    } else {
        mpz_tdiv_q(out, a, b);
    }
}

AMBIT_BINARY(div_trunc) { return divide(quotient_toward_zero, OPERATION(a, b)); }

AMBIT_BINARY(rem_trunc) {
    return is_small(b) ? small_rem_trunc(OPERATION(a, b)) : apply_binary(mpz_tdiv_r, OPERATION(a, b));
}

/* Truncation is quicker, as it needs no remainder, so it serves wherever it rounds the same way. */
AMBIT_BINARY(div_floor) { return divide(have_same_sign(a, b) ? quotient_toward_zero : mpz_fdiv_q, OPERATION(a, b)); }

AMBIT_BINARY(div_ceil) { return divide(have_same_sign(a, b) ? mpz_cdiv_q : quotient_toward_zero, OPERATION(a, b)); }

AMBIT_BINARY(div) { return (is_negative(b) ? ambit_int_div_ceil : ambit_int_div_floor)(a, b, owned, site); }

AMBIT_BINARY(mod_floor) {
    return have_same_sign(a, b) ? ambit_int_rem_trunc(a, b, owned, site) : apply_binary(mpz_fdiv_r, OPERATION(a, b));
}

AMBIT_BINARY(mod) {
    return is_negative(a) ? apply_binary(mpz_mod, OPERATION(a, b)) : ambit_int_rem_trunc(a, b, owned, site);
}
