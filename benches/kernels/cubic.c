#include "common.h"

static void curve(const int32_t *xs, int32_t *ys, size_t len) {
    for (size_t i = 0; i < len; i++) {
        int32_t x = xs[i];
        ys[i] = x * x * x + 3 * x * x - 5 * x + 7;
    }
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    uint64_t rounds = atol(argv[1]), state = 21;
    volatile size_t unknown = 4096;
    size_t len = unknown;
    int32_t *xs = aligned_alloc(64, len * sizeof *xs);
    for (size_t i = 0; i < len; i++) xs[i] = next(&state) % 1000;
    int32_t *ys = calloc(len, sizeof *ys);
    int64_t total = 0;
    for (uint64_t round = 0; round < rounds; round++) {
        curve(xs, ys, len);
        total += ys[round * 7 % 4096];
        xs[round % 4096] = round % 1000;
    }
    printf("%" PRId64 "\n", total);
}
