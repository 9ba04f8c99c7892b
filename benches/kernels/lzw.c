#include "common.h"

enum { LIMIT = 4096, SLOT_BITS = 13, SLOTS = 1 << SLOT_BITS };
typedef struct { uint32_t key, code; } Slot;
typedef struct { size_t start, length; } Phrase;

static size_t compress(const uint8_t *data, size_t len, uint16_t *codes) {
    Slot *known = calloc(SLOTS, sizeof *known);
    size_t count = 0;
    uint32_t current = data[0], next_code = 256;
    for (size_t i = 1; i < len; i++) {
        uint32_t key = current * 256 + data[i], at = key * 2654435761u >> (32 - SLOT_BITS);
        while (known[at].code && known[at].key != key) at = (at + 1) % SLOTS;
        if (known[at].code) {
            current = known[at].code;
        } else {
            codes[count++] = current;
            if (next_code < LIMIT) known[at] = (Slot){key, next_code++};
            current = data[i];
        }
    }
    codes[count++] = current;
    free(known);
    return count;
}

static size_t expand(const uint16_t *codes, size_t count, uint8_t *out) {
    Phrase *phrases = malloc(LIMIT * sizeof *phrases);
    size_t len = 0, phrase_count = 0;
    for (size_t k = 0; k < count; k++) {
        size_t start = len;
        if (codes[k] < 256) {
            out[len++] = codes[k];
        } else {
            Phrase phrase = phrases[codes[k] - 256];
            for (size_t i = 0; i < phrase.length; i++) out[len++] = out[phrase.start + i];
        }
        if (256 + phrase_count < LIMIT) phrases[phrase_count++] = (Phrase){start, len - start + 1};
    }
    free(phrases);
    return len;
}

int main(int argc, char **argv) {
    uint64_t rounds = atol(argv[1]), state = 305, total = 0;
    const char *words[] = {"the ", "quick ", "brown ", "fox ", "jumps ", "over ", "a ", "lazy ", "dog. "};
    uint8_t *data = malloc(20010);
    size_t len = 0;
    while (len < 20000) len += sprintf((char *)data + len, "%s", words[next(&state) % 9]);
    for (uint64_t round = 0; round < rounds; round++) {
        data[round * 7919 % len] = 'a' + round % 26;
        uint16_t *codes = malloc(len * sizeof *codes);
        uint8_t *again = malloc(len);
        size_t count = compress(data, len, codes);
        if (expand(codes, count, again) != len || memcmp(again, data, len)) return 1;
        total += count;
        free(codes);
        free(again);
    }
    printf("%" PRIu64 "\n", total);
}
