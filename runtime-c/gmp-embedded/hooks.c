/* Stands in for the embedded GMP's own memory and error handling, which print and abort. The linker
 * then leaves those out, and a wasm library imports nothing. */
#include "number.h"

const bool ambit_gmp_is_shared = false;

void *__gmp_default_allocate(size_t size) { return ambit_allocate(size); }

void *__gmp_default_reallocate(void *block, size_t old_size, size_t size) {
    (void)old_size;
    return ambit_reallocate(block, size);
}

void __gmp_default_free(void *block, size_t size) {
    (void)size;
    ambit_free(block);
}

void *(*__gmp_allocate_func)(size_t) = __gmp_default_allocate;
void *(*__gmp_reallocate_func)(void *, size_t, size_t) = __gmp_default_reallocate;
void (*__gmp_free_func)(void *, size_t) = __gmp_default_free;

/* Generated code and the runtime test each operand first, so none of these can be reached. */
AMBIT_TRAPS static void refused(void) {
    ambit_trap_at(NULL, "compiler bug: GMP refused an operation; please report this program");
}

void __gmp_divide_by_zero(void) { refused(); }

void __gmp_sqrt_of_negative(void) { refused(); }

void __gmp_invalid_operation(void) { refused(); }

void __gmp_assert_fail(const char *file, int line, const char *condition) {
    (void)file, (void)line, (void)condition;
    refused();
}

/* GMP's sizes are narrower on wasm32. */
void __gmp_overflow_in_mpz(void) { ambit_out_of_memory(); }
