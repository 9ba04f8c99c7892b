#include "common.h"

typedef __int128 i128;

int main(int argc, char **argv) {
    volatile uint32_t hidden = 1024;
    uint32_t rounds = atol(argv[1]), n = hidden;
    i128 *a = malloc(n * sizeof *a), *b = malloc(n * sizeof *b);
    unsigned __int128 all = 0;
    for (int64_t i = 0; i < n; i++) {
        a[i] = (i * 7919 % 2001 - 1000) * ((i128)1 << i % 90);
        b[i] = (i * 31 % 501 - 250) * ((i128)1 << i % 47);
    }
    for (uint32_t r = 0; r < rounds; r++) {
        a[r % n] = r;
        for (uint32_t i = 0; i < n; i++) {
            i128 product;
            all += __builtin_mul_overflow(a[i], b[i], &product) ? 1 : product;
        }
    }
    printf("%" PRIu64 "\n", (uint64_t)(all ^ all >> 64));
}
