#include "common.h"

static size_t *borders(const char *pattern, size_t m) {
    size_t *border = calloc(m, sizeof *border), length = 0;
    for (size_t i = 1; i < m; i++) {
        while (length && pattern[i] != pattern[length]) length = border[length - 1];
        if (pattern[i] == pattern[length]) length++;
        border[i] = length;
    }
    return border;
}

static uint64_t sum_of_places(const char *text, size_t n, const char *pattern, size_t m) {
    size_t *border = borders(pattern, m), matched = 0;
    uint64_t sum = 0;
    for (size_t i = 0; i < n; i++) {
        while (matched && text[i] != pattern[matched]) matched = border[matched - 1];
        if (text[i] == pattern[matched]) matched++;
        if (matched == m) {
            sum += i + 1 - matched;
            matched = border[matched - 1];
        }
    }
    free(border);
    return sum;
}

int main(int argc, char **argv) {
    uint64_t rounds = atol(argv[1]), state = 402, total = 0;
    static char genome[10000];
    for (int i = 0; i < 10000; i++) genome[i] = "ACGT"[next(&state) % 4];
    for (uint64_t round = 0; round < rounds; round++) {
        size_t start = next(&state) % 9000, length = 4 + next(&state) % 12;
        total += sum_of_places(genome, 10000, genome + start, length);
    }
    printf("%" PRIu64 "\n", total);
}
