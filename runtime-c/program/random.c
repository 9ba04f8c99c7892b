/* Randomness from the system, for the secret of hashes. */
#include "internal.h"

#include <unistd.h>

void ambit_randomise(uint64_t *word) {
    uint64_t random;
    if (getentropy(&random, sizeof random) == 0) *word = random;
}
