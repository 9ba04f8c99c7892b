/* Division of a few limbs, without GMP: Knuth's algorithm D on the limbs in use, with Möller and
 * Granlund's reciprocal ("Improved division by invariant integers", 2011) for each quotient limb. */
#include "limb.h"

#define ALWAYS_INLINE __attribute__((always_inline)) static inline

/* floor((2**192 - 1) / high:low) - 2**64, for a divisor whose top bit is set. */
ALWAYS_INLINE AmbitLimb reciprocal(AmbitLimb high, AmbitLimb low) {
    AmbitLimb rest, inverse = divide_step(~high, UINT64_MAX, high, &rest);
    AmbitLimb p = high * inverse + low;
    if (p < low) {
        inverse--;
        if (p >= high) inverse--, p -= high;
        p -= high;
    }
    DoubleLimb product = (DoubleLimb)inverse * low;
    AmbitLimb carried = product >> LIMB_BITS;
    p += carried;
    if (p < carried) {
        inverse--;
        if (UNLIKELY(p > high || (p == high && (AmbitLimb)product >= low))) inverse--;
    }
    return inverse;
}

/* Divides `top:next` by a two-limb divisor above `top`, and leaves the remainder in `top`. */
ALWAYS_INLINE AmbitLimb divide_three_by_two(DoubleLimb *top, AmbitLimb next, DoubleLimb divisor, AmbitLimb inverse) {
    DoubleLimb estimate = (DoubleLimb)inverse * (AmbitLimb)(*top >> LIMB_BITS) + *top;
    AmbitLimb quotient = estimate >> LIMB_BITS;
    AmbitLimb high = (AmbitLimb)*top - quotient * (AmbitLimb)(divisor >> LIMB_BITS);
    DoubleLimb rest = ((DoubleLimb)high << LIMB_BITS | next) - divisor - (DoubleLimb)quotient * (AmbitLimb)divisor;
    bool too_high = (AmbitLimb)(rest >> LIMB_BITS) >= (AmbitLimb)estimate;
    quotient += !too_high;
    rest += __builtin_unpredictable(too_high) ? divisor : 0;
    if (UNLIKELY(rest >= divisor)) quotient++, rest -= divisor;
    *top = rest;
    return quotient;
}

/* `a -= b * factor`, giving what is still owed. */
ALWAYS_INLINE AmbitLimb subtract_multiple(AmbitLimb *a, const AmbitLimb *b, size_t count, AmbitLimb factor) {
    AmbitLimb owed = 0;
    for (size_t i = 0; i < count; i++) {
        DoubleLimb product = (DoubleLimb)b[i] * factor + owed;
        owed = (AmbitLimb)(product >> LIMB_BITS) + __builtin_sub_overflow(a[i], (AmbitLimb)product, &a[i]);
    }
    return owed;
}

/* One quotient limb of the `count + 1` limbs at `window`, which keep the remainder. */
ALWAYS_INLINE AmbitLimb divide_window(AmbitLimb *window, const AmbitLimb *b, size_t count, AmbitLimb inverse) {
    DoubleLimb divisor = (DoubleLimb)b[count - 1] << LIMB_BITS | b[count - 2];
    DoubleLimb top = (DoubleLimb)window[count] << LIMB_BITS | window[count - 1];
    if (UNLIKELY(top == divisor)) {
        subtract_multiple(window, b, count, UINT64_MAX);
        return UINT64_MAX;
    }
    AmbitLimb quotient = divide_three_by_two(&top, window[count - 2], divisor, inverse);
    bool too_high = __builtin_sub_overflow(top, (DoubleLimb)subtract_multiple(window, b, count - 2, quotient), &top);
    window[count - 2] = (AmbitLimb)top;
    window[count - 1] = top >> LIMB_BITS;
    if (UNLIKELY(too_high)) {
        ambit_limbs_add(window, window, b, count);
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

    for (size_t i = a_used - b_used + 1; i-- > 0;) quotient[i] = divide_window(rest + i, divisor, b_used, inverse);
    if (!remainder) return;
    for (size_t i = 0; i + 1 < b_used; i++) remainder[i] = funnel_right(rest[i + 1], rest[i], shift);
    remainder[b_used - 1] = rest[b_used - 1] >> shift;
}

ALWAYS_INLINE void clear(AmbitLimb *a, size_t from, size_t to) {
    // A call of memset costs more than these few stores.
    for (volatile AmbitLimb *limb = a + from; limb < a + to; limb++) *limb = 0;
}

void ambit_limbs_divide_few(AmbitLimb *quotient, AmbitLimb *remainder, const AmbitLimb *a, size_t a_count,
                            const AmbitLimb *b, size_t b_count) {
    AmbitLimb unwanted[AMBIT_FEW_LIMBS * 2];
    if (!quotient) quotient = unwanted;
    size_t a_used = limbs_in_use(a, a_count), b_used = limbs_in_use(b, b_count);
    if (a_used < b_used) {
        if (remainder) ambit_limbs_resize(remainder, b_count, a, a_used, false);
        clear(quotient, 0, a_count);
        return;
    }
    // With a constant length, each step is straight-line code.
    switch (b_used) {
    case 1: {
        AmbitLimb rest = limbs_divide_word(quotient, a, a_used, b[0]);
        if (remainder) remainder[0] = rest;
        break;
    }
    case 2: divide_long(quotient, remainder, a, a_used, b, 2); break;
    case 3: divide_long(quotient, remainder, a, a_used, b, 3); break;
    case 4: divide_long(quotient, remainder, a, a_used, b, 4); break;
    default: divide_long(quotient, remainder, a, a_used, b, b_used); break;
    }
    clear(quotient, a_used - b_used + 1, a_count);
    if (remainder) clear(remainder, b_used, b_count);
}
