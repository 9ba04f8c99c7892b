/* Sums, products and comparisons of Ints. */
#include "number.h"

int32_t ambit_int_compare(AmbitInt a, AmbitInt b) {
    if (is_small(a) && is_small(b)) return (a > b) - (a < b);
    if (is_small(b)) return is_negative(a) ? -1 : 1;
    if (is_small(a)) return is_negative(b) ? 1 : -1;
    int order = mpz_cmp(VIEW(a), VIEW(b));
    return (order > 0) - (order < 0);
}

static void negate(mpz_ptr out, mpz_srcptr a) { mpz_neg(out, a); }

static void magnitude(mpz_ptr out, mpz_srcptr a) { mpz_abs(out, a); }

AMBIT_UNARY(neg) { return apply_unary(negate, OPERATION(a)); }

AMBIT_UNARY(abs) { return apply_unary(magnitude, OPERATION(a)); }

/* As apply_binary, without its test of the stack: a sum has no temporaries. */
ALWAYS_INLINE AmbitInt apply_sum(GmpBinary *function, Operation operation) {
    AmbitNumber *result = destination(&operation);
    function(number_mpz(result), VIEW(operation.operands[0]), VIEW(operation.operands[1]));
    return finish(&operation, result);
}

AMBIT_BINARY(add) { return apply_sum(mpz_add, OPERATION(a, b)); }

AMBIT_BINARY(sub) { return apply_sum(mpz_sub, OPERATION(a, b)); }

ALWAYS_INLINE void check_product(AmbitInt a, AmbitInt b, AmbitSite site) {
    if (LIKELY(limb_count(a) + limb_count(b) <= MOST_INT_LIMBS / 2)) return;
    if (ambit_int_bit_length(a) + ambit_int_bit_length(b) - 1 > MOST_INT_BITS) ambit_number_too_large(site);
    if (!is_small(a) && !is_small(b)) check_working_limbs(limb_count(a) + limb_count(b));
}

/* Makes room for so many limbs, and keeps the value. */
ALWAYS_INLINE AmbitLimb *reserve(AmbitNumber *number, size_t count) {
    if (UNLIKELY((size_t)number->capacity < count)) _mpz_realloc(number_mpz(number), count);
    return number->limbs;
}

/* A large number times a small one that is not zero, in place if it can be. */
ALWAYS_INLINE AmbitInt scale(Operation operation, AmbitNumber *large, AmbitInt factor) {
    size_t count = mpz_size(number_mpz(large));
    bool negative = (large->size < 0) != (factor < 0);
    AmbitNumber *result = destination(&operation);
    AmbitLimb *limbs = reserve(result, count + 1);
    limbs[count] = mpn_mul_1(limbs, large->limbs, count, small_magnitude(factor));
    count += limbs[count] != 0;
    result->size = negative ? -(int32_t)count : (int32_t)count;
    return finish(&operation, result);
}

AMBIT_BINARY(mul) {
    check_product(a, b, site);
    Operation operation = OPERATION(a, b);
    if (is_small(a) != is_small(b) && a != 0 && b != 0) {
        return scale(operation, int_number(is_small(a) ? b : a), is_small(a) ? a : b);
    }
    // No operand is reused for the result, as GMP would copy it first.
    AmbitNumber *result = ambit_number_new();
    WITH_AMPLE_STACK(mpz_mul, number_mpz(result), VIEW(a), VIEW(b));
    return finish(&operation, result);
}

ALWAYS_INLINE AmbitInt accumulate(Operation operation, bool subtracts) {
    AmbitInt a = operation.operands[0], b = operation.operands[1], c = operation.operands[2];
    check_product(b, c, operation.site);
    if (may_reuse(&operation, 0) && a != b && a != c) {
        AmbitNumber *result = destination(&operation);
        WITH_AMPLE_STACK(subtracts ? mpz_submul : mpz_addmul, number_mpz(result), VIEW(b), VIEW(c));
        return finish(&operation, result);
    }
    // A factor that is the same number as `a` is not handed over to the product, which could free it.
    uint32_t factors_owned = operation.owned >> 1 & ((a != b) | (a != c) << 1);
    operation.owned &= ~(factors_owned << 1);
    AmbitInt product = ambit_int_mul(b, c, factors_owned, operation.site);
    uint32_t terms_owned = 2 | (operation.owned & 1);
    operation.owned &= ~1u;
    return give(&operation, (subtracts ? ambit_int_sub : ambit_int_add)(a, product, terms_owned, operation.site));
}

AMBIT_TERNARY(addmul) { return accumulate(OPERATION(a, b, c), false); }

AMBIT_TERNARY(submul) { return accumulate(OPERATION(a, b, c), true); }
