/* Opaque values of stores.amb under traps, callbacks and threads. The argument is the number of steps. */
#define _POSIX_C_SOURCE 200809L
#include <malloc.h>
#include <pthread.h>

#include "stores.h"

#define LIBRARY(name) stores_##name
#include "check.h"

#define THREADS 4

static int steps;

static uint32_t random_below(uint32_t *seed, uint32_t bound) {
    *seed = *seed * 1664525 + 1013904223;
    return (*seed >> 16) % bound;
}

static char *text_of(const stores_Store *store) {
    char *text;
    size_t length;
    OK(stores_Store_describe(store, &text, &length));
    return text;
}

static stores_Store *filled(int count) {
    stores_Store *store;
    OK(stores_Store_new(&store));
    for (char name[] = "a"; count-- > 0; name[0]++) OK(stores_Store_put(store, name, 1, false));
    return store;
}

/* Whatever happens to one store, each of the others must print as it did. `anchor` is shared with other threads. */
static void *shuffle(void *anchor) {
    enum { STORES = 4 };
    static uint32_t next_seed;
    uint32_t seed = __atomic_add_fetch(&next_seed, 1, __ATOMIC_RELAXED);
    stores_Store *stores[STORES];
    char *texts[STORES];
    for (int i = 0; i < STORES; i++) texts[i] = text_of(stores[i] = filled(3));
    for (int step = 0; step < steps; step++) {
        uint32_t one = random_below(&seed, STORES), other = (one + 1 + random_below(&seed, STORES - 1)) % STORES;
        stores_Store *made = NULL;
        char name[] = {'k', (char)('a' + random_below(&seed, 6))};
        uint8_t byte;
        switch (strlen(texts[one]) > 2000 ? 0 : random_below(&seed, 9)) {
        case 0: made = filled(4); break;
        case 1: OK(stores_Store_put(stores[one], name, 2, false)); break;
        case 2: OK(stores_Store_copy(stores[other], &made)); break;
        case 3: OK(stores_Store_copy(anchor, &made)); break;
        case 4: FAILS(stores_Store_stumble(step % 2 ? anchor : stores[other], &byte), TRAP, "overflow"); break;
        case 5: FAILS(stores_Store_clear(stores[other], 1), CONDITION, "keep == 0"); break;
        case 6:
            // The view outlives its list, which is lost in the trap.
            OK(stores_Store_put(stores[one], name, 2, false));
            OK(stores_Store_put(stores[one], name, 1, false));
            OK(stores_Store_middle(stores[one], &made));
            FAILS(stores_Store_put(stores[one], name, 2, true), TRAP, "assertion failed");
            FAILS(stores_Store_stumble(stores[one], &byte), POISONED, "self");
            break;
        case 7:
            OK(exchange(stores[one], stores[other]));
            stores_free(texts[other]);
            texts[other] = text_of(stores[other]);
            break;
        case 8: {
            const stores_Tuple2_u8_Store all[] = {{0, stores[other]}, {1, anchor}, {2, stores[other]}};
            OK(gather(all, 3, &made));
            break;
        }
        }
        if (made) {
            stores_free(stores[one]);
            stores[one] = made;
        }
        stores_free(texts[one]);
        texts[one] = text_of(stores[one]);
        char *again = text_of(stores[other]);
        CHECK(!strcmp(again, texts[other]));
        stores_free(again);
    }
    for (int i = 0; i < STORES; i++) {
        stores_free(stores[i]);
        stores_free(texts[i]);
    }

    // The thread ends with an error's parts still held for it.
    char *text;
    size_t length;
    CHECK(stores_Store_outcome(anchor, &text, &length) == STORES_REFUSED);
    CHECK(!strcmp(((const stores_refused *)stores_last_error_parts())->why.data, "d"));
    return NULL;
}

static void threads(void) {
    stores_Store *anchor = filled(4);
    pthread_t all[THREADS];
    shuffle(anchor);
    size_t before = mallinfo2().uordblks;
    shuffle(anchor);
    CHECK(mallinfo2().uordblks < before + 100000);
    for (int i = 0; i < THREADS; i++) OK(pthread_create(&all[i], NULL, shuffle, anchor));
    for (int i = 0; i < THREADS; i++) OK(pthread_join(all[i], NULL));
    stores_free(anchor);
}

/* Each trap leaves the store's list with a count that is too high, so the change that follows copies it. */
static void traps_while_reading(void) {
    stores_Store *store = filled(3);
    size_t before = mallinfo2().uordblks;
    for (int step = 0; step < steps; step++) {
        uint8_t byte;
        OK(stores_Store_put(store, TEXT("again"), false));
        FAILS(stores_Store_stumble(store, &byte), TRAP, "overflow");
        OK(stores_Store_clear(store, 0));
    }
    CHECK(mallinfo2().uordblks < before + 30000);
    stores_free(store);
}

static stores_Store *visited, *sibling;

static void *read_elsewhere(void *unused) {
    uint64_t count;
    FAILS(stores_Store_read_and_visit(visited, 0, &count), BUSY, "self is in use");
    return unused;
}

uint8_t visit(uint8_t step) {
    uint64_t count;
    pthread_t thread;
    switch (step) {
    case 1:
        OK(stores_Store_read_and_visit(visited, 0, &count));
        FAILS(stores_Store_put(visited, TEXT("x"), false), BUSY, "self is in use");
        FAILS(stores_Store_put(sibling, TEXT("x"), true), TRAP, "assertion failed");
        break;
    case 2:
        read_elsewhere(NULL);
        OK(pthread_create(&thread, NULL, read_elsewhere, NULL));
        OK(pthread_join(thread, NULL));
        stores_free(sibling);
        break;
    case 3:
        stores_free(visited);
        FAILS(stores_Store_read_and_visit(visited, 0, &count), FREED, "self is freed");
        break;
    }
    return step;
}

static void callbacks(void) {
    uint64_t count;
    visited = filled(3);
    OK(stores_Store_copy(visited, &sibling));
    OK(stores_Store_read_and_visit(visited, 1, &count));
    OK(stores_Store_change_and_visit(visited, 2));
    OK(stores_Store_read_and_visit(visited, 3, &count));
    CHECK(count == 3 + 4);
    FAILS(stores_Store_read_and_visit(visited, 0, &count), FREED, "self is freed");
}

/* If a call copied the value, these would take a minute. */
static void large_value(void) {
    stores_Block *block;
    stores_Numbers *numbers;
    uint64_t sum = 0;
    OK(stores_Block_new(1000000, &block));
    for (int step = 0; step < 50 * steps; step++) {
        OK(stores_Block_bump(block, (uint16_t)step, &sum));
        CHECK(sum == 3 + 2 * (uint64_t)(step >> 16));
        OK(stores_Block_copy_of_more(block, &numbers));
        stores_free(numbers);
    }
    stores_free(block);
}

static void rarer_kinds(void) {
    stores_Nest nest = STORES_NEST, leaf = *nest.as.One._0, many = {STORES_NEST_MANY, {.Many = {{&nest, 1}}}};
    uint32_t levels;
    OK(depth(&many, &levels));
    CHECK(levels == 2);
    nest.as.One._0 = &leaf;
    leaf.as.Leaf._0.low = 3;
    FAILS(depth(&many, &levels), CONDITION, "Sorted needs low <= high, but low = 3, high = 2 (in nest)");

    stores_Flat flat = {.tag = STORES_FLAT_NOTHING};
    OK(rotate(&flat));
    CHECK(flat.as.Digits._0[2] == 3);
    flat.as.Digits._0[1] = 10;
    FAILS(rotate(&flat), RANGE, "flat.Digits.0[] is 10, outside 0...9");
    flat.as.Digits._0[1] = 9;
    OK(rotate(&flat));
    CHECK(flat.tag == STORES_FLAT_FAR && flat.as.Far._0 == STORES_FAR_LOW && STORES_FAR_LOW == -(INT64_C(1) << 40));
    flat.as.Far._0 = 0;
    FAILS(rotate(&flat), TAG, "flat.Far.0 has the tag 0");

    const stores_Int numbers[] = {STORES_HUGE};
    uint64_t count;
    CHECK(numbers[0].len == 2 && numbers[0].limbs[1] == 1);
    FAILS(positives(numbers, 1, &count), RANGE, "numbers[0] is outside 1...");

    char buffer[] = "abc", *text;
    size_t length;
    const stores_Text inside = {buffer, 3};
    OK(blank((uint8_t *)buffer, 3, &inside, 1, &text, &length));
    CHECK(IS_TEXT(text, length, "abc"));
    stores_free(text);
    CHECK(hide() == STORES_HIDDEN && !strcmp(stores_last_error(), "hidden({})") && !stores_last_error_parts());
}

int main(int count, char **arguments) {
    steps = count > 1 ? atoi(arguments[1]) : 100;
    rarer_kinds();
    callbacks();
    traps_while_reading();
    threads();
    large_value();
    puts("done");
    return 0;
}
