/* The table of opaque values. A slot stays readable after its value is freed, and then has a new
 * generation, so the use of a stale handle is an error and nothing worse. */
#include "handles.h"

#include <stdlib.h>

#ifndef __wasm__
#include <sched.h>
#include <unistd.h>
#endif

#define YIELDS_BEFORE_SLEEP 64
#define SLEEP_MICROSECONDS 50

Slot *ambit_slot_chunks[MOST_CHUNKS];

static struct {
    bool is_locked;
    Slot *vacant;
    uint32_t made, in_use;
} table;

void ambit_back_off(__attribute__((unused)) uint32_t waits) {
#ifndef __wasm__
    waits < YIELDS_BEFORE_SLEEP ? sched_yield() : usleep(SLEEP_MICROSECONDS);
#endif
}

static void lock(void) {
    for (uint32_t waits = 0; __atomic_test_and_set(&table.is_locked, __ATOMIC_ACQUIRE);) ambit_back_off(waits++);
}

static void unlock(void) { __atomic_clear(&table.is_locked, __ATOMIC_RELEASE); }

static Slot *unused_slot(void) {
    if (table.made >> INDEX_BITS) return NULL;
    unsigned chunk = chunk_of(table.made);
    if (!ambit_slot_chunks[chunk]) {
        Slot *slots = calloc((size_t)FIRST_CHUNK << chunk, sizeof *slots);
        if (!slots) return NULL;
        __atomic_store_n(&ambit_slot_chunks[chunk], slots, __ATOMIC_RELEASE);
    }
    Slot *slot = ambit_slot_chunks[chunk] + (table.made - chunk_start(chunk));
    slot->index = table.made++;
    return slot;
}

Slot *ambit_slot_new(void) {
    lock();
    Slot *slot = table.vacant;
    if (slot) {
        table.vacant = slot->next;
    } else {
        slot = unused_slot();
    }
    table.in_use += slot != NULL;
    unlock();
    if (slot) __atomic_store_n(&slot->state, __atomic_load_n(&slot->state, __ATOMIC_RELAXED) | CHANGED, __ATOMIC_RELAXED);
    return slot;
}

static uintptr_t generation_of(const Slot *slot) { return __atomic_load_n(&slot->state, __ATOMIC_RELAXED) >> USE_BITS; }

void ambit_slot_free(Slot *slot) {
    uintptr_t generation = (generation_of(slot) + 1) & (((uintptr_t)1 << GENERATION_BITS) - 1);
    __atomic_store_n(&slot->state, generation << USE_BITS | VACANT, __ATOMIC_RELAXED);
    lock();
    slot->next = table.vacant;
    table.vacant = slot;
    table.in_use--;
    unlock();
}

uintptr_t ambit_slot_handle(const Slot *slot) { return (generation_of(slot) << INDEX_BITS | slot->index) << 1 | 1; }

#ifndef __wasm__
/* While a value is left, another thread may still be using it. */
__attribute__((destructor)) static void unload(void) {
    lock();
    if (table.in_use == 0) {
        for (unsigned chunk = 0; chunk < MOST_CHUNKS; chunk++) {
            free(__atomic_exchange_n(&ambit_slot_chunks[chunk], NULL, __ATOMIC_RELEASE));
        }
        table.vacant = NULL;
        table.made = 0;
    }
    unlock();
}
#endif
