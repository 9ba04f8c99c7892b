#include "common.h"

typedef struct { uint8_t *out; size_t len; uint64_t low; uint32_t range; uint8_t cache; size_t pending; } Encoder;

static void shift(Encoder *e) {
    if (e->low < 0xFF000000 || e->low > 0xFFFFFFFF) {
        uint8_t carry = e->low >> 32;
        e->out[e->len++] = e->cache + carry;
        for (; e->pending; e->pending--) e->out[e->len++] = 0xFF + carry;
        e->cache = e->low >> 24;
    } else {
        e->pending++;
    }
    e->low = (e->low & 0xFFFFFF) << 8;
}

static void put(Encoder *e, uint16_t *probability, int bit) {
    uint32_t bound = (e->range >> 11) * *probability;
    if (!bit) {
        e->range = bound;
        *probability += (2048 - *probability) >> 5;
    } else {
        e->low += bound;
        e->range -= bound;
        *probability -= *probability >> 5;
    }
    while (e->range < 1 << 24) {
        e->range <<= 8;
        shift(e);
    }
}

static size_t compress(const uint8_t *data, size_t len, uint8_t *out) {
    Encoder e = {.out = out, .range = 0xFFFFFFFF};
    uint16_t model[256];
    for (int i = 0; i < 256; i++) model[i] = 1024;
    for (size_t i = 0; i < len; i++)
        for (int k = 7, context = 1; k >= 0; k--) {
            int bit = data[i] >> k & 1;
            put(&e, &model[context], bit);
            context = context * 2 + bit;
        }
    for (int i = 0; i < 5; i++) shift(&e);
    return e.len;
}

int main(int argc, char **argv) {
    uint64_t rounds = argc > 1 ? atol(argv[1]) : 1, state = 404, total = 0;
    for (uint64_t round = 0; round < rounds; round++) {
        uint8_t data[1000], out[8000];
        for (int i = 0; i < 1000; i++) {
            uint32_t among = 1 + next(&state) % 26;
            data[i] = 'a' + next(&state) % among;
        }
        size_t n = compress(data, 1000, out);
        for (size_t i = 0; i < n; i++) total += out[i];
    }
    printf("%" PRIu64 "\n", total);
}
