/* The stack's limit, and what a wasm host needs to go on after an exception. */
#include "internal.h"

#ifdef __wasm__

/* The stack comes first in memory and grows toward address 0. What is under the limit is left to
 * GMP and to functions that make no check. */
uintptr_t ambit_stack_limit = 512 * 1024;

extern char __stack_high[];

__asm__(".globaltype __stack_pointer, i32");

uintptr_t ambit_stack_mark(void) {
    uintptr_t mark;
    __asm__ volatile("global.get __stack_pointer\nlocal.set %0" : "=r"(mark));
    return mark;
}

void ambit_reset_stack(uintptr_t mark) {
    __asm__ volatile("local.get %0\nglobal.set __stack_pointer" : : "r"(mark ? mark : (uintptr_t)__stack_high));
}

#else

AMBIT_PER_THREAD uintptr_t ambit_stack_limit;

#endif
