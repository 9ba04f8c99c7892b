#include "common.h"

enum { PAGES = 1000 };
#define ONE INT64_C(1000000000)
typedef struct { uint32_t *links; int64_t len; } Page;

static int64_t *spread(const Page *pages, int64_t n, const int64_t *ranks) {
    int64_t *fresh = calloc(n, sizeof *fresh), stranded = 0;
    for (int64_t i = 0; i < n; i++) {
        Page page = pages[i];
        if (!page.len) { stranded += ranks[i]; continue; }
        int64_t share = ranks[i] / page.len;
        for (int64_t k = 0; k < page.len; k++) fresh[page.links[k]] += share;
    }
    for (int64_t i = 0; i < n; i++) fresh[i] = (15 * ONE + 85 * (fresh[i] + stranded / n)) / 100;
    return fresh;
}

int main(int argc, char **argv) {
    uint64_t rounds = atol(argv[1]), state = 305, total = 0;
    static Page pages[PAGES];
    for (int i = 0; i < PAGES; i++) {
        pages[i].len = next(&state) % 12;
        pages[i].links = malloc(pages[i].len * sizeof(uint32_t));
        for (int k = 0; k < pages[i].len; k++) pages[i].links[k] = next(&state) % PAGES;
    }
    for (uint64_t round = 0; round < rounds; round++) {
        int64_t *ranks = malloc(PAGES * sizeof *ranks);
        for (int i = 0; i < PAGES; i++) ranks[i] = ONE;
        ranks[round % PAGES] += ONE;
        for (int step = 0; step < 10; step++) {
            int64_t *fresh = spread(pages, PAGES, ranks);
            free(ranks);
            ranks = fresh;
        }
        total += ranks[round * 7919 % PAGES];
        free(ranks);
    }
    printf("%" PRIu64 "\n", total);
}
