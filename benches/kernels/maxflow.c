#include "common.h"

enum { NODES = 150, EDGES = 16 * NODES };
typedef struct { uint32_t to; int64_t capacity; } Edge;
typedef struct { uint32_t *items; size_t len, cap; } List;
typedef struct { Edge *edges; size_t len; List *outgoing; } Network;

static void add_edge(Network *g, uint32_t from, uint32_t to, int64_t capacity) {
    List *list = &g->outgoing[from];
    if (list->len == list->cap) list->items = realloc(list->items, (list->cap = list->cap ? 2 * list->cap : 4) * sizeof from);
    list->items[list->len++] = g->len;
    g->edges[g->len++] = (Edge){to, capacity};
}

static void levels(const Network *g, uint32_t source, int32_t *level) {
    uint32_t queue[NODES];
    size_t head = 0, tail = 0;
    memset(level, -1, NODES * sizeof *level);
    level[queue[tail++] = source] = 0;
    while (head < tail) {
        uint32_t node = queue[head++];
        for (size_t i = 0; i < g->outgoing[node].len; i++) {
            Edge edge = g->edges[g->outgoing[node].items[i]];
            if (edge.capacity > 0 && level[edge.to] < 0) level[queue[tail++] = edge.to] = level[node] + 1;
        }
    }
}

static int64_t augment(Network *g, uint32_t node, uint32_t sink, int64_t limit, const int32_t *level, uint32_t *tried) {
    if (node == sink) return limit;
    for (; tried[node] < g->outgoing[node].len; tried[node]++) {
        uint32_t id = g->outgoing[node].items[tried[node]];
        Edge edge = g->edges[id];
        if (edge.capacity > 0 && level[edge.to] == level[node] + 1) {
            int64_t sent = augment(g, edge.to, sink, limit < edge.capacity ? limit : edge.capacity, level, tried);
            if (sent > 0) {
                g->edges[id].capacity -= sent;
                g->edges[id ^ 1].capacity += sent;
                return sent;
            }
        }
    }
    return 0;
}

static int64_t max_flow(const Network *original, uint32_t source, uint32_t sink) {
    Network g = *original;
    g.edges = memcpy(malloc(g.len * sizeof(Edge)), original->edges, g.len * sizeof(Edge));
    int64_t flow = 0, sent;
    for (;;) {
        int32_t level[NODES];
        levels(&g, source, level);
        if (level[sink] < 0) break;
        uint32_t tried[NODES] = {0};
        while ((sent = augment(&g, source, sink, INT64_MAX, level, tried))) flow += sent;
    }
    free(g.edges);
    return flow;
}

int main(int argc, char **argv) {
    uint64_t rounds = argc > 1 ? atol(argv[1]) : 1, state = 407;
    Network g = {malloc(EDGES * sizeof(Edge)), 0, calloc(NODES, sizeof(List))};
    for (int i = 0; i < 8 * NODES; i++) {
        uint32_t from = next(&state) % NODES, to = next(&state) % NODES;
        add_edge(&g, from, to, 1 + next(&state) % 1000);
        add_edge(&g, to, from, 0);
    }
    int64_t total = 0;
    for (uint64_t round = 0; round < rounds; round++) total += max_flow(&g, round % NODES, (round + 71) % NODES);
    printf("%" PRId64 "\n", total);
}
