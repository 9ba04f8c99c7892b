#include "common.h"

typedef struct { int width, height, rows[40][64]; } Picture;

static int min(int a, int b) { return a < b ? a : b; }
static int max(int a, int b) { return a > b ? a : b; }

static int energy(const Picture *p, int x, int y) {
    int across = p->rows[y][min(x + 1, p->width - 1)] - p->rows[y][max(x - 1, 0)];
    int down = p->rows[min(y + 1, p->height - 1)][x] - p->rows[max(y - 1, 0)][x];
    return abs(across) + abs(down);
}

static int cheapest_near(const int *row, int len, int x) {
    int best = x;
    if (x > 0 && row[x - 1] < row[best]) best = x - 1;
    if (x + 1 < len && row[x + 1] < row[best]) best = x + 1;
    return best;
}

static int carve(Picture *p) {
    int cost[p->height][p->width];
    for (int y = 0; y < p->height; y++)
        for (int x = 0; x < p->width; x++) {
            int here = energy(p, x, y);
            if (y > 0) here += cost[y - 1][cheapest_near(cost[y - 1], p->width, x)];
            cost[y][x] = here;
        }
    int *bottom = cost[p->height - 1], x = 0;
    for (int i = 1; i < p->width; i++)
        if (bottom[i] < bottom[x]) x = i;
    int removed = bottom[x];
    for (int y = p->height - 1; y >= 0; y--) {
        memmove(&p->rows[y][x], &p->rows[y][x + 1], (p->width - x - 1) * sizeof(int));
        if (y > 0) x = cheapest_near(cost[y - 1], p->width, x);
    }
    p->width--;
    return removed;
}

int main(int argc, char **argv) {
    uint64_t rounds = atol(argv[1]), state = 207;
    int64_t total = 0;
    for (uint64_t round = 0; round < rounds; round++) {
        Picture picture;
        picture.width = 50 + next(&state) % 14;
        picture.height = 30 + next(&state) % 10;
        for (int y = 0; y < picture.height; y++)
            for (int x = 0; x < picture.width; x++) picture.rows[y][x] = next(&state) % 256;
        for (int i = 0; i < 10; i++) total += carve(&picture);
    }
    printf("%" PRId64 "\n", total);
}
