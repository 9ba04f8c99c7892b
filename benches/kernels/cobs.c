#include "common.h"

static size_t stuff(const uint8_t *packet, size_t len, uint8_t *out) {
    size_t n = 1, code_at = 0;
    for (size_t i = 0; i < len; i++) {
        uint8_t byte = packet[i];
        if (byte) out[n++] = byte;
        if (!byte || n - code_at == 255) {
            out[code_at] = n - code_at;
            code_at = n++;
        }
    }
    out[code_at] = n - code_at;
    return n;
}

static long unstuff(const uint8_t *frame, size_t len, uint8_t *out) {
    long n = 0;
    for (size_t at = 0; at < len;) {
        size_t code = frame[at];
        if (!code || at + code > len) return -1;
        memcpy(out + n, frame + at + 1, code - 1);
        n += code - 1, at += code;
        if (code < 255 && at < len) out[n++] = 0;
    }
    return n;
}

int main(int argc, char **argv) {
    uint64_t rounds = atol(argv[1]), state = 403, total = 0;
    static uint8_t packets[20][1500];
    size_t lens[20];
    for (int i = 0; i < 20; i++) {
        lens[i] = 64 + next(&state) % 1400;
        for (size_t k = 0; k < lens[i]; k++) {
            uint32_t n = next(&state);
            packets[i][k] = n % 24 == 0 ? 0 : n >> 24;
        }
    }
    for (uint64_t round = 0; round < rounds; round++) {
        packets[round % 20][round % 64] = round;
        for (int i = 0; i < 20; i++) {
            uint8_t *frame = malloc(lens[i] + lens[i] / 254 + 2);
            size_t len = stuff(packets[i], lens[i], frame);
            uint8_t *restored = malloc(len);
            long n = unstuff(frame, len, restored);
            if (n < 0) return 1;
            total += len + restored[round % n];
            free(frame), free(restored);
        }
    }
    printf("%" PRIu64 "\n", total);
}
