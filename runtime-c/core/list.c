/* The memory of lists and Texts. */
#include "internal.h"

#define LONGEST_LIST (UINT64_C(1) << 48)
#define FIRST_BYTES 24

const AmbitListHeader ambit_empty_header = {AMBIT_IMMORTAL, 0};

static bool is_possible(uint64_t capacity, size_t element_size) {
    uint64_t bytes;
    return capacity <= LONGEST_LIST && capacity <= PTRDIFF_MAX &&
           !__builtin_mul_overflow(capacity, element_size, &bytes) && bytes <= PTRDIFF_MAX - sizeof(AmbitListHeader);
}

static size_t block_size(uint64_t capacity, size_t element_size) {
    if (!is_possible(capacity, element_size)) ambit_out_of_memory();
    return sizeof(AmbitListHeader) + capacity * element_size;
}

static void *with_header(AmbitListHeader *header, uint64_t capacity) {
    *header = (AmbitListHeader){1, capacity};
    return header + 1;
}

void *ambit_list_new(uint64_t capacity, size_t element_size) {
    return with_header(ambit_allocate(block_size(capacity, element_size)), capacity);
}

void *ambit_list_new_zeroed(uint64_t capacity, size_t element_size) {
    return with_header(ambit_allocate_zeroed(block_size(capacity, element_size)), capacity);
}

static uint64_t grown_capacity(size_t length, uint64_t needed, size_t element_size) {
    if (needed <= length) return length;
    uint64_t roomy = MAX((uint64_t)length * 2, FIRST_BYTES / MAX(element_size, 1));
    return roomy > needed && is_possible(roomy, element_size) ? roomy : needed;
}

void *ambit_list_reserve(void *data, size_t length, uint64_t needed, size_t element_size) {
    AmbitListHeader *header = list_header(data);
    if (header->count == 1 && needed <= header->capacity) return data;
    uint64_t capacity = grown_capacity(length, needed, element_size);
    if (header->count == 1) return with_header(ambit_reallocate(header, block_size(capacity, element_size)), capacity);

    void *copy = memcpy(ambit_list_new(capacity, element_size), data, length * element_size);
    if (header->count != AMBIT_IMMORTAL) header->count--;
    return copy;
}

void ambit_list_free(void *data) { ambit_free(list_header(data)); }
