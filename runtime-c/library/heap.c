/* The memory of opaque values that may share storage, and the lock that guards its counts.
 *
 * Heaps are merged as the sets of a union-find are. Another thread may be looking at the one that is
 * given up, so that stays until nothing points to it. */
#include "handles.h"

#include <stdlib.h>

/* Allocating so much earns one step of a recount. */
#define BYTES_PER_STEP 16

static size_t users_of(const Heap *heap) { return __atomic_load_n(&heap->users, __ATOMIC_ACQUIRE); }

static void add_user(Heap *heap) { __atomic_fetch_add(&heap->users, 1, __ATOMIC_RELAXED); }

static void drop_user(Heap *heap) {
    while (heap && __atomic_sub_fetch(&heap->users, 1, __ATOMIC_ACQ_REL) == 0) {
        Heap *successor = heap->successor;
        free(heap);
        heap = successor;
    }
}

static void unlock(Heap *heap) { __atomic_store_n(&heap->holder, NULL, __ATOMIC_RELEASE); }

ALWAYS_INLINE bool try_lock(Heap *heap, const void *thread) {
    const void *holder = NULL;
    return __atomic_compare_exchange_n(&heap->holder, &holder, thread, false, __ATOMIC_ACQUIRE, __ATOMIC_RELAXED) ||
           holder == thread;
}

static void move_to_successor(Slot *slot) {
    Heap *old = slot->heap;
    slot->heap = old->successor;
    add_user(slot->heap);
    drop_user(old);
}

bool ambit_heap_take(Slot *slot, const void *thread) {
    while (try_lock(slot->heap, thread)) {
        if (LIKELY(!slot->heap->successor)) {
            slot->heap->holds++;
            return true;
        }
        unlock(slot->heap);
        move_to_successor(slot);
    }
    return false;
}

Heap *ambit_heap_of(Slot *slot) {
    while (UNLIKELY(slot->heap->successor)) move_to_successor(slot);
    return slot->heap;
}

/* Wrong counts lose memory only as the heap changes. So a recount waits until the changes have paid for
 * it, which bounds both the memory that is lost meanwhile and the average cost of a call. */
void ambit_heap_let_go(Slot *slot) {
    Heap *heap = ambit_heap_of(slot);
    heap->credit += heap->is_miscounted && slot->flags & AMBIT_CHANGES;
    if (--heap->holds > 0) return;
    if (UNLIKELY(heap->is_miscounted && heap->credit > heap->cost)) ambit_heap_recount(heap);
    unlock(heap);
}

static int32_t release_value(void *slot) {
    return ((Slot *)slot)->shape->function(((Slot *)slot)->value, AMBIT_RELEASE);
}

void ambit_heap_leave(Slot *slot) {
    Heap *heap = ambit_heap_of(slot);
    slot->members.previous->next = slot->members.next;
    slot->members.next->previous = slot->members.previous;
    if (heap->members.next == &heap->members) {
        while (heap->blocks != &heap->end) ambit_discard(heap->blocks);
        heap->is_miscounted = false;
    } else if (!slot->is_poisoned && ambit_call(release_value, slot) != 0) {
        heap->is_miscounted = true;
    }
    slot->flags = AMBIT_CHANGES;
    ambit_heap_let_go(slot);
    drop_user(heap);
}

static void make_empty(Heap *heap) {
    heap->members = (Ring){&heap->members, &heap->members};
    heap->blocks = &heap->end;
    heap->end.link = &heap->blocks;
}

Heap *ambit_heap_new(const void *thread) {
    Heap *heap = malloc(sizeof *heap);
    if (!heap) return NULL;
    *heap = (Heap){.holder = thread};
    make_empty(heap);
    return heap;
}

/* Puts a chain of members after the ring's start. */
static void splice(Ring *ring, Ring *first, Ring *last) {
    last->next = ring->next;
    first->previous = ring;
    ring->next->previous = last;
    ring->next = first;
}

void ambit_heap_join(Heap *heap, Slot *slot) {
    slot->heap = heap;
    add_user(heap);
    heap->holds++;
    splice(&heap->members, &slot->members, &slot->members);
}

Heap *ambit_heap_merge(Heap *a, Heap *b) {
    if (a == b) return a;
    Heap *kept = users_of(a) >= users_of(b) ? a : b, *other = kept == a ? b : a;
    splice(&kept->members, other->members.next, other->members.previous);
    if (other->blocks != &other->end) {
        kept->blocks->link = other->end.link;
        *other->end.link = kept->blocks;
        other->blocks->link = &kept->blocks;
        kept->blocks = other->blocks;
    }
    kept->holds += other->holds;
    kept->is_miscounted |= other->is_miscounted;
    kept->cost += other->cost;
    kept->credit += other->credit;
    add_user(kept);
    make_empty(other);
    other->successor = kept;
    unlock(other);
    return kept;
}

void ambit_heap_adopt(Heap *heap, uint32_t depth) {
    for (Block *block; (block = ambit_newest_block) && block->depth >= depth;) {
        if (heap->is_miscounted) heap->credit += (UINT64_C(1) << block->size_bits) / BYTES_PER_STEP;
        unlink_block(block);
        block->older = heap->blocks;
        block->link = &heap->blocks;
        link_block(block);
    }
}
