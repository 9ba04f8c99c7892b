/* Operations on wide integers that take linear time. */
#include "limb.h"

void ambit_limbs_resize(AmbitLimb *out, size_t out_count, const AmbitLimb *a, size_t a_count, int32_t is_signed) {
    int fill = limbs_are_negative(a, a_count, is_signed) ? 0xFF : 0;
    size_t kept = MIN(out_count, a_count);
    if (kept > 0) memmove(out, a, kept * sizeof *a);
    if (kept < out_count) memset(out + kept, fill, (out_count - kept) * sizeof *a);
}

#ifdef __x86_64__

/* Keeps the carry in its flag from one round to the next, which the compiler does not. Single limbs
 * come first, then four at a time. */
#define CARRY_STEP(instruction, offset) \
    "movq " offset "(%[a]), %[limb];" instruction " " offset "(%[b]), %[limb]; movq %[limb], " offset "(%[out]);"
#define CARRY_ADVANCE(bytes) \
    "leaq " bytes "(%[a]), %[a]; leaq " bytes "(%[b]), %[b]; leaq " bytes "(%[out]), %[out]; decq %[rounds];"
#define CARRY_CHAIN(instruction, builtin)                                                                     \
    AmbitLimb limb;                                                                                           \
    size_t rounds = count % 4;                                                                                \
    bool carry;                                                                                               \
    __asm__ volatile("testq %[rounds], %[rounds]; jz 2f;"                                                     \
                     "1:" CARRY_STEP(instruction, "0") CARRY_ADVANCE("8") "jnz 1b;"                           \
                     "2: movq %[fours], %[rounds]; jrcxz 4f;"                                                 \
                     "3:" CARRY_STEP(instruction, "0") CARRY_STEP(instruction, "8")                           \
                         CARRY_STEP(instruction, "16") CARRY_STEP(instruction, "24") CARRY_ADVANCE("32")      \
                     "jnz 3b; 4:"                                                                             \
                     : [out] "+&r"(out), [a] "+&r"(a), [b] "+&r"(b), [rounds] "+&c"(rounds),                  \
                       [limb] "=&r"(limb), "=@ccc"(carry)                                                     \
                     : [fours] "r"(count / 4)                                                                 \
                     : "memory");                                                                             \
    return carry

#else

#define CARRY_CHAIN(instruction, builtin)                                          \
    unsigned long long carry = 0;                                                  \
    for (size_t i = 0; i < count; i++) out[i] = builtin(a[i], b[i], carry, &carry); \
    return carry

#endif

uint64_t ambit_limbs_add(AmbitLimb *out, const AmbitLimb *a, const AmbitLimb *b, size_t count) {
    CARRY_CHAIN("adcq", __builtin_addcll);
}

uint64_t ambit_limbs_sub(AmbitLimb *out, const AmbitLimb *a, const AmbitLimb *b, size_t count) {
    CARRY_CHAIN("sbbq", __builtin_subcll);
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

int32_t ambit_limbs_equal(const AmbitLimb *a, const AmbitLimb *b, size_t count) {
    return a[0] == b[0] && !memcmp(a, b, count * sizeof *a);
}

/* Every target has vectors of two limbs. The compiler would use them only where `out` is not `a`. */
typedef AmbitLimb LimbPair __attribute__((vector_size(2 * sizeof(AmbitLimb)), aligned(sizeof(AmbitLimb))));

/* Two limbs of the three at `a`, shifted right by 1 to 63 bits. */
static inline LimbPair pair_shifted_right(const AmbitLimb *a, AmbitLimb bits) {
    return *(const LimbPair *)a >> bits | *(const LimbPair *)(a + 1) << (LIMB_BITS - bits);
}

void ambit_limbs_shl(AmbitLimb *out, const AmbitLimb *a, size_t count, uint64_t shift) {
    size_t whole = MIN(shift / LIMB_BITS, count), kept = count - whole;
    unsigned bits = shift % LIMB_BITS;
    if (bits == 0) {
        memmove(out + whole, a, kept * sizeof *a);
    } else if (kept > 0) {
        size_t i = kept;
        for (; i > 2; i -= 2) *(LimbPair *)(out + whole + i - 2) = pair_shifted_right(a + i - 3, LIMB_BITS - bits);
        if (i == 2) out[whole + 1] = funnel_left(a[1], a[0], bits);
        out[whole] = a[0] << bits;
    }
    if (whole > 0) memset(out, 0, whole * sizeof *out);
}

void ambit_limbs_shr(AmbitLimb *out, const AmbitLimb *a, size_t count, uint64_t shift, int32_t is_signed) {
    AmbitLimb fill = -(AmbitLimb)limbs_are_negative(a, count, is_signed);
    size_t whole = MIN(shift / LIMB_BITS, count), kept = count - whole;
    unsigned bits = shift % LIMB_BITS;
    if (bits == 0) {
        memmove(out, a + whole, kept * sizeof *a);
    } else if (kept > 0) {
        size_t i = 0;
        for (; i + 2 < kept; i += 2) *(LimbPair *)(out + i) = pair_shifted_right(a + whole + i, bits);
        if (i + 2 == kept) out[i] = funnel_right(a[count - 1], a[count - 2], bits);
        out[kept - 1] = funnel_right(fill, a[count - 1], bits);
    }
    if (whole > 0) memset(out + kept, (int)(fill & 0xFF), whole * sizeof *out);
}
