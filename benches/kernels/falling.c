#include "common.h"

static uint32_t remaining(uint32_t left, const uint32_t *amounts, size_t len) {
    for (size_t i = 0; i < len; i++) left -= amounts[i];
    return left;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    uint64_t rounds = atol(argv[1]), state = 21;
    volatile size_t unknown = 4096;
    size_t len = unknown;
    uint32_t *xs = aligned_alloc(64, len * sizeof *xs);
    for (size_t i = 0; i < len; i++) xs[i] = next(&state) % 1000;
    int64_t total = 0;
    for (uint64_t round = 0; round < rounds; round++) {
        total += remaining(5000000 + round % 1000, xs, len);
        xs[round % 4096] = round % 1000;
    }
    printf("%" PRId64 "\n", total);
}
