/* A library writes through the C library's streams, so that its output and the host's stay in order. */
#include "internal.h"

#include <stdio.h>
#include <stdlib.h>

void ambit_flush(void) { fflush(stdout); }

void ambit_write(const char *bytes, size_t length) {
    fwrite(bytes, 1, length, stdout);
#ifdef __wasm__
    // Nothing flushes a module's streams when its host ends.
    ambit_flush();
#endif
}

void ambit_write_error(const char *bytes, size_t length) { fwrite(bytes, 1, length, stderr); }

void ambit_exit(int32_t status) { exit(status); }
