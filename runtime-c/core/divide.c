/* Division of a few limbs, without GMP: Knuth's algorithm D on the limbs in use, with Möller and
 * Granlund's reciprocal ("Improved division by invariant integers", 2011) for each quotient limb. */
#include "limb.h"

/* floor((2**192 - 1) / high:low) - 2**64, for a divisor whose top bit is set. */
ALWAYS_INLINE AmbitLimb reciprocal(AmbitLimb high, AmbitLimb low) {
    AmbitLimb rest, inverse = divide_step(~high, UINT64_MAX, high, &rest);
    // The carries are unpredictable, so they are handled without branches.
    AmbitLimb once = -(AmbitLimb)__builtin_add_overflow(~rest, low, &rest);
    AmbitLimb twice = once & -(AmbitLimb)(rest >= high);
    inverse += once + twice;
    rest -= (once & high) + (twice & high);
    DoubleLimb product = (DoubleLimb)inverse * low;
    bool again = __builtin_add_overflow(rest, high_limb(product), &rest);
    inverse -= again;
    if (UNLIKELY(again & (two_limbs(rest, (AmbitLimb)product) >= two_limbs(high, low)))) inverse--;
    return inverse;
}

/* Divides `top:next` by a two-limb divisor above `top`, and leaves the remainder in `top`. */
ALWAYS_INLINE AmbitLimb divide_three_by_two(DoubleLimb *top, AmbitLimb next, DoubleLimb divisor, AmbitLimb inverse) {
    DoubleLimb estimate = (DoubleLimb)inverse * high_limb(*top) + *top;
    AmbitLimb quotient = high_limb(estimate);
    AmbitLimb high = (AmbitLimb)*top - quotient * high_limb(divisor);
    DoubleLimb rest = two_limbs(high, next) - divisor - (DoubleLimb)quotient * (AmbitLimb)divisor;
    bool too_high = high_limb(rest) >= (AmbitLimb)estimate;
    quotient += !too_high;
    rest += __builtin_unpredictable(too_high) ? divisor : 0;
    if (UNLIKELY(rest >= divisor)) quotient++, rest -= divisor;
    *top = rest;
    return quotient;
}

/* `a -= b * factor`, giving the borrow. */
ALWAYS_INLINE AmbitLimb subtract_multiple(AmbitLimb *a, const AmbitLimb *b, size_t count, AmbitLimb factor) {
    AmbitLimb borrow = 0;
    for (size_t i = 0; i < count; i++) {
        DoubleLimb product = (DoubleLimb)b[i] * factor + borrow;
        borrow = high_limb(product) + __builtin_sub_overflow(a[i], (AmbitLimb)product, &a[i]);
    }
    return borrow;
}

/* One quotient limb of `top` and the `count - 1` limbs at `window`, which together keep the remainder.
 * The next limb waits for `top` alone, so that stays in registers. */
ALWAYS_INLINE AmbitLimb divide_window(DoubleLimb *top, AmbitLimb *window, const AmbitLimb *b, size_t count,
                                      AmbitLimb inverse, bool needs_rest) {
    DoubleLimb divisor = two_limbs(b[count - 1], b[count - 2]);
    if (UNLIKELY(*top == divisor)) {
        window[count - 1] = (AmbitLimb)*top;
        subtract_multiple(window, b, count, UINT64_MAX);
        *top = two_limbs(window[count - 1], window[count - 2]);
        return UINT64_MAX;
    }
    AmbitLimb quotient = divide_three_by_two(top, window[count - 2], divisor, inverse);
    // The borrow of the lower limbs fits one limb, so it cannot make a two-limb `top` negative.
    if (!needs_rest && high_limb(*top) != 0) return quotient;
    DoubleLimb borrow = subtract_multiple(window, b, count - 2, quotient);
    if (UNLIKELY(__builtin_sub_overflow(*top, borrow, top))) {
        window[count - 2] = (AmbitLimb)*top, window[count - 1] = high_limb(*top);
        ambit_limbs_add(window, window, b, count);
        *top = two_limbs(window[count - 1], window[count - 2]);
        quotient--;
    }
    return quotient;
}

/* For `2 <= b_used <= a_used`. Writes the `a_used - b_used + 1` and `b_used` limbs that can be other than zero. */
ALWAYS_INLINE void divide_long(AmbitLimb *quotient, AmbitLimb *remainder, const AmbitLimb *a, size_t a_used,
                               const AmbitLimb *b, size_t b_used) {
    AmbitLimb rest[AMBIT_FEW_LIMBS * 2 + 1], divisor[AMBIT_FEW_LIMBS * 2];
    unsigned shift = __builtin_clzll(b[b_used - 1]);
    divisor[0] = b[0] << shift;
    for (size_t i = 1; i < b_used; i++) divisor[i] = funnel_left(b[i], b[i - 1], shift);
    AmbitLimb inverse = reciprocal(divisor[b_used - 1], divisor[b_used - 2]);
    rest[0] = a[0] << shift;
#pragma clang loop vectorize(disable)
    for (size_t i = 1; i < a_used; i++) rest[i] = funnel_left(a[i], a[i - 1], shift);
    rest[a_used] = funnel_left(0, a[a_used - 1], shift);

    size_t steps = a_used - b_used + 1;
    if (rest[a_used] == 0 && rest[a_used - 1] < divisor[b_used - 1]) quotient[--steps] = 0;
    DoubleLimb top = two_limbs(rest[steps + b_used - 1], rest[steps + b_used - 2]);
    while (steps-- > 0) {
        quotient[steps] = divide_window(&top, rest + steps, divisor, b_used, inverse, steps > 0 || remainder);
    }
    if (!remainder) return;
    rest[b_used - 2] = (AmbitLimb)top, rest[b_used - 1] = high_limb(top);
    for (size_t i = 0; i + 1 < b_used; i++) remainder[i] = funnel_right(rest[i + 1], rest[i], shift);
    remainder[b_used - 1] = rest[b_used - 1] >> shift;
}

ALWAYS_INLINE void clear(AmbitLimb *a, size_t from, size_t to) {
    // A call of memset costs more than these few stores.
    for (volatile AmbitLimb *limb = a + from; limb < a + to; limb++) *limb = 0;
}

/* Works limb by limb: a vector load of limbs that were just stored singly would stall the processor. */
ALWAYS_INLINE size_t few_in_use(const AmbitLimb *a, size_t count) {
    while (count > 0 && a[count - 1] == 0) count--;
    return count;
}

ALWAYS_INLINE void divide_few(AmbitLimb *quotient, AmbitLimb *remainder, const AmbitLimb *a, size_t a_count,
                              const AmbitLimb *b, size_t b_count) {
    AmbitLimb unwanted[AMBIT_FEW_LIMBS * 2];
    if (!quotient) quotient = unwanted;
    size_t a_used = few_in_use(a, a_count), b_used = few_in_use(b, b_count);
    if (a_used < b_used) {
        if (remainder) ambit_limbs_resize(remainder, b_count, a, a_used, false);
        clear(quotient, 0, a_count);
        return;
    }
    // With a constant length, each step is straight-line code.
    switch (b_used) {
    case 1: {
        AmbitLimb rest = ambit_limbs_divide_word(quotient, a, a_used, b[0], 0);
        if (remainder) remainder[0] = rest;
        break;
    }
    case 2: divide_long(quotient, remainder, a, a_used, b, 2); break;
    case 3: divide_long(quotient, remainder, a, a_used, b, 3); break;
    case 4: divide_long(quotient, remainder, a, a_used, b, 4); break;
    case 6: divide_long(quotient, remainder, a, a_used, b, 6); break;
    case 8: divide_long(quotient, remainder, a, a_used, b, 8); break;
    default: divide_long(quotient, remainder, a, a_used, b, b_used); break;
    }
    clear(quotient, a_used - b_used + 1, a_count);
    if (remainder) clear(remainder, b_used, b_count);
}

void ambit_limbs_divide_few(AmbitLimb *quotient, AmbitLimb *remainder, const AmbitLimb *a, size_t a_count,
                            const AmbitLimb *b, size_t b_count) {
    divide_few(quotient, remainder, a, a_count, b, b_count);
}

#ifdef __x86_64__
__attribute__((target("bmi2,lzcnt"))) void ambit_limbs_divide_few_mulx(AmbitLimb *quotient, AmbitLimb *remainder,
                                                                       const AmbitLimb *a, size_t a_count,
                                                                       const AmbitLimb *b, size_t b_count) {
    divide_few(quotient, remainder, a, a_count, b, b_count);
}
#endif
