#include "common.h"

static int64_t plan(const uint32_t *dims, size_t n, uint16_t *split) {
    int64_t *cost = calloc(n * n, sizeof *cost);
    for (size_t span = 1; span < n; span++)
        for (size_t i = 0; i < n - span; i++) {
            size_t j = i + span;
            int64_t best = INT64_MAX;
            for (size_t k = i; k < j; k++) {
                int64_t candidate = cost[i * n + k] + cost[(k + 1) * n + j] + (int64_t)dims[i] * dims[k + 1] * dims[j + 1];
                if (candidate < best) {
                    best = candidate;
                    split[i * n + j] = k;
                }
            }
            cost[i * n + j] = best;
        }
    int64_t cheapest = cost[n - 1];
    free(cost);
    return cheapest;
}

static int depth(const uint16_t *split, size_t n, size_t i, size_t j) {
    if (i == j) return 0;
    size_t k = split[i * n + j];
    int left = depth(split, n, i, k), right = depth(split, n, k + 1, j);
    return 1 + (left > right ? left : right);
}

int main(int argc, char **argv) {
    uint64_t rounds = argc > 1 ? atol(argv[1]) : 1, state = 408;
    int64_t total = 0;
    for (uint64_t round = 0; round < rounds; round++) {
        uint32_t dims[50];
        size_t n = 39 + next(&state) % 10;
        for (size_t i = 0; i <= n; i++) dims[i] = 5 + next(&state) % 2000;
        uint16_t *split = calloc(n * n, sizeof *split);
        total += plan(dims, n, split);
        total += depth(split, n, 0, n - 1);
        free(split);
    }
    printf("%" PRId64 "\n", total);
}
