#include "common.h"

enum { SIZE = 4096 };

static size_t encode(const uint8_t *data, size_t len, uint8_t *out) {
    size_t n = 0;
    for (size_t i = 0; i < len; i += 4) {
        uint32_t word = (uint32_t)data[i] << 24 | data[i + 1] << 16 | data[i + 2] << 8 | data[i + 3];
        if (!word) {
            out[n++] = 'z';
            continue;
        }
        for (int k = 4; k >= 0; k--, word /= 85) out[n + k] = '!' + word % 85;
        n += 5;
    }
    return n;
}

static size_t decode(const uint8_t *text, size_t len, uint8_t *out) {
    size_t n = 0;
    for (size_t at = 0; at < len;) {
        uint32_t word = 0;
        if (text[at] == 'z') at++;
        else for (int k = 0; k < 5; k++) word = word * 85 + (text[at++] - '!');
        for (int k = 3; k >= 0; k--) out[n++] = word >> 8 * k;
    }
    return n;
}

int main(int argc, char **argv) {
    uint64_t rounds = argc > 1 ? atol(argv[1]) : 1, state = 403, total = 0;
    uint8_t *data = calloc(SIZE, 1);
    for (int i = 0; i < SIZE; i++)
        if (i % 256 >= 32) data[i] = next(&state);
    for (uint64_t round = 0; round < rounds; round++) {
        data[round % SIZE] = next(&state);
        uint8_t *text = malloc(SIZE / 4 * 5), *back = malloc(SIZE);
        size_t len = encode(data, SIZE, text), n = decode(text, len, back);
        total += len + text[round % len];
        for (size_t i = 0; i < n; i++) total += back[i];
        free(text);
        free(back);
    }
    printf("%" PRIu64 "\n", total);
}
