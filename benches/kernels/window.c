#include "common.h"

typedef struct { uint32_t time; int32_t value; } Sample;
typedef struct { Sample *items; size_t cap, head, len; } Deque;

static Sample front(const Deque *d) { return d->items[d->head]; }
static Sample back(const Deque *d) { return d->items[(d->head + d->len - 1) % d->cap]; }
static void push_back(Deque *d, Sample item) { d->items[(d->head + d->len++) % d->cap] = item; }

static void drop_front(Deque *d) {
    d->head = (d->head + 1) % d->cap;
    d->len--;
}

static int32_t slide(Deque *peaks, Sample sample, uint32_t width) {
    if (peaks->len && front(peaks).time + width <= sample.time) drop_front(peaks);
    while (peaks->len && back(peaks).value <= sample.value) peaks->len--;
    push_back(peaks, sample);
    return front(peaks).value;
}

int main(int argc, char **argv) {
    uint64_t rounds = argc > 1 ? atol(argv[1]) : 1, state = 409;
    int64_t total = 0;
    for (uint64_t round = 0; round < rounds; round++) {
        uint32_t width = 20 + round % 50;
        Deque highs = {malloc(width * sizeof(Sample)), width, 0, 0}, lows = {malloc(width * sizeof(Sample)), width, 0, 0};
        int32_t price = 100000;
        for (uint32_t time = 0; time < 2000; time++) {
            price += (int32_t)(next(&state) % 41) - 20;
            total += slide(&highs, (Sample){time, price}, width) + slide(&lows, (Sample){time, -price}, width);
        }
        free(highs.items);
        free(lows.items);
    }
    printf("%" PRId64 "\n", total);
}
