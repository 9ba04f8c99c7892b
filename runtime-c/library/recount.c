/* Mends a heap after a trap. A trap releases nothing, so it leaves counts too high, and a poisoned value
 * cannot be read to release what it had. This marks all that the other values reach, counting the
 * references as it goes, and sweeps the rest. */
#include "handles.h"
#include "walk.h"

/* A library without an Int has no GMP. */
__attribute__((weak)) extern const bool ambit_gmp_is_shared;

/* How an error's parts lie in their box: a list of one tuple. */
typedef struct {
    uint64_t count;
    void *data;
} ErrorParts;

/* Counts a reference, and tells whether it is the first. */
static bool reach(void *memory, uint64_t *count) {
    Block *block = block_of(memory);
    bool is_first = !block->is_reached;
    block->is_reached = true;
    *count = is_first ? 1 : *count + 1;
    return is_first;
}

/* For an object that starts with its count. A constant has no block, and leads to none. */
static bool reach_object(void *object) {
    return object && *(uint64_t *)object != AMBIT_IMMORTAL && reach(object, object);
}

/* The list itself may have been lost, and its length with it. What its views show is all that is left then. */
static void reach_list(Walk *walk, const AmbitShape *element, char *owner, const char *data, size_t length) {
    AmbitListHeader *header = list_header(owner);
    if (header->count == AMBIT_IMMORTAL) return;
    if (reach(ambit_list_block(owner), &header->count)) header->last_length = 0;
    if (element->kind == AMBIT_SHAPE_FLAT) return;
    size_t seen = header->last_length, end = (data - owner) / element->size + length;
    if (end <= seen) return;
    header->last_length = end;
    walk_elements(walk, (Place){element, owner + seen * element->size, 0}, end - seen);
}

static void reach_table(Walk *walk, const AmbitShape *entry, AmbitTable *table) {
    if (!reach_object(table) || table->capacity == 0) return;
    block_of(table->entries)->is_reached = block_of(table->slots)->is_reached = true;
    walk_elements(walk, (Place){entry, table->entries, 0}, entry->count > 0 ? table->used : 0);
}

static void visit(Walk *walk, Place place) {
    const AmbitShape *shape = place.shape;
    const AmbitRun *run = (const AmbitRun *)place.own;
    switch (shape->kind) {
    case AMBIT_SHAPE_INT: {
        AmbitNumber *number = large_number(*(const AmbitInt *)place.own);
        if (reach_object(number) && !ambit_gmp_is_shared) block_of(number->limbs)->is_reached = true;
        break;
    }
    case AMBIT_SHAPE_TEXT:
    case AMBIT_SHAPE_RUN: reach_list(walk, content_of(shape), run->owner, run->data, run->length); break;
    case AMBIT_SHAPE_LIST: reach_list(walk, content_of(shape), run->data, run->data, run->length); break;
    case AMBIT_SHAPE_ARRAY: walk_elements(walk, (Place){content_of(shape), place.own, 0}, shape->count); break;
    case AMBIT_SHAPE_ENTRY:
        if (*(const uint32_t *)place.own != 0) walk_parts(walk, place, 0, shape->count);
        break;
    case AMBIT_SHAPE_RECORD: walk_parts(walk, place, 0, shape->count); break;
    case AMBIT_SHAPE_ENUM: walk_parts(walk, place, tag_at(shape, place.own), tag_at(shape, place.own) + 1); break;
    case AMBIT_SHAPE_BOX:
        if (reach_object(run->data)) visit(walk, (Place){content_of(shape), (char *)run->data + BOX_CONTENT, 0});
        break;
    case AMBIT_SHAPE_TABLE: reach_table(walk, content_of(shape), run->data); break;
    case AMBIT_SHAPE_ERROR: {
        ErrorParts *parts = *(ErrorParts **)(place.own + shape->count);
        if (!reach_object(parts)) break;
        reach_list(walk, shape->parts[*(const uint32_t *)place.own - 1].shape, parts->data, parts->data, 1);
        break;
    }
    }
}

static int32_t mark(void *heap) {
    Ring *members = &((Heap *)heap)->members;
    Walk walk;
    walk_begin(&walk);
    for (Ring *member = members->next; member != members; member = member->next) {
        const Slot *slot = (const Slot *)member;
        if (slot->is_poisoned) continue;
        Place place = {content_of(slot->shape), slot->value, 0};
        do {
            visit(&walk, place);
            ((Heap *)heap)->cost++;
        } while (walk_next(&walk, &place));
    }
    walk_end(&walk);
    return 0;
}

void ambit_heap_recount(Heap *heap) {
    heap->cost = heap->credit = 0;
    // Without memory for the walk the counts are half made, and no member can be trusted.
    bool is_marked = ambit_call(mark, heap) == 0;
    for (Ring *member = heap->members.next; !is_marked && member != &heap->members; member = member->next) {
        slot_poison((Slot *)member);
    }
    for (Block *block = heap->blocks, *older; block != &heap->end; block = older) {
        older = block->older;
        if (is_marked && block->is_reached) {
            block->is_reached = false;
        } else {
            ambit_discard(block);
        }
    }
    heap->is_miscounted = false;
}
