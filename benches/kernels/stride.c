#include "common.h"

static int32_t sum_every(const int32_t *xs, size_t len, uint32_t stride) {
    int32_t sum = 0;
    for (size_t i = 0; i < len / stride; i++) sum += xs[i * stride];
    return sum;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    uint64_t rounds = atol(argv[1]), state = 21;
    volatile size_t unknown = 4096;
    size_t len = unknown;
    int32_t *xs = aligned_alloc(64, len * sizeof *xs);
    for (size_t i = 0; i < len; i++) xs[i] = next(&state) % 1000;
    int64_t total = 0;
    for (uint64_t round = 0; round < rounds; round++) {
        total += sum_every(xs, len, 1 + round % 4);
        xs[round % 4096] = round % 1000;
    }
    printf("%" PRId64 "\n", total);
}
