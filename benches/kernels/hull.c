#include "common.h"

typedef struct { int64_t x, y; } Point;

static int64_t turn(Point a, Point b, Point c) { return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x); }

static size_t add(Point *chain, size_t len, Point point, size_t base) {
    while (len >= base + 2 && turn(chain[len - 2], chain[len - 1], point) <= 0) len--;
    chain[len] = point;
    return len + 1;
}

static size_t hull(const Point *points, size_t n, Point *chain) {
    size_t len = 0;
    for (size_t i = 0; i < n; i++) len = add(chain, len, points[i], 0);
    size_t lower = len - 1;
    for (size_t i = n - 1; i-- > 0;) len = add(chain, len, points[i], lower);
    return len;
}

static int64_t twice_area(const Point *ring, size_t len) {
    int64_t sum = 0;
    for (size_t i = 1; i < len; i++) sum += ring[i - 1].x * ring[i].y - ring[i].x * ring[i - 1].y;
    return sum;
}

int main(int argc, char **argv) {
    uint64_t rounds = atol(argv[1]), state = 411, total = 0;
    for (uint64_t round = 0; round < rounds; round++) {
        Point *points = malloc(1000 * sizeof *points), *ring = malloc(2000 * sizeof *ring);
        int64_t x = 0;
        for (int i = 0; i < 1000; i++) {
            x += 1 + next(&state) % 20;
            points[i] = (Point){x, (int64_t)(next(&state) % 10000) - 5000};
        }
        size_t len = hull(points, 1000, ring);
        total += len + twice_area(ring, len);
        free(points), free(ring);
    }
    printf("%" PRIu64 "\n", total);
}
