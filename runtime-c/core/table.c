/* Hash tables that keep insertion order: a dense array of entries, and an open-addressed index into it.
 * Generated code hashes, searches and compares keys; what is left here knows nothing of their type.
 *
 * Removing leaves a gap among the entries. Three things keep gaps from costing time:
 * - The index forgets a removed entry at once, by shifting later slots back (Knuth's Algorithm 6.4R).
 * - The first entry of a gap holds the gap's length, so iteration crosses it in one step.
 * - A table that is mostly empty is rebuilt smaller, so a copy costs in proportion to the length. */
#include "internal.h"

#define REMOVED 0
#define FIRST_CAPACITY 8
#define LARGEST_CAPACITY (UINT32_C(1) << 30)
/* Up to this capacity, memory matters less than collisions, and the index is at most a quarter full. */
#define LARGEST_SPARSE (UINT32_C(1) << 15)
/* A table shrinks when its length is under this fraction of its capacity, unless it is small anyway. */
#define SHRINK_RATIO 8
#define LARGEST_UNSHRUNK 32

enum { UNINDEXED, INDEXING, INDEXED };

/* How an entry starts. A removed one holds, in place of its key, how many entries of its gap lie on each
 * side, itself included. Only the first entry's `ahead` and the last one's `behind` are kept exact. */
typedef struct {
    uint32_t hash;
    uint32_t ahead, behind;
} Entry;

/* The index of a table that has no room. */
static const uint32_t no_slots[1];

static Entry *entry_at(const AmbitTable *table, size_t index) {
    return (Entry *)(table->entries + index * table->entry_size);
}

static bool is_removed(const AmbitTable *table, size_t index) { return entry_at(table, index)->hash == REMOVED; }

ALWAYS_INLINE void place(uint32_t *slots, uint32_t mask, uint32_t hash, size_t index) {
    uint32_t at = hash & mask;
    while (UNLIKELY(slots[at] != 0)) at = (at + 1) & mask;
    slots[at] = (hash & ~mask) | ((uint32_t)index + 1);
}

/* The table has no gaps, and its slots are empty. */
static void place_all(AmbitTable *table) {
    uint32_t *slots = table->slots, mask = table->mask;
    const char *entry = table->entries;
    for (size_t i = 0, used = table->used, size = table->entry_size; i < used; i++, entry += size) {
        place(slots, mask, ((const Entry *)entry)->hash, i);
    }
}

/* A library's threads share its constants, so one indexes while any other waits. */
void ambit_table_index(AmbitTable *table, uint32_t (*hash)(const void *entry, uint64_t seed)) {
    uint32_t expected = UNINDEXED;
    if (__atomic_compare_exchange_n(&table->indexed, &expected, INDEXING, false, __ATOMIC_ACQUIRE, __ATOMIC_ACQUIRE)) {
        table->seed = ambit_hash_seed();
        for (size_t i = 0; i < table->used; i++) entry_at(table, i)->hash = hash(entry_at(table, i), table->seed);
        place_all(table);
        __atomic_store_n(&table->indexed, INDEXED, __ATOMIC_RELEASE);
    }
    while (__atomic_load_n(&table->indexed, __ATOMIC_ACQUIRE) != INDEXED) {}
}

static void close_gaps(AmbitTable *table) {
    size_t kept = 0;
    for (size_t i = 0; i < table->used; i++) {
        if (!is_removed(table, i)) memmove(entry_at(table, kept++), entry_at(table, i), table->entry_size);
    }
    table->used = kept;
}

static size_t slot_bytes(const AmbitTable *table) { return ((size_t)table->mask + 1) * sizeof *table->slots; }

/* Leaves the table without gaps, and with room for half as many entries again. A small one that has had
 * removals gets more, as one that keeps losing and gaining keys is rebuilt each time that it is full. */
__attribute__((noinline)) static void rebuild(AmbitTable *table) {
    bool is_churning = table->used > table->length && table->length <= LARGEST_SPARSE / 4;
    uint64_t capacity = FIRST_CAPACITY, wanted = (uint64_t)table->length * 3 / (is_churning ? 1 : 2);
    while (capacity < wanted) capacity *= 2;
    uint64_t slot_count = capacity * (capacity <= LARGEST_SPARSE ? 4 : 2), bytes = capacity * table->entry_size;
    if (capacity > LARGEST_CAPACITY || bytes + slot_count * sizeof *table->slots > PTRDIFF_MAX) ambit_out_of_memory();

    if (table->used > table->length) close_gaps(table);
    if (table->capacity > 0) ambit_free(table->slots);
    table->entries = table->capacity > 0 ? ambit_reallocate(table->entries, bytes) : ambit_allocate(bytes);
    table->capacity = capacity;
    table->mask = slot_count - 1;
    table->slots = ambit_allocate_zeroed(slot_bytes(table));
    place_all(table);
}

AmbitTable *ambit_table_new(uint32_t entry_size) {
    AmbitTable *table = ambit_allocate(sizeof *table);
    *table = (AmbitTable){.count = 1,
                          .seed = ambit_hash_seed(),
                          .slots = (uint32_t *)no_slots,
                          .indexed = INDEXED,
                          .entry_size = entry_size};
    return table;
}

void *ambit_table_add(AmbitTable *table, uint32_t hash) {
    if (UNLIKELY(table->used == table->capacity)) rebuild(table);
    size_t index = table->used++;
    table->length++;
    Entry *entry = entry_at(table, index);
    entry->hash = hash;
    place(table->slots, table->mask, hash, index);
    return entry;
}

/* Empties the entry's slot, and moves back each later one that a search could no longer reach. */
static void forget(AmbitTable *table, size_t index) {
    uint32_t *slots = table->slots, mask = table->mask, hole = entry_at(table, index)->hash & mask;
    while ((slots[hole] & mask) != index + 1) hole = (hole + 1) & mask;
    for (uint32_t at = hole; slots[at = (at + 1) & mask] != 0;) {
        uint32_t home = entry_at(table, (slots[at] & mask) - 1)->hash;
        if (((at - home) & mask) < ((at - hole) & mask)) continue;
        slots[hole] = slots[at];
        hole = at;
    }
    slots[hole] = 0;
}

/* Makes one gap of a newly removed entry and the gaps beside it. */
static void join_gaps(AmbitTable *table, size_t index) {
    size_t first = index, last = index;
    if (index > 0 && is_removed(table, index - 1)) first -= entry_at(table, index - 1)->behind;
    if (index + 1 < table->used && is_removed(table, index + 1)) last += entry_at(table, index + 1)->ahead;
    *entry_at(table, index) = (Entry){REMOVED, 1, 1};
    entry_at(table, first)->ahead = entry_at(table, last)->behind = (uint32_t)(last - first + 1);
}

void ambit_table_remove(AmbitTable *table, size_t index) {
    forget(table, index);
    join_gaps(table, index);
    table->length--;
    if (table->capacity > LARGEST_UNSHRUNK && table->length < table->capacity / SHRINK_RATIO) rebuild(table);
}

AmbitTable *ambit_table_unshare(AmbitTable *table) {
    AmbitTable *copy = ambit_table_new(table->entry_size);
    if (table->capacity > 0) {
        *copy = *table;
        copy->count = 1;
        copy->entries = ambit_allocate(table->capacity * table->entry_size);
        memcpy(copy->entries, table->entries, table->used * table->entry_size);
        copy->slots = memcpy(ambit_allocate(slot_bytes(table)), table->slots, slot_bytes(table));
    }
    if (table->count != AMBIT_IMMORTAL) table->count--;
    return copy;
}

void ambit_table_free(AmbitTable *table) {
    if (table->capacity > 0) {
        ambit_free(table->entries);
        ambit_free(table->slots);
    }
    ambit_free(table);
}
