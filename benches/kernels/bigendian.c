#include "common.h"

static uint32_t sum_pairs(const uint8_t *bytes, size_t len) {
    uint32_t sum = 0;
    for (size_t i = 0; i + 1 < len; i += 2) sum += bytes[i] << 8 | bytes[i + 1];
    return sum;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    uint64_t rounds = atol(argv[1]), state = 21;
    volatile size_t unknown = 4096;
    size_t len = unknown;
    uint8_t *xs = aligned_alloc(64, len * sizeof *xs);
    for (size_t i = 0; i < len; i++) xs[i] = next(&state) % 256;
    int64_t total = 0;
    for (uint64_t round = 0; round < rounds; round++) {
        total += sum_pairs(xs, len);
        xs[round % 4096] = round % 256;
    }
    printf("%" PRId64 "\n", total);
}
