#include "common.h"

enum { FAR = 1000000000 };
typedef struct { int x, y; } Town;

static int min(int a, int b) { return a < b ? a : b; }
static int distance(Town a, Town b) { return abs(a.x - b.x) + abs(a.y - b.y); }

static int shortest_tour(const Town *towns, int n) {
    int subsets = 1 << n, *best = malloc(subsets * n * sizeof *best), shortest = FAR;
    for (int i = 0; i < subsets * n; i++) best[i] = FAR;
    best[n] = 0;
    for (int visited = 1; visited < subsets; visited++)
        for (int last = 0; last < n; last++) {
            int so_far = best[visited * n + last];
            if (so_far == FAR) continue;
            for (int town = 0; town < n; town++) {
                if (visited & 1 << town) continue;
                int at = (visited | 1 << town) * n + town;
                best[at] = min(best[at], so_far + distance(towns[last], towns[town]));
            }
        }
    for (int last = 1; last < n; last++) shortest = min(shortest, best[(subsets - 1) * n + last] + distance(towns[last], towns[0]));
    free(best);
    return shortest;
}

int main(int argc, char **argv) {
    uint64_t rounds = atol(argv[1]), state = 406, total = 0;
    for (uint64_t round = 0; round < rounds; round++) {
        Town towns[10];
        int n = 8 + round % 3;
        for (int i = 0; i < n; i++) towns[i].x = next(&state) % 1000, towns[i].y = next(&state) % 1000;
        total += shortest_tour(towns, n);
    }
    printf("%" PRIu64 "\n", total);
}
