#include "common.h"

static void filter(const int16_t *samples, const int16_t *taps, size_t tap_count, int16_t *out, size_t len) {
    for (size_t i = 0; i < len; i++) {
        int32_t sum = 0;
        for (size_t k = 0; k < tap_count; k++) sum += samples[i + k] * taps[k];
        sum >>= 10;
        out[i] = sum < INT16_MIN ? INT16_MIN : sum > INT16_MAX ? INT16_MAX : sum;
    }
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    uint64_t rounds = atol(argv[1]), state = 11;
    size_t tap_count = 64 + rounds % 2;
    int16_t *taps = malloc(tap_count * sizeof *taps), *out = calloc(4096, sizeof *out);
    int16_t *samples = malloc((4096 + tap_count) * sizeof *samples);
    for (size_t i = 0; i < tap_count; i++) taps[i] = (int)(next(&state) % 512) - 256;
    for (size_t i = 0; i < 4096 + tap_count; i++) samples[i] = (int)(next(&state) & 0xFFFF) - 32768;
    int64_t total = 0;
    for (uint64_t round = 0; round < rounds; round++) {
        filter(samples, taps, tap_count, out, 4096);
        int16_t picked = out[round * 7 % 4096];
        samples[round % 4096] = picked;
        total += picked;
    }
    printf("%" PRId64 "\n", total);
}
