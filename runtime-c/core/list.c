/* The memory of lists and Texts. */
#include "internal.h"

#define LONGEST_LIST (UINT64_C(1) << 48)
#define FIRST_BYTES 32

/* A loop takes up to half as long again when its vectors lie across cache lines. So the data of a
 * list with at least this capacity starts a line. That leaves a gap before the header, whose last
 * byte holds its size. */
#define ALIGNED_CAPACITY 256
#define LINE 64
/* The gap of a shorter list holds the size of its block, which is reusable. */
#define SHORT_GAP sizeof(uint64_t)

const AmbitListHeader ambit_empty_header = {.count = AMBIT_IMMORTAL};

static bool is_possible(uint64_t capacity, size_t element_size) {
    uint64_t bytes;
    return capacity <= LONGEST_LIST && capacity <= PTRDIFF_MAX &&
           !__builtin_mul_overflow(capacity, element_size, &bytes) &&
           bytes <= PTRDIFF_MAX - LINE - sizeof(AmbitListHeader);
}

static size_t block_size(uint64_t capacity, size_t element_size) {
    if (!is_possible(capacity, element_size)) ambit_out_of_memory();
    return (capacity < ALIGNED_CAPACITY ? SHORT_GAP : LINE) + sizeof(AmbitListHeader) + capacity * element_size;
}

static size_t gap_for(const uint8_t *block) { return LINE - ((uintptr_t)block + sizeof(AmbitListHeader)) % LINE; }

static bool is_short(const AmbitListHeader *header) { return header->capacity < ALIGNED_CAPACITY; }

static size_t gap_before(const AmbitListHeader *header) {
    return is_short(header) ? SHORT_GAP : ((const uint8_t *)header)[-1];
}

static void *with_header(void *place, uint64_t capacity) {
    AmbitListHeader *header = place;
    *header = (AmbitListHeader){.count = 1, .capacity = capacity};
    return header + 1;
}

static void *aligned_list(uint8_t *block, uint64_t capacity) {
    size_t gap = gap_for(block);
    block[gap - 1] = (uint8_t)gap;
    return with_header(block + gap, capacity);
}

static void *short_list(uint64_t *block, size_t size, uint64_t capacity) {
    *block = size;
    return with_header(block + 1, capacity);
}

void *ambit_list_new(uint64_t capacity, size_t element_size) {
    size_t size = block_size(capacity, element_size);
    if (capacity >= ALIGNED_CAPACITY) return aligned_list(ambit_allocate(size), capacity);
    return short_list(ambit_allocate_reusable(size), size, capacity);
}

void *ambit_list_new_zeroed(uint64_t capacity, size_t element_size) {
    size_t size = block_size(capacity, element_size);
    if (capacity >= ALIGNED_CAPACITY) return aligned_list(ambit_allocate_zeroed(size), capacity);
    // Fresh pages are zero without being touched.
    if (size > LARGEST_REUSABLE) return short_list(ambit_allocate_zeroed(size), size, capacity);
    return short_list(memset(ambit_allocate_reusable(size), 0, size), size, capacity);
}

static uint64_t grown_capacity(size_t length, uint64_t needed, size_t element_size) {
    // An empty list is only given an owner of its own to be pushed to.
    if (needed <= length && length > 0) return length;
    uint64_t roomy = MAX((uint64_t)length * 2, FIRST_BYTES / MAX(element_size, 1));
    return roomy > needed && is_possible(roomy, element_size) ? roomy : needed;
}

static void *enlarged(AmbitListHeader *header, uint64_t capacity, size_t element_size) {
    size_t old_bytes = header->capacity * element_size;
    if (is_short(header)) {
        void *data = memcpy(ambit_list_new(capacity, element_size), header + 1, old_bytes);
        ambit_list_free(header + 1);
        return data;
    }
    size_t old_gap = gap_before(header);
    uint8_t *block = ambit_reallocate((uint8_t *)header - old_gap, block_size(capacity, element_size));
    size_t gap = gap_for(block);
    if (gap != old_gap) memmove(block + gap, block + old_gap, sizeof *header + old_bytes);
    return aligned_list(block, capacity);
}

void *ambit_list_reserve(void *data, size_t length, uint64_t needed, size_t element_size) {
    AmbitListHeader *header = list_header(data);
    if (header->count == 1 && needed <= header->capacity) return data;
    uint64_t capacity = grown_capacity(length, needed, element_size);
    if (header->count == 1) return enlarged(header, capacity, element_size);

    void *copy = memcpy(ambit_list_new(capacity, element_size), data, length * element_size);
    if (header->count != AMBIT_IMMORTAL) {
        header->count--;
        header->last_length = length;
    }
    return copy;
}

void *ambit_bytes_reserve(void *data, size_t length, void *owner, uint64_t extra) {
    uint64_t needed;
    if (__builtin_add_overflow(length, extra, &needed)) ambit_out_of_memory();
    if (data == owner) return ambit_list_reserve(data, length, needed, 1);
    void *copy = memcpy(ambit_list_new(grown_capacity(length, needed, 1), 1), data, length);
    ambit_text_release((AmbitList){owner, 0});
    return copy;
}

void ambit_text_release(AmbitList text) {
    AmbitListHeader *header = list_header(text.data);
    if (header->count == 1) {
        ambit_list_free(text.data);
    } else if (header->count != AMBIT_IMMORTAL) {
        header->count--;
    }
}

void *ambit_list_block(void *data) { return (uint8_t *)list_header(data) - gap_before(list_header(data)); }

void ambit_list_free(void *data) {
    void *block = ambit_list_block(data);
    if (is_short(list_header(data))) {
        ambit_free_reusable(block, *(uint64_t *)block);
    } else {
        ambit_free(block);
    }
}
