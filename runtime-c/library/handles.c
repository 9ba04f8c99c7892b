/* What a call does with opaque values: it claims them, may make new ones, and lets go of all at its end.
 *
 * No thread waits while it holds anything. A call that finds a value or a heap taken gives up, which is
 * harmless as nothing has run, and starts again. */
#include "handles.h"

#include <stdlib.h>

/* The flag of a slot that the call has made, beside those of a claim. */
#define IS_NEW 0x80

typedef struct {
    Slot *held; /* the newest first */
    bool must_retry;
    uint32_t waits;
} Thread;

static AMBIT_PER_THREAD Thread this_thread;

ALWAYS_INLINE void hold(Thread *thread, Slot *slot, uint32_t flags) {
    __atomic_store_n(&slot->holder, thread, __ATOMIC_RELAXED);
    slot->flags = (uint8_t)flags;
    slot->depth = ambit_call_depth + !(flags & AMBIT_GUARDED);
    slot->next = thread->held;
    thread->held = slot;
}

ALWAYS_INLINE void make_idle(Slot *slot) {
    __atomic_store_n(&slot->holder, NULL, __ATOMIC_RELAXED);
    uintptr_t state = __atomic_load_n(&slot->state, __ATOMIC_RELAXED);
    __atomic_store_n(&slot->state, (state & ~USE_MASK) | IDLE, __ATOMIC_RELEASE);
}

typedef enum { TAKEN, STALE, HELD_HERE, BEING_READ, BEING_CHANGED, HEAP_IS_TAKEN } Attempt;

ALWAYS_INLINE Attempt try_take(Thread *thread, Slot *slot, uintptr_t handle, Use use) {
    uintptr_t state = state_of(handle, IDLE);
    if (UNLIKELY(!slot)) return STALE;
    if (LIKELY(__atomic_compare_exchange_n(&slot->state, &state, state_of(handle, use), false, __ATOMIC_ACQUIRE,
                                           __ATOMIC_RELAXED))) {
        if (!slot->heap) return TAKEN;
        if (LIKELY(heap_is_private(slot->heap))) {
            __atomic_store_n(&slot->heap->holder, thread, __ATOMIC_RELAXED);
            slot->heap->holds = 1;
            return TAKEN;
        }
        if (ambit_heap_take(slot, thread)) return TAKEN;
        make_idle(slot);
        return HEAP_IS_TAKEN;
    }
    if (state != state_of(handle, READ) && state != state_of(handle, CHANGED)) return STALE;
    if (__atomic_load_n(&slot->holder, __ATOMIC_RELAXED) == thread) return HELD_HERE;
    return (state & USE_MASK) == READ ? BEING_READ : BEING_CHANGED;
}

__attribute__((cold)) static void *refused(int32_t cause, const char *name, const char *mistake) {
    ambit_refuse(cause, name, mistake);
    return NULL;
}

/* Whether the slot, which is not free to be taken, can be used all the same. */
__attribute__((cold, noinline)) static bool can_share(Slot *slot, Attempt attempt, uint32_t flags, const char *name) {
    Thread *thread = &this_thread;
    uint32_t depth = ambit_call_depth + !(flags & AMBIT_GUARDED);
    if (attempt == STALE) return refused(AMBIT_CAUSE_FREED, name, slot ? " is freed" : " is null, or no handle");
    if (attempt == HELD_HERE) {
        if (!((slot->flags | flags) & AMBIT_CHANGES)) {
            slot->flags |= (uint8_t)flags;
            return true;
        }
        if (slot->depth == depth) return refused(AMBIT_CAUSE_POINTER, name, " overlaps another argument");
    } else if (attempt == HEAP_IS_TAKEN || (attempt == BEING_READ && !(flags & AMBIT_CHANGES))) {
        // A call around this one cannot start again, and so cannot let go of what it holds.
        const Slot *outer = thread->held;
        while (outer && outer->depth == depth) outer = outer->next;
        thread->must_retry = !outer;
    }
    return refused(AMBIT_CAUSE_BUSY, name, " is in use by another call");
}

ALWAYS_INLINE bool can_own_blocks(const Slot *slot) { return slot->shape->parts[0].shape->kind != AMBIT_SHAPE_FLAT; }

/* For a value that is about to change, so that the end of the call has nothing to allocate. */
__attribute__((cold, noinline)) static void *with_heap(Slot *slot, const char *name) {
    Heap *heap = ambit_heap_new(&this_thread);
    if (!heap) return refused(AMBIT_CAUSE_TRAP, name, " cannot change: out of memory");
    ambit_heap_join(heap, slot);
    return slot->value;
}

#ifdef __wasm__

AmbitRecent ambit_recent[AMBIT_RECENT_COUNT];
AmbitUnclaimed ambit_unclaimed;

/* One that lacks its heap is left out, as a belated claim must not fail. */
ALWAYS_INLINE void remember(const Slot *slot, uintptr_t handle) {
    if (!slot->heap && can_own_blocks(slot)) return;
    ambit_recent[slot->index % AMBIT_RECENT_COUNT] = (AmbitRecent){handle, slot->shape->count + 1, slot->value};
}

/* The call has ended, and was the only one. */
ALWAYS_INLINE void claim_belatedly(Thread *thread) {
    if (!ambit_unclaimed.handle) return;
    Slot *slot = slot_of(ambit_unclaimed.handle);
    try_take(thread, slot, ambit_unclaimed.handle, ambit_unclaimed.flags & AMBIT_CHANGES ? CHANGED : READ);
    hold(thread, slot, ambit_unclaimed.flags);
    slot->depth = 1;
    ambit_unclaimed = (AmbitUnclaimed){0};
}

#else

#define remember(slot, handle) ((void)0)
#define claim_belatedly(thread) ((void)0)

#endif

void *ambit_handle_claim(void *handle, size_t type, uint32_t flags, const char *name) {
    Thread *thread = &this_thread;
    Slot *slot = slot_of((uintptr_t)handle);
    Attempt attempt = try_take(thread, slot, (uintptr_t)handle, flags & AMBIT_CHANGES ? CHANGED : READ);
    if (LIKELY(attempt == TAKEN)) {
        hold(thread, slot, flags);
    } else if (!can_share(slot, attempt, flags, name)) {
        return NULL;
    }
    if (UNLIKELY(slot->is_doomed)) return refused(AMBIT_CAUSE_FREED, name, " is freed");
    if (UNLIKELY(slot->shape->count != type)) return refused(AMBIT_CAUSE_FREED, name, " is a handle of another type");
    if (UNLIKELY(slot->is_poisoned)) return refused(AMBIT_CAUSE_POISONED, name, " is poisoned by an earlier trap");
#ifdef __wasm__
    // An exception of the engine or of an import sets no cause, and must not be taken for an earlier refusal.
    if (flags & AMBIT_CHANGES) ambit_set_error(NULL);
#endif
    remember(slot, (uintptr_t)handle);
    if (UNLIKELY(!slot->heap) && flags & AMBIT_CHANGES && can_own_blocks(slot)) return with_heap(slot, name);
    return slot->value;
}

void *ambit_handle_new(const AmbitShape *shape, const void *value) {
    void *copy = malloc(shape->size + 1);
    Slot *slot = copy ? ambit_slot_new() : NULL;
    if (!slot) {
        free(copy);
        ambit_out_of_memory();
    }
    slot->shape = shape;
    slot->value = memcpy(copy, value, shape->size);
    slot->heap = NULL;
    slot->is_poisoned = slot->is_doomed = false;
    hold(&this_thread, slot, AMBIT_GUARDED | AMBIT_CHANGES | IS_NEW);
    shape->function(copy, AMBIT_RETAIN);
    return (void *)ambit_slot_handle(slot);
}

/* Whether the call at this depth may have given it blocks. */
static bool receives(const Slot *slot, uint32_t depth) {
    return slot->flags & AMBIT_CHANGES && slot->depth == depth && can_own_blocks(slot);
}

ALWAYS_INLINE bool has_new_blocks(uint32_t depth) { return ambit_newest_block && ambit_newest_block->depth >= depth; }

/* Makes one heap of all that the call may have mixed, and gives it. */
static Heap *merge_heaps(Thread *thread, uint32_t depth) {
    Heap *heap = NULL;
    for (Slot *slot = thread->held; slot; slot = slot->next) {
        if (!slot->heap || !(receives(slot, depth) || slot->flags & AMBIT_KEEPS)) continue;
        Heap *own = ambit_heap_of(slot);
        if (receives(slot, depth) || own->blocks != &own->end) heap = heap ? ambit_heap_merge(heap, own) : own;
    }
    return heap;
}

void ambit_handles_commit(void) {
    Thread *thread = &this_thread;
    uint32_t depth = ambit_call_depth;
    Heap *heap = merge_heaps(thread, depth);
    if (!has_new_blocks(depth) && (!heap || heap->blocks == &heap->end)) return;
    for (Slot *slot = thread->held; slot; slot = slot->next) {
        if (slot->heap || !receives(slot, depth)) continue;
        if (!heap && !(heap = ambit_heap_new(thread))) ambit_out_of_memory();
        ambit_heap_join(heap, slot);
    }
    if (heap) ambit_heap_adopt(heap, depth);
}

static void destroy(Slot *slot) {
    slot_forget(slot);
    if (slot->heap) ambit_heap_leave(slot);
    free(slot->value);
    __atomic_store_n(&slot->holder, NULL, __ATOMIC_RELAXED);
    ambit_slot_free(slot);
}

/* After a bad argument nothing has run. But like a trap, it may have left references behind. */
__attribute__((cold, noinline)) static void note_failure(Thread *thread) {
    bool is_trap = ambit_last_cause() == AMBIT_CAUSE_TRAP;
    for (Slot *slot = thread->held; slot; slot = slot->next) {
        if (slot->heap && slot->flags & AMBIT_GUARDED) ambit_heap_of(slot)->is_miscounted = true;
        if (slot->depth <= ambit_call_depth || !(slot->flags & AMBIT_CHANGES) || !is_trap) continue;
        slot_poison(slot);
        slot->is_doomed |= (slot->flags & IS_NEW) != 0;
        if (slot->heap) heap_lose_member(ambit_heap_of(slot));
    }
}

__attribute__((noinline)) static int32_t let_go_of_all(Thread *thread, int32_t status) {
    if (status < 0) {
        note_failure(thread);
    } else {
        Heap *heap = merge_heaps(thread, ambit_call_depth + 1);
        if (heap) ambit_heap_adopt(heap, ambit_call_depth + 1);
    }
    for (Slot *slot; (slot = thread->held) && slot->depth > ambit_call_depth;) {
        thread->held = slot->next;
        if (UNLIKELY(slot->is_doomed)) {
            destroy(slot);
            continue;
        }
        if (slot->heap) ambit_heap_let_go(slot);
        make_idle(slot);
    }
    if (LIKELY(!thread->must_retry)) {
        thread->waits = 0;
        return status;
    }
    thread->must_retry = false;
    ambit_back_off(thread->waits++);
    return AMBIT_RETRY;
}

/* Most calls succeed, hold one value that shares nothing, and leave no new block. */
int32_t ambit_handles_let_go(int32_t status) {
    Thread *thread = &this_thread;
    claim_belatedly(thread);
    Slot *slot = thread->held;
    if (UNLIKELY(status < 0 || !slot || slot->next || ambit_call_depth > 0 || ambit_newest_block || slot->is_doomed)) {
        return let_go_of_all(thread, status);
    }
    Heap *heap = slot->heap;
    if (heap) {
        if (UNLIKELY(heap->is_miscounted || heap->successor)) return let_go_of_all(thread, status);
        heap->holds = 0;
        __atomic_store_n(&heap->holder, NULL, __ATOMIC_RELEASE);
    }
    thread->held = NULL;
    thread->waits = 0;
    make_idle(slot);
    return status;
}

void ambit_handles_recover(void) { ambit_handles_let_go(-1); }

/* It waits as a reader, so that a call which meets it waits too, and then finds the value freed. */
void ambit_handle_free(uintptr_t handle) {
    Slot *slot = slot_of(handle);
    for (uint32_t waits = 0;; ambit_back_off(waits++)) {
        Attempt attempt = try_take(&this_thread, slot, handle, READ);
        if (attempt == TAKEN) destroy(slot);
        if (attempt == HELD_HERE) slot->is_doomed = true;
        if (attempt == TAKEN || attempt == HELD_HERE || attempt == STALE) return;
    }
}
