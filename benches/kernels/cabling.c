#include "common.h"

enum { SITES = 120, NONE = 1000000 };
typedef struct { _Bool connected; int cost, via; } Site;

static int cheapest(const Site *sites, int n) {
    int best = -1;
    for (int i = 0; i < n; i++)
        if (!sites[i].connected && (best < 0 || sites[i].cost < sites[best].cost)) best = i;
    return best;
}

static Site *connect_all(int costs[][SITES], int n) {
    Site *sites = malloc(n * sizeof *sites);
    for (int i = 0; i < n; i++) sites[i] = (Site){0, NONE, 0};
    sites[0].cost = 0;
    for (int step = 0; step < n; step++) {
        int here = cheapest(sites, n);
        sites[here].connected = 1;
        for (int other = 0; other < n; other++)
            if (!sites[other].connected && costs[here][other] < sites[other].cost) sites[other].cost = costs[here][other], sites[other].via = here;
    }
    return sites;
}

static void reprice(int costs[][SITES], int site, uint64_t *state) {
    for (int other = 0; other < SITES; other++) {
        int cost = 1 + next(state) % 10000;
        costs[site][other] = cost;
        costs[other][site] = cost;
    }
}

int main(int argc, char **argv) {
    uint64_t rounds = atol(argv[1]), state = 412, total = 0;
    static int costs[SITES][SITES];
    for (int site = 0; site < SITES; site++) reprice(costs, site, &state);
    for (uint64_t round = 0; round < rounds; round++) {
        reprice(costs, round % SITES, &state);
        Site *sites = connect_all(costs, SITES);
        for (int i = 0; i < SITES; i++) total += sites[i].cost + sites[i].via;
        free(sites);
    }
    printf("%" PRIu64 "\n", total);
}
