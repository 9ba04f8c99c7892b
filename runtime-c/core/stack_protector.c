/* Debian builds compiler-rt for wasm32 with a stack protector, but its C library has no support for one. */
#include "internal.h"

#ifdef __wasm__

uintptr_t __stack_chk_guard = 0x0AFF0D00;

AMBIT_TRAPS void __stack_chk_fail(void) { __builtin_trap(); }

#endif
