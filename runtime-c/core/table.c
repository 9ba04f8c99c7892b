/* Hash tables that keep insertion order: a dense array of entries, and an open-addressed index into it.
 *
 * Removing leaves a gap among the entries. Three things keep gaps from costing time:
 * - A new entry takes over the index slot of a removed one, so a key that comes and goes does not
 *   lengthen its own search.
 * - The first entry of a gap holds the gap's length, so iteration crosses it in one step.
 * - A table that is mostly empty is rebuilt smaller, so a copy costs in proportion to the length. */
#include "internal.h"

#include <stdlib.h>

#define KEY_OFFSET sizeof(uint64_t)
#define REMOVED 0
#define FIRST_CAPACITY 4
#define LARGEST_CAPACITY (UINT32_C(1) << 30)
/* A table shrinks when its length is under this fraction of its capacity, unless it is small anyway. */
#define SHRINK_RATIO 8
#define LARGEST_UNSHRUNK 32

enum { UNINDEXED, INDEXING, INDEXED };

/* Every bit of the input reaches every bit of the result, so keys in a regular pattern spread evenly. */
static uint64_t mix(uint64_t x) {
    x = (x ^ x >> 32) * UINT64_C(0x9E3779B97F4A7C15);
    x = (x ^ x >> 29) * UINT64_C(0xBF58476D1CE4E5B9);
    return x ^ x >> 32;
}

/* Up to eight bytes as a word, without a call. */
static uint64_t load_short(const char *bytes, size_t length) {
    uint64_t word = 0;
    if (length == 8) {
        memcpy(&word, bytes, 8);
    } else if (length >= 4) {
        uint32_t first, last;
        memcpy(&first, bytes, 4);
        memcpy(&last, bytes + length - 4, 4);
        word = (uint64_t)last << 32 | first;
    } else {
        for (size_t i = 0; i < length; i++) word = word << 8 | (unsigned char)bytes[i];
    }
    return word;
}

/* A key as the bytes that identify it. The tag tells apart Ints with the same bytes. */
typedef struct {
    const char *bytes;
    size_t length;
    int32_t tag;
} Key;

static inline Key read_key(const AmbitTable *table, const void *key) {
    if (table->key_kind == AMBIT_KEY_TEXT) {
        const AmbitList *text = key;
        return (Key){text->data, text->length, 0};
    }
    if (table->key_kind == AMBIT_KEY_INT && *(const AmbitInt *)key & 1) {
        const AmbitNumber *number = (const AmbitNumber *)(uintptr_t)(*(const AmbitInt *)key - 1);
        return (Key){(const char *)number->limbs, abs(number->size) * sizeof(AmbitLimb), number->size};
    }
    return (Key){key, table->key_size, 0};
}

static inline uint64_t hash_key(Key key) {
    uint64_t hash = key.length * UINT64_C(0x9E3779B97F4A7C15);
    for (; key.length > 8; key.bytes += 8, key.length -= 8) hash = mix(hash ^ load_short(key.bytes, 8));
    return mix(hash ^ load_short(key.bytes, key.length)) | UINT64_C(1) << 63;
}

static inline bool same_key(Key a, Key b) {
    if (a.length != b.length || a.tag != b.tag) return false;
    if (a.length <= 8) return load_short(a.bytes, a.length) == load_short(b.bytes, b.length);
    return !memcmp(a.bytes, b.bytes, a.length);
}

static char *entry_at(const AmbitTable *table, size_t index) { return table->entries + index * table->entry_size; }

static uint64_t *hash_of(void *entry) { return entry; }

static bool is_removed(const AmbitTable *table, size_t index) { return *hash_of(entry_at(table, index)) == REMOVED; }

/* What a removed entry holds in place of its key: how many entries of its gap lie on each side, itself
 * included. Only the first entry's `ahead` and the last one's `behind` are kept exact; others may be less. */
typedef struct {
    uint32_t ahead, behind;
} Gap;

static Gap *gap_at(const AmbitTable *table, size_t index) { return (Gap *)(entry_at(table, index) + KEY_OFFSET); }

/* A slot holds an entry's index plus one. That of a removed entry matches no hash, and may be taken. */
static void index_entry(AmbitTable *table, size_t index) {
    size_t mask = table->slot_count - 1, slot = *hash_of(entry_at(table, index)) & mask;
    bool has_gaps = table->used > table->length;
    while (table->slots[slot] != 0 && !(has_gaps && is_removed(table, table->slots[slot] - 1))) {
        slot = (slot + 1) & mask;
    }
    table->slots[slot] = (uint32_t)index + 1;
}

/* A library's threads share its constants, so one indexes while any other waits. */
__attribute__((noinline, cold)) static void index_constant(AmbitTable *table) {
    uint32_t expected = UNINDEXED;
    if (__atomic_compare_exchange_n(&table->indexed, &expected, INDEXING, false, __ATOMIC_ACQUIRE, __ATOMIC_ACQUIRE)) {
        for (size_t i = 0; i < table->used; i++) {
            char *entry = entry_at(table, i);
            *hash_of(entry) = hash_key(read_key(table, entry + KEY_OFFSET));
            index_entry(table, i);
        }
        __atomic_store_n(&table->indexed, INDEXED, __ATOMIC_RELEASE);
    }
    while (__atomic_load_n(&table->indexed, __ATOMIC_ACQUIRE) != INDEXED) {}
}

static void ensure_indexed(AmbitTable *table) {
    if (UNLIKELY(__atomic_load_n(&table->indexed, __ATOMIC_ACQUIRE) != INDEXED)) index_constant(table);
}

static inline void *search(const AmbitTable *table, Key key, uint64_t hash) {
    if (table->length == 0) return NULL;
    size_t mask = table->slot_count - 1;
    for (size_t slot = hash & mask; table->slots[slot] != 0; slot = (slot + 1) & mask) {
        char *entry = entry_at(table, table->slots[slot] - 1);
        if (*hash_of(entry) == hash && same_key(read_key(table, entry + KEY_OFFSET), key)) return entry;
    }
    return NULL;
}

/* Both lie in one block, uninitialised. */
static void allocate_arrays(AmbitTable *table, uint64_t capacity, uint64_t slot_count) {
    uint64_t entry_bytes = capacity * table->entry_size, slot_bytes = slot_count * sizeof *table->slots;
    if (capacity > LARGEST_CAPACITY || entry_bytes + slot_bytes > PTRDIFF_MAX) ambit_out_of_memory();
    table->entries = ambit_allocate(entry_bytes + slot_bytes);
    table->slots = (uint32_t *)(table->entries + entry_bytes);
    table->capacity = capacity;
    table->slot_count = slot_count;
}

/* Gives the table new arrays, with its live entries and room for half as many again. The old ones are left. */
static void rebuild(AmbitTable *table) {
    uint64_t capacity = FIRST_CAPACITY;
    while (capacity < (uint64_t)table->length * 3 / 2) capacity *= 2;
    AmbitTable old = *table;
    allocate_arrays(table, capacity, capacity * 2);
    memset(table->slots, 0, table->slot_count * sizeof *table->slots);
    table->used = 0;
    for (size_t i = 0; i < old.used; i++) {
        if (is_removed(&old, i)) continue;
        memcpy(entry_at(table, table->used), entry_at(&old, i), table->entry_size);
        index_entry(table, table->used++);
    }
}

AmbitTable *ambit_table_new(uint32_t key_kind, uint32_t key_size, uint32_t entry_size) {
    AmbitTable *table = ambit_allocate(sizeof *table);
    *table = (AmbitTable){
        .count = 1, .key_kind = key_kind, .key_size = key_size, .entry_size = entry_size, .indexed = INDEXED};
    return table;
}

void *ambit_table_find(AmbitTable *table, const void *key) {
    ensure_indexed(table);
    Key wanted = read_key(table, key);
    return search(table, wanted, hash_key(wanted));
}

void *ambit_table_insert(AmbitTable *table, const void *key, int32_t *added) {
    Key wanted = read_key(table, key);
    uint64_t hash = hash_key(wanted);
    char *entry = search(table, wanted, hash);
    *added = entry == NULL;
    if (entry) return entry;

    // The key may lie in the old entries, as another key's value.
    char *old_entries = NULL;
    if (table->used == table->capacity) {
        old_entries = table->entries;
        rebuild(table);
    }
    entry = entry_at(table, table->used);
    *hash_of(entry) = hash;
    memcpy(entry + KEY_OFFSET, key, table->key_size);
    table->length++;
    index_entry(table, table->used++);
    if (old_entries) ambit_free(old_entries);
    return entry;
}

/* Makes one gap of a newly removed entry and the gaps beside it. */
static void join_gaps(AmbitTable *table, size_t index) {
    size_t first = index, last = index;
    if (index > 0 && is_removed(table, index - 1)) first -= gap_at(table, index - 1)->behind;
    if (index + 1 < table->used && is_removed(table, index + 1)) last += gap_at(table, index + 1)->ahead;
    *gap_at(table, index) = (Gap){1, 1};
    gap_at(table, first)->ahead = gap_at(table, last)->behind = (uint32_t)(last - first + 1);
}

void ambit_table_remove(AmbitTable *table, void *entry) {
    *hash_of(entry) = REMOVED;
    table->length--;
    if (table->capacity > LARGEST_UNSHRUNK && table->length < table->capacity / SHRINK_RATIO) {
        char *old_entries = table->entries;
        rebuild(table);
        ambit_free(old_entries);
    } else {
        join_gaps(table, (size_t)((char *)entry - table->entries) / table->entry_size);
    }
}

AmbitTable *ambit_table_unshare(AmbitTable *table) {
    ensure_indexed(table);
    AmbitTable *copy = ambit_allocate(sizeof *copy);
    *copy = *table;
    copy->count = 1;
    if (table->capacity > 0) {
        allocate_arrays(copy, table->capacity, table->slot_count);
        memcpy(copy->entries, table->entries, table->used * table->entry_size);
        memcpy(copy->slots, table->slots, table->slot_count * sizeof *table->slots);
    } else {
        copy->entries = NULL;
    }
    if (table->count != AMBIT_IMMORTAL) table->count--;
    return copy;
}

void ambit_table_free(AmbitTable *table) {
    if (table->entries) ambit_free(table->entries);
    ambit_free(table);
}
