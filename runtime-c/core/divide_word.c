/* Division of any number of limbs by a single one, through its reciprocal, after Möller and Granlund
 * ("Improved division by invariant integers", 2011). B stands for 2**64. */
#include "limb.h"

/* A divisor whose top bit is set, with `inverse = (B**2 - 1) / value - B`. */
typedef struct {
    AmbitLimb value, inverse;
} Divisor;

/* Divides `*rest:limb` by a divisor above `*rest`, which becomes the remainder. */
static inline AmbitLimb next_digit(AmbitLimb *rest, AmbitLimb limb, Divisor divisor) {
    DoubleLimb estimate = (DoubleLimb)divisor.inverse * *rest + two_limbs(*rest, limb);
    AmbitLimb digit = high_limb(estimate) + 1, left = limb - digit * divisor.value;
    AmbitLimb too_high = -(AmbitLimb)(left > (AmbitLimb)estimate);
    digit += too_high;
    left += too_high & divisor.value;
    if (UNLIKELY(left >= divisor.value)) digit++, left -= divisor.value;
    *rest = left;
    return digit;
}

#ifdef __x86_64__

/* Up to this many limbs, finding a reciprocal costs more than it saves. */
#define MOST_DIVIDED_DIRECTLY 3

/* Divides `top:limbs` in place, for a `top` below the divisor, and gives the remainder.
 *
 * A reduced remainder would take two multiplications in a row for each limb. This keeps an unreduced
 * one, `top:next`, which takes one: as `B**2 = (B + inverse) * divisor + fold`, `top` leaves
 * `top * fold` to the remainder, and adds `top * (B + inverse)` to the quotient on the side. */
static AmbitLimb divide_in_place(AmbitLimb top, AmbitLimb *limbs, size_t count, Divisor divisor) {
    // These are the quotient's limbs `i + 1` and `i`, as far as they are known.
    AmbitLimb upper = next_digit(&top, limbs[count - 1], divisor), lower = 0;
    AmbitLimb next = limbs[count - 2], carry;
    size_t i = count - 2;
    __asm__ volatile("1: movq %[top], %%rax; mulq %[fold]; xorl %k[carry], %k[carry];"
                     "addq -8(%[limbs], %[i], 8), %%rax; adcq %[next], %%rdx; movq %%rax, %[next];"
                     // If the remainder overflows, `divisor * B` of it goes to the quotient.
                     "movq %[top], %%rax; leaq (%%rdx, %[negated]), %[top]; cmovncq %%rdx, %[top];"
                     "adcq %%rax, %[lower]; setc %b[carry];"
                     "mulq %[inverse]; addq %[lower], %%rdx; adcq %[carry], %[upper]; jc 3f;"
                     "2: movq %[upper], 8(%[limbs], %[i], 8); movq %%rdx, %[upper]; movq %%rax, %[lower];"
                     "decq %[i]; jnz 1b; jmp 5f;"
                     // Seldom, a carry runs on into the limbs that are stored already.
                     "3: movq %[i], %[carry]; 4: incq %[carry]; incq 8(%[limbs], %[carry], 8); jz 4b; jmp 2b; 5:"
                     : [top] "+&r"(top), [next] "+&r"(next), [upper] "+&r"(upper), [lower] "+&r"(lower), [i] "+&r"(i),
                       [carry] "=&r"(carry)
                     : [limbs] "r"(limbs), [inverse] "r"(divisor.inverse), [negated] "r"(-divisor.value),
                       [fold] "r"(-divisor.value * divisor.inverse)
                     : "rax", "rdx", "cc", "memory");

    AmbitLimb is_over = top >= divisor.value;
    top -= -is_over & divisor.value;
    carry = is_over + __builtin_add_overflow(lower, next_digit(&top, next, divisor), &limbs[0]);
    if (UNLIKELY(__builtin_add_overflow(upper, carry, &limbs[1]))) {
        for (i = 2; ++limbs[i] == 0; i++) {}
    }
    return top;
}

#else

#define MOST_DIVIDED_DIRECTLY 1

static AmbitLimb divide_in_place(AmbitLimb top, AmbitLimb *limbs, size_t count, Divisor divisor) {
    while (count-- > 0) limbs[count] = next_digit(&top, limbs[count], divisor);
    return top;
}

#endif

AmbitLimb ambit_limbs_divide_word(AmbitLimb *quotient, const AmbitLimb *a, size_t count, AmbitLimb divisor,
                                  AmbitLimb inverse) {
    size_t used = limbs_in_use(a, count);
    if (quotient != a) limbs_clear(quotient, used, count);
    AmbitLimb rest = 0;
    if (used <= MOST_DIVIDED_DIRECTLY) {
        while (used-- > 0) quotient[used] = divide_step(rest, a[used], divisor, &rest);
        return rest;
    }
    unsigned shift = __builtin_clzll(divisor);
    divisor <<= shift;
    Divisor normal = {divisor, inverse != 0 ? inverse : divide_step(~divisor, UINT64_MAX, divisor, &rest)};
    AmbitLimb top = funnel_left(0, a[used - 1], shift);
    ambit_limbs_shl(quotient, a, used, shift);
    return divide_in_place(top, quotient, used, normal) >> shift;
}
