#include "common.h"

static void mix(const int32_t *left, const int32_t *right, int16_t gain, int32_t *out, size_t len) {
    for (size_t i = 0; i < len; i++) out[i] = left[i] * gain + right[i];
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    uint64_t rounds = atol(argv[1]), state = 12;
    int32_t *left = malloc(2048 * sizeof *left), *right = malloc(2048 * sizeof *right);
    int32_t *out = calloc(2048, sizeof *out);
    for (int i = 0; i < 2048; i++) {
        left[i] = (int32_t)(next(&state) % 200001) - 100000;
        right[i] = (int32_t)(next(&state) % 200001) - 100000;
    }
    int64_t total = 0;
    for (uint64_t round = 0; round < rounds; round++) {
        mix(left, right, (int)(round % 2001) - 1000, out, 2048);
        int32_t picked = out[round * 5 % 2048];
        right[round % 2048] = picked >> 12;
        total += picked;
    }
    printf("%" PRId64 "\n", total);
}
