/* Randomness from the system, for the secret of hashes. A wasm module has no system to ask. */
#include "internal.h"

#include <unistd.h>

void ambit_randomise(uint64_t *word) {
#ifdef __wasm__
    (void)word;
#else
    uint64_t random;
    if (getentropy(&random, sizeof random) == 0) *word = random;
#endif
}
