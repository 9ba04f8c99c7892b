#include "common.h"

static size_t lower_bound(const uint32_t *sorted, size_t len, uint32_t wanted) {
    size_t low = 0, high = len;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (sorted[middle] < wanted) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    uint64_t state = 13, total = 0;
    uint32_t *sorted = malloc(65536 * sizeof *sorted);
    size_t len = 0;
    for (uint32_t value = 0; value < 1 << 24;) sorted[len++] = value += next(&state) % 1024;
    for (long search = atol(argv[1]); search > 0; search--) total += lower_bound(sorted, len, next(&state) >> 8);
    printf("%" PRIu64 "\n", total);
}
