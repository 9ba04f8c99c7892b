#include "common.h"

typedef struct { uint16_t store; uint32_t product; uint16_t quantity; uint32_t price; } Sale;
typedef struct { uint32_t product, orders; uint64_t revenue; uint16_t store, largest; } Group;
typedef struct { Group *slots; size_t mask, len; } Table;

static Group *find(const Table *t, uint16_t store, uint32_t product) {
    uint64_t hash = ((uint64_t)store << 32 | product) * 0x9E3779B97F4A7C15u;
    for (size_t i = hash >> 40 & t->mask;; i = (i + 1) & t->mask) {
        Group *g = &t->slots[i];
        if (!g->orders || (g->store == store && g->product == product)) return g;
    }
}

static void grow(Table *t) {
    Table bigger = {calloc(2 * (t->mask + 1), sizeof(Group)), 2 * t->mask + 1, t->len};
    for (Group *g = t->slots; g <= t->slots + t->mask; g++)
        if (g->orders) *find(&bigger, g->store, g->product) = *g;
    free(t->slots);
    *t = bigger;
}

static Table summarise(const Sale *sales, size_t count) {
    Table t = {calloc(8, sizeof(Group)), 7, 0};
    for (const Sale *s = sales; s < sales + count; s++) {
        Group *g = find(&t, s->store, s->product);
        g->revenue += (uint64_t)s->quantity * s->price;
        if (s->quantity > g->largest) g->largest = s->quantity;
        if (g->orders++) continue;
        g->store = s->store;
        g->product = s->product;
        if (2 * ++t.len > t.mask) grow(&t);
    }
    return t;
}

int main(int argc, char **argv) {
    uint64_t rounds = argc > 1 ? atol(argv[1]) : 1, state = 410, total = 0;
    static Sale sales[4000];
    for (int i = 0; i < 4000; i++) {
        sales[i].store = next(&state) % 12;
        sales[i].product = 100000 + next(&state) % 70 * 37;
        sales[i].quantity = 1 + next(&state) % 20;
        sales[i].price = 99 + next(&state) % 9000;
    }
    for (uint64_t round = 0; round < rounds; round++) {
        Table t = summarise(sales + round % 100, 4000 - round % 100);
        for (Group *g = t.slots; g <= t.slots + t.mask; g++)
            if (g->orders) total += g->revenue / g->orders + g->store * g->largest;
        free(t.slots);
    }
    printf("%" PRIu64 "\n", total);
}
