/* Memory that crosses to the host, and so outlives a call.
 *
 * The word before it holds its distance from what `malloc` gave. So a list can be handed over where it lies. */
#include "library.h"

#include <stdlib.h>

static void *with_distance(void *data, void *start) {
    ((uint64_t *)data)[-1] = (char *)data - (char *)start;
    return data;
}

void *ambit_host_allocate(size_t size) {
    uint64_t *start = malloc(sizeof *start + size);
    return start ? with_distance(start + 1, start) : NULL;
}

void ambit_hand_over(void *data) {
    Block *block = block_of(ambit_list_block(data));
    unlink_block(block);
    with_distance(data, block);
}

void ambit_host_free(void *data) {
    if (ambit_handle_free && (uintptr_t)data & 1) {
        ambit_handle_free((uintptr_t)data);
    } else if (data) {
        free((char *)data - ((uint64_t *)data)[-1]);
    }
}

void *ambit_export_elements(void *data, size_t length, void *owner, size_t element_size, int32_t is_text) {
    AmbitListHeader *header = list_header(owner);
    char *own = data;
    if (header->count != 1 || data != owner || header->capacity < length + is_text) {
        own = memcpy(ambit_list_new(length + is_text, element_size), data, length * element_size);
        ambit_text_release((AmbitList){owner, 0});
    }
    if (is_text) own[length] = '\0';
    return own;
}
