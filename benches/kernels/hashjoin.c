#include "common.h"

typedef struct { uint32_t id; uint8_t category; int64_t price; } Product;
typedef struct { uint32_t product; int64_t quantity; } Sale;
typedef struct { uint32_t key, used; int64_t row; } Slot;
typedef struct { Slot *slots; size_t mask, len; } Table;

static Slot *find(const Table *t, uint32_t key) {
    size_t i = (key * 0x9E3779B97F4A7C15u >> 32) & t->mask;
    while (t->slots[i].used && t->slots[i].key != key) i = (i + 1) & t->mask;
    return &t->slots[i];
}

static void put(Table *t, uint32_t key, int64_t row) {
    Slot *slot = find(t, key);
    t->len += !slot->used;
    *slot = (Slot){key, 1, row};
    if (2 * t->len <= t->mask) return;
    Table bigger = {calloc(2 * (t->mask + 1), sizeof(Slot)), 2 * t->mask + 1, t->len};
    for (Slot *s = t->slots; s <= t->slots + t->mask; s++)
        if (s->used) *find(&bigger, s->key) = *s;
    free(t->slots);
    *t = bigger;
}

static void revenue(const Product *products, size_t n, const Sale *sales, size_t m, int64_t *sums) {
    Table rows = {calloc(8, sizeof(Slot)), 7, 0};
    for (size_t i = 0; i < n; i++) put(&rows, products[i].id, i);
    for (size_t i = 0; i < m; i++) {
        Slot *s = find(&rows, sales[i].product);
        if (s->used) sums[products[s->row].category] += products[s->row].price * sales[i].quantity;
    }
    free(rows.slots);
}

int main(int argc, char **argv) {
    uint64_t rounds = atol(argv[1]), state = 408, total = 0;
    static Product products[1000];
    static Sale sales[5000];
    for (int i = 0; i < 1000; i++) {
        uint32_t id = next(&state);
        products[i] = (Product){id, id % 16, 99 + next(&state) % 10000};
    }
    for (int i = 0; i < 5000; i++) {
        uint32_t n = next(&state);
        sales[i] = (Sale){n % 7 == 0 ? n : products[n % 1000].id, 1 + next(&state) % 9};
    }
    for (uint64_t round = 0; round < rounds; round++) {
        int64_t sums[16] = {0};
        products[round % 1000].price++;
        revenue(products, 1000, sales, 5000, sums);
        total += sums[round % 16];
    }
    printf("%" PRIu64 "\n", total);
}
