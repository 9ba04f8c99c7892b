/* The functions of calls.amb as a C programmer would write them, with the same interface. */
#include <stdint.h>

int32_t midpoint(uint32_t a, uint32_t b, uint32_t *out) {
    *out = (uint32_t)(((uint64_t)a + b) / 2);
    return 0;
}

int32_t add(uint32_t a, uint32_t b, uint32_t *out) { return __builtin_add_overflow(a, b, out) ? -1 : 0; }

int32_t add_int(uint32_t a, uint32_t b, uint32_t *out) { return __builtin_add_overflow(a, b, out) ? -1 : 0; }

#ifdef __wasm__
/* JavaScript takes a value most cheaply as the function's own result. */
__attribute__((export_name("midpoint"))) uint32_t midpoint_value(uint32_t a, uint32_t b) {
    uint32_t out;
    midpoint(a, b, &out);
    return out;
}

__attribute__((export_name("add"))) uint32_t add_value(uint32_t a, uint32_t b) { return a + b; }

__attribute__((export_name("add_int"))) uint32_t add_int_value(uint32_t a, uint32_t b) { return a + b; }
#endif
