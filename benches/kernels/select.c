#include "common.h"

typedef struct {
    int32_t *data;
    size_t len, capacity;
} List;

static List above(const int32_t *values, size_t len, int32_t threshold) {
    List kept = {0};
    for (size_t i = 0; i < len; i++) {
        if (values[i] <= threshold) continue;
        if (kept.len == kept.capacity) {
            kept.capacity = kept.capacity ? 2 * kept.capacity : 8;
            kept.data = realloc(kept.data, kept.capacity * sizeof *kept.data);
        }
        kept.data[kept.len++] = values[i];
    }
    return kept;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    uint64_t rounds = atol(argv[1]), state = 14;
    int32_t *values = malloc(16384 * sizeof *values);
    for (int i = 0; i < 16384; i++) values[i] = next(&state) % 1000000;
    int64_t total = 0;
    for (uint64_t round = 0; round < rounds; round++) {
        List kept = above(values, 16384, round % 100000);
        total += kept.len + kept.data[round % kept.len];
        free(kept.data);
    }
    printf("%" PRId64 "\n", total);
}
