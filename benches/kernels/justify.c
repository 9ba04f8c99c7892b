#include "common.h"

typedef struct { const uint8_t *start; size_t len; } Word;

static size_t words_of(const uint8_t *text, size_t len, Word *words) {
    size_t n = 0, start = 0;
    for (size_t i = 0; i < len; i++)
        if (text[i] == ' ') {
            if (i > start) words[n++] = (Word){text + start, i - start};
            start = i + 1;
        }
    if (start < len) words[n++] = (Word){text + start, len - start};
    return n;
}

static uint8_t *justify(const uint8_t *text, size_t len, size_t width, size_t *out_len) {
    Word *words = malloc((len / 2 + 1) * sizeof *words);
    size_t count = words_of(text, len, words), n = 0;
    uint8_t *out = malloc(2 * len + width + 1);
    for (size_t first = 0, end; first < count; first = end) {
        size_t letters = words[first].len;
        for (end = first + 1; end < count && letters + words[end].len + (end - first) <= width; end++) letters += words[end].len;
        size_t gaps = end - first - 1, spaces = end == count ? gaps : width - letters;
        for (size_t k = 0; k <= gaps; k++) {
            memcpy(out + n, words[first + k].start, words[first + k].len);
            n += words[first + k].len;
            if (k < gaps)
                for (size_t pad = spaces / gaps + (k < spaces % gaps); pad; pad--) out[n++] = ' ';
        }
        out[n++] = '\n';
    }
    free(words);
    *out_len = n;
    return out;
}

int main(int argc, char **argv) {
    uint64_t rounds = argc > 1 ? atol(argv[1]) : 1, state = 411, total = 0;
    static uint8_t text[11000];
    size_t len = 0, n;
    for (int i = 0; i < 1000; i++) {
        for (int k = 1 + next(&state) % 10; k > 0; k--) text[len++] = 'a' + next(&state) % 26;
        text[len++] = ' ';
    }
    for (uint64_t round = 0; round < rounds; round++) {
        uint8_t *page = justify(text, len, 40 + round % 40, &n);
        for (size_t i = 0; i < n; i++) total += i * page[i];
        free(page);
    }
    printf("%" PRIu64 "\n", total);
}
