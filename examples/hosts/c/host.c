/* Calls sums.amb from C. Build and run it with `make`. */
#include <inttypes.h>
#include <stdio.h>

#include "sums.h"

int main(void) {
    const uint8_t text[] = "Wikipedia";
    uint32_t sum = 0;
    if (checksum(text, sizeof text - 1, 1, &sum) == SUMS_OK) printf("checksum: %08" PRIx32 "\n", sum);
    if (checksum(text, sizeof text - 1, 65535, &sum) == SUMS_TRAP) printf("refused: %s\n", sums_last_error());

    /* A u256 is four limbs, the least significant first. */
    const uint64_t huge[4] = {0, 0, 0, UINT64_C(1) << 63}, six[4] = {6}, eight[4] = {8}, zero[4] = {0};
    uint64_t share[4];
    if (mul_div(huge, six, eight, share) == SUMS_OK) printf("top limb: %016" PRIx64 "\n", share[3]);
    if (mul_div(huge, huge, six, share) == SUMS_OVERFLOW_ERROR) puts("error: overflow_error");
    if (mul_div(six, six, zero, share) == SUMS_TRAP) printf("trap: %s\n", sums_last_error());

    int16_t samples[] = {100, -200, 30000};
    if (amplify(samples, 3, 150) == SUMS_OK) printf("samples: %d %d %d\n", samples[0], samples[1], samples[2]);

    uint64_t *limbs;
    size_t count;
    bool negative;
    if (factorial(25, &limbs, &count, &negative) == SUMS_OK) {
        printf("25! = 0x%" PRIx64 "%016" PRIx64 "\n", limbs[1], limbs[0]);
        sums_free(limbs);
    }
    return 0;
}
