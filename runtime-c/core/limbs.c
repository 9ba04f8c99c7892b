/* Operations on wide integers that take linear time. */
#include "limb.h"

void ambit_limbs_resize(AmbitLimb *out, size_t out_count, const AmbitLimb *a, size_t a_count, int32_t is_signed) {
    int fill = limbs_are_negative(a, a_count, is_signed) ? 0xFF : 0;
    size_t kept = MIN(out_count, a_count);
    if (kept > 0) memmove(out, a, kept * sizeof *a);
    if (kept < out_count) memset(out + kept, fill, (out_count - kept) * sizeof *a);
}

uint64_t ambit_limbs_add(AmbitLimb *out, const AmbitLimb *a, const AmbitLimb *b, size_t count) {
    unsigned long long carry = 0;
#pragma clang loop unroll_count(4)
    for (size_t i = 0; i < count; i++) out[i] = __builtin_addcll(a[i], b[i], carry, &carry);
    return carry;
}

uint64_t ambit_limbs_sub(AmbitLimb *out, const AmbitLimb *a, const AmbitLimb *b, size_t count) {
    unsigned long long borrow = 0;
#pragma clang loop unroll_count(4)
    for (size_t i = 0; i < count; i++) out[i] = __builtin_subcll(a[i], b[i], borrow, &borrow);
    return borrow;
}

void ambit_limbs_negate(AmbitLimb *out, const AmbitLimb *a, size_t count) {
    size_t i = 0;
    for (; i < count && a[i] == 0; i++) out[i] = 0;
    if (i < count) out[i] = -a[i];
    for (i++; i < count; i++) out[i] = ~a[i];
}

int32_t ambit_limbs_compare(const AmbitLimb *a, const AmbitLimb *b, size_t count, int32_t is_signed) {
    int by_sign = limbs_are_negative(b, count, is_signed) - limbs_are_negative(a, count, is_signed);
    if (by_sign != 0) return by_sign;
    while (count-- > 0) {
        if (a[count] != b[count]) return a[count] > b[count] ? 1 : -1;
    }
    return 0;
}

void ambit_limbs_shl(AmbitLimb *out, const AmbitLimb *a, size_t count, uint64_t shift) {
    size_t whole = MIN(shift / LIMB_BITS, count);
    unsigned bits = shift % LIMB_BITS;
    if (whole < count) {
        for (size_t i = count - whole - 1; i > 0; i--) out[i + whole] = funnel_left(a[i], a[i - 1], bits);
        out[whole] = a[0] << bits;
    }
    memset(out, 0, whole * sizeof *out);
}

void ambit_limbs_shr(AmbitLimb *out, const AmbitLimb *a, size_t count, uint64_t shift, int32_t is_signed) {
    AmbitLimb fill = -(AmbitLimb)limbs_are_negative(a, count, is_signed);
    size_t whole = MIN(shift / LIMB_BITS, count), kept = count - whole;
    unsigned bits = shift % LIMB_BITS;
    if (kept > 0) {
        for (size_t i = 0; i < kept - 1; i++) out[i] = funnel_right(a[i + whole + 1], a[i + whole], bits);
        out[kept - 1] = funnel_right(fill, a[count - 1], bits);
    }
    memset(out + kept, (int)(fill & 0xFF), whole * sizeof *out);
}
