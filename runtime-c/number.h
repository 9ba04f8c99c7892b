/* What the files that use GMP share. */
#ifndef AMBIT_NUMBER_H
#define AMBIT_NUMBER_H

#include "limb.h"

#include <gmp.h>

#define MOST_INT_BITS (UINT64_C(1) << 32)
#define MOST_INT_LIMBS (MOST_INT_BITS / LIMB_BITS)
#define SMALL_LIMIT (INT64_C(1) << 62)

_Static_assert(GMP_NUMB_BITS == LIMB_BITS, "GMP needs 64-bit limbs on every target");
_Static_assert(offsetof(AmbitNumber, capacity) + offsetof(__mpz_struct, _mp_d) == offsetof(AmbitNumber, limbs),
               "a number ends in an mpz_t");

/* Defined by gmp-embedded/ or gmp-system/. Naming it makes the linker take that file before GMP's own. */
extern const bool ambit_gmp_is_shared;
__attribute__((used)) static const bool *const link_gmp_hooks = &ambit_gmp_is_shared;

/* A number with a count of 1 and any value, from program/ or library/. */
AmbitNumber *ambit_number_new(void);
/* The canonical Int for a number with one owner. */
AmbitInt ambit_number_finish(AmbitNumber *number, AmbitSite site);
AMBIT_TRAPS void ambit_number_too_large(AmbitSite site);

static inline bool is_small(AmbitInt a) { return (a & 1) == 0; }

static inline int64_t small_value(AmbitInt a) { return a >> 1; }

static inline bool fits_small(int64_t value) { return value >= -SMALL_LIMIT && value < SMALL_LIMIT; }

static inline AmbitInt small_int(int64_t value) { return value * 2; }

static inline AmbitNumber *int_number(AmbitInt a) { return (AmbitNumber *)(uintptr_t)(a - 1); }

static inline AmbitInt number_int(AmbitNumber *number) { return (AmbitInt)(uintptr_t)number + 1; }

static inline mpz_ptr number_mpz(AmbitNumber *number) { return (mpz_ptr)&number->capacity; }

static inline AmbitNumber *number_init(AmbitNumber *number) {
    number->count = 1;
    mpz_init(number_mpz(number));
    return number;
}

static inline bool is_negative(AmbitInt a) { return is_small(a) ? a < 0 : int_number(a)->size < 0; }

/* Whether a number that lives long would keep far more limbs than it needs. */
static inline bool is_oversized(AmbitNumber *number) {
    return (size_t)number->capacity > 4 * mpz_size(number_mpz(number)) + 16;
}

/* A small Int counts as one. */
static inline size_t limb_count(AmbitInt a) { return is_small(a) ? 1 : mpz_size(number_mpz(int_number(a))); }

static inline uint64_t small_magnitude(AmbitInt a) { return a < 0 ? -small_value(a) : small_value(a); }

/* GMP counts bits in a `long` and bytes in a `size_t`, and does not test whether those overflow. With
 * 32 bits they can, and it then writes past its buffers. These checks trap first, and do nothing on a
 * 64-bit target. */

/* For work that multiplies, and whose largest number has so many bits. The margin below 2**32 is for
 * the sizes that GMP rounds up: that of a power by up to 1/32, and that of a Fourier transform. */
ALWAYS_INLINE void check_working_bits(double bits) {
    if (sizeof(long) < 8 && bits > (double)(MOST_INT_BITS / 16 * 15)) ambit_out_of_memory();
}

/* For work that takes up to so many limbs in one block. */
ALWAYS_INLINE void check_scratch_limbs(uint64_t count) {
    if (sizeof(size_t) < 8 && count > PTRDIFF_MAX / sizeof(AmbitLimb)) ambit_out_of_memory();
}

ALWAYS_INLINE void check_working_limbs(uint64_t count) { check_working_bits((double)count * LIMB_BITS); }

/* Room to show a small Int to GMP. */
typedef struct {
    __mpz_struct mpz;
    mp_limb_t limb;
} View;

static inline mpz_srcptr view(AmbitInt a, View *room) {
    if (!is_small(a)) return number_mpz(int_number(a));
    room->limb = small_magnitude(a);
    room->mpz = (__mpz_struct){._mp_alloc = 1, ._mp_size = (a > 0) - (a < 0), ._mp_d = &room->limb};
    return &room->mpz;
}

/* An Int as GMP's read-only operand, until the end of the enclosing block. */
#define VIEW(a) view(a, &(View){.limb = 0})

static inline void release(AmbitInt a) {
    if (is_small(a)) return;
    AmbitNumber *number = int_number(a);
    if (number->count == 1) {
        ambit_int_free(a);
    } else if (number->count != AMBIT_IMMORTAL) {
        number->count--;
    }
}

/* An operation in progress: its operands (0 where there is none), and those that it must still release. */
typedef struct {
    AmbitInt operands[3];
    uint32_t owned;
    AmbitSite site;
} Operation;

ALWAYS_INLINE bool may_reuse(const Operation *operation, int index) {
    AmbitInt a = operation->operands[index];
    return operation->owned >> index & 1 && !is_small(a) && int_number(a)->count == 1;
}

/* Where the result goes: into an operand that nothing else owns, or else a new number. */
ALWAYS_INLINE AmbitNumber *destination(Operation *operation) {
    for (int i = 0; i < 3; i++) {
        if (!may_reuse(operation, i)) continue;
        operation->owned &= ~(1u << i);
        return int_number(operation->operands[i]);
    }
    return ambit_number_new();
}

/* Ends an operation whose result is already an Int. */
ALWAYS_INLINE AmbitInt give(const Operation *operation, AmbitInt result) {
    if (operation->owned == 0) return result;
    for (int i = 0; i < 3; i++) {
        if (operation->owned >> i & 1) release(operation->operands[i]);
    }
    return result;
}

ALWAYS_INLINE AmbitInt finish(const Operation *operation, AmbitNumber *result) {
    size_t used = mpz_size(number_mpz(result));
    bool is_finished = used >= 2 && used <= MOST_INT_LIMBS && !is_oversized(result);
    return give(operation, LIKELY(is_finished) ? number_int(result) : ambit_number_finish(result, operation->site));
}

typedef void GmpUnary(mpz_ptr out, mpz_srcptr a);
typedef void GmpBinary(mpz_ptr out, mpz_srcptr a, mpz_srcptr b);

ALWAYS_INLINE AmbitInt apply_unary(GmpUnary *function, Operation operation) {
    AmbitNumber *result = destination(&operation);
    WITH_AMPLE_STACK(function, number_mpz(result), VIEW(operation.operands[0]));
    return finish(&operation, result);
}

ALWAYS_INLINE AmbitInt apply_binary(GmpBinary *function, Operation operation) {
    AmbitNumber *result = destination(&operation);
    WITH_AMPLE_STACK(function, number_mpz(result), VIEW(operation.operands[0]), VIEW(operation.operands[1]));
    return finish(&operation, result);
}

#define OPERATION(...) ((Operation){{__VA_ARGS__}, owned, site})

#endif
