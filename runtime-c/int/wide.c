/* Products and quotients of wide integers, by GMP's `mpn` routines on the limbs in use. */
#include "number.h"

/* GMP exports these, but does not declare them. Neither may write over an operand. */
void __gmpn_mullo_n(mp_ptr out, mp_srcptr a, mp_srcptr b, mp_size_t count);
void __gmpn_mullo_basecase(mp_ptr out, mp_srcptr a, mp_srcptr b, mp_size_t count);
void __gmpn_sqrlo(mp_ptr out, mp_srcptr a, mp_size_t count);
void __gmpn_div_q(mp_ptr quotient, mp_srcptr a, mp_size_t a_count, mp_srcptr b, mp_size_t b_count, mp_ptr scratch);

#define LIMBS(pointer) ((mp_ptr)(pointer))

/* Up to this many limbs, the schoolbook method is quickest for the low half of a product. A build of
 * GMP that runs on all processors switches from it at a smaller size. */
#define LONGEST_SCHOOLBOOK_HALF 48

static bool overlap(const AmbitLimb *a, size_t a_count, const AmbitLimb *b, size_t b_count) {
    return (uintptr_t)a < (uintptr_t)(b + b_count) && (uintptr_t)b < (uintptr_t)(a + a_count);
}

/* For `a_used >= b_used >= 2`. Gives the number of limbs written, which is all of them unless only
 * the low half is wanted. */
static size_t multiply(mp_ptr out, size_t wanted, mp_srcptr a, size_t a_used, mp_srcptr b, size_t b_used) {
    bool is_square = a == b && a_used == b_used;
    if (b_used == wanted) {
        if (is_square) {
            __gmpn_sqrlo(out, a, wanted);
        } else {
            (wanted <= LONGEST_SCHOOLBOOK_HALF ? __gmpn_mullo_basecase : __gmpn_mullo_n)(out, a, b, wanted);
        }
        return wanted;
    }
    is_square ? mpn_sqr(out, a, a_used) : (void)mpn_mul(out, a, a_used, b, b_used);
    return a_used + b_used;
}

static void multiply_limbs(AmbitLimb *out, size_t out_count, const AmbitLimb *a, size_t a_count, const AmbitLimb *b,
                           size_t b_count) {
    size_t a_used = limbs_in_use(a, MIN(a_count, out_count)), b_used = limbs_in_use(b, MIN(b_count, out_count));
    if (a_used < b_used) {
        multiply_limbs(out, out_count, b, b_used, a, a_used);
    } else if (b_used == 0) {
        limbs_clear(out, 0, out_count);
    } else if (b_used == 1) {
        AmbitLimb carry = mpn_mul_1(LIMBS(out), LIMBS(a), a_used, b[0]);
        if (a_used < out_count) out[a_used] = carry;
        limbs_clear(out, a_used + 1, out_count);
    } else if ((b_used == out_count || a_used + b_used <= out_count) && !overlap(out, out_count, a, a_used) &&
               !overlap(out, out_count, b, b_used)) {
        limbs_clear(out, multiply(LIMBS(out), out_count, LIMBS(a), a_used, LIMBS(b), b_used), out_count);
    } else {
        AmbitLimb product[a_used + b_used];
        size_t written = multiply(LIMBS(product), out_count, LIMBS(a), a_used, LIMBS(b), b_used);
        ambit_limbs_resize(out, out_count, product, written, false);
    }
}

static void divide_limbs(AmbitLimb *quotient, AmbitLimb *remainder, const AmbitLimb *a, size_t a_count,
                         const AmbitLimb *b, size_t b_count) {
    size_t a_used = limbs_in_use(a, a_count), b_used = limbs_in_use(b, b_count);
    if (a_used < b_used) {
        if (remainder) ambit_limbs_resize(remainder, b_count, a, a_used, false);
        if (quotient) limbs_clear(quotient, 0, a_count);
        return;
    }
    if (b_used == 1) {
        AmbitLimb rest =
            quotient ? ambit_limbs_divide_word(quotient, a, a_used, b[0], 0) : mpn_mod_1(LIMBS(a), a_used, b[0]);
        if (quotient) limbs_clear(quotient, a_used, a_count);
        if (remainder) ambit_limbs_resize(remainder, b_count, &rest, 1, false);
        return;
    }
    size_t quotient_used = a_used - b_used + 1;
    AmbitLimb whole[quotient_used], rest[a_used + 1];
    if (remainder) {
        mpn_tdiv_qr(LIMBS(whole), LIMBS(rest), 0, LIMBS(a), a_used, LIMBS(b), b_used);
        ambit_limbs_resize(remainder, b_count, rest, b_used, false);
    } else {
        __gmpn_div_q(LIMBS(whole), LIMBS(a), a_used, LIMBS(b), b_used, LIMBS(rest));
    }
    if (quotient) ambit_limbs_resize(quotient, a_count, whole, quotient_used, false);
}

void ambit_limbs_mul(AmbitLimb *out, size_t out_count, const AmbitLimb *a, size_t a_count, const AmbitLimb *b,
                     size_t b_count) {
    WITH_AMPLE_STACK(multiply_limbs, out, out_count, a, a_count, b, b_count);
}

void ambit_limbs_divide(AmbitLimb *quotient, AmbitLimb *remainder, const AmbitLimb *a, size_t a_count,
                        const AmbitLimb *b, size_t b_count) {
    WITH_AMPLE_STACK(divide_limbs, quotient, remainder, a, a_count, b, b_count);
}
