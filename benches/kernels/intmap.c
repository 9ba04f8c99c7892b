#include "common.h"

static void scale(const int64_t *xs, int64_t *ys, size_t len) {
    for (size_t i = 0; i < len; i++) ys[i] = xs[i] * 3 + 1;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    uint64_t rounds = atol(argv[1]), state = 21;
    volatile size_t unknown = 4096;
    size_t len = unknown;
    int64_t *xs = aligned_alloc(64, len * sizeof *xs);
    for (size_t i = 0; i < len; i++) xs[i] = next(&state) % 1000;
    int64_t *ys = calloc(len, sizeof *ys);
    int64_t total = 0;
    for (uint64_t round = 0; round < rounds; round++) {
        scale(xs, ys, len);
        total += ys[round * 7 % 4096];
        xs[round % 4096] = round % 1000;
    }
    printf("%" PRId64 "\n", total);
}
