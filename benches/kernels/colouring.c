#include "common.h"

enum { EXAMS = 800 };
typedef struct { uint32_t *items; size_t len, cap; } List;

static void push(List *list, uint32_t x) {
    if (list->len == list->cap) list->items = realloc(list->items, (list->cap = list->cap ? 2 * list->cap : 4) * sizeof x);
    list->items[list->len++] = x;
}

static int *colour(const List *graph, const uint32_t *order, size_t n) {
    int *colours = memset(malloc(n * sizeof(int)), -1, n * sizeof(int));
    int *taken_for = memset(malloc(n * sizeof(int)), -1, n * sizeof(int));
    for (size_t i = 0; i < n; i++) {
        int node = order[i], slot = 0;
        for (size_t k = 0; k < graph[node].len; k++) {
            int c = colours[graph[node].items[k]];
            if (c >= 0) taken_for[c] = node;
        }
        while (taken_for[slot] == node) slot++;
        colours[node] = slot;
    }
    free(taken_for);
    return colours;
}

int main(int argc, char **argv) {
    uint64_t rounds = atol(argv[1]), state = 405, total = 0;
    static List graph[EXAMS];
    static uint32_t order[EXAMS];
    for (int i = 0; i < 8 * EXAMS; i++) {
        uint32_t a = next(&state) % EXAMS, b = next(&state) % EXAMS;
        if (a != b) push(&graph[a], b), push(&graph[b], a);
    }
    for (int i = 0; i < EXAMS; i++) order[i] = i;
    for (uint64_t round = 0; round < rounds; round++) {
        for (uint32_t i = 1; i < EXAMS; i++) {
            uint32_t j = next(&state) % (i + 1), held = order[i];
            order[i] = order[j], order[j] = held;
        }
        int *colours = colour(graph, order, EXAMS);
        for (int i = 0; i < EXAMS; i++) total += colours[i];
        free(colours);
    }
    printf("%" PRIu64 "\n", total);
}
