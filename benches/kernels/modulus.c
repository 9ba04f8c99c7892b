#include "common.h"

enum { COUNT = 1000 };

int main(int argc, char **argv) {
    uint64_t rounds = atol(argv[1]), state = 131, total = 0;
    uint32_t *xs = malloc(COUNT * sizeof *xs);
    for (int i = 0; i < COUNT; i++) xs[i] = next(&state);
    for (uint64_t round = 0; round < rounds; round++) {
        uint64_t m = next(&state) | 1 << 30, factor = next(&state), hash = 0;
        for (int i = 0; i < COUNT; i++) xs[i] = (xs[i] * factor + i) % m;
        for (int i = 0; i < COUNT; i++) hash = (hash * 31 + xs[i]) % m;
        total += hash;
    }
    printf("%" PRIu64 "\n", total);
}
