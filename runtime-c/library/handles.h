/* Opaque values, which outlive calls. `docs/internals/bindings.md` explains the design.
 *
 * A handle names a slot, which holds one value. The blocks that the value owns lie in a heap, together
 * with those of every value that it may share any with. Counts are not atomic, so a thread holds the
 * slot and the heap for as long as a call uses them. */
#ifndef AMBIT_HANDLES_H
#define AMBIT_HANDLES_H

#include "library.h"

typedef struct Heap Heap;

/* A link of a circular list. */
typedef struct Ring {
    struct Ring *next, *previous;
} Ring;

typedef struct Slot {
    Ring members;        /* of its heap, whose holder may read `value`, `shape` and `is_poisoned` */
    uintptr_t state;     /* atomic: the generation, and a Use */
    const void *holder;  /* atomic: the thread that holds it, which alone touches what follows */
    struct Slot *next;   /* among those that the thread holds, or among the vacant ones */
    const AmbitShape *shape;
    void *value;
    Heap *heap;          /* null while the value has never owned a block */
    uint32_t index;
    uint32_t depth;      /* of the call that holds it */
    uint8_t flags;       /* of that call's claims */
    bool is_poisoned;
    bool is_doomed;      /* it is freed when that call ends */
} Slot;

typedef enum { VACANT, IDLE, READ, CHANGED } Use;

#define USE_BITS 2
#define USE_MASK ((uintptr_t)3)

/* ---- slots.c ---- */

/* A slot in the state CHANGED. Null if there is no memory. */
Slot *ambit_slot_new(void);
void ambit_slot_free(Slot *slot);
uintptr_t ambit_slot_handle(const Slot *slot);

/* A handle is odd, which tells it from a block. Above that bit lie a slot's index and its generation.
 * With 32 bits the top one stays clear, for hosts that would take it for a sign. */
#define INDEX_BITS (sizeof(uintptr_t) == 8 ? 31 : 24)
#define GENERATION_BITS (sizeof(uintptr_t) == 8 ? 32 : 6)

/* Slots never move. They lie in chunks, each twice as large as the one before. */
#define FIRST_CHUNK 64
#define MOST_CHUNKS 26
extern Slot *ambit_slot_chunks[MOST_CHUNKS];

ALWAYS_INLINE unsigned chunk_of(uint32_t index) { return 31 - __builtin_clz(index / FIRST_CHUNK + 1); }

ALWAYS_INLINE uint32_t chunk_start(unsigned chunk) { return FIRST_CHUNK * ((UINT32_C(1) << chunk) - 1); }

/* The slot that a handle names, whatever it holds by now. Null if there never was one. */
ALWAYS_INLINE Slot *slot_of(uintptr_t handle) {
    uint32_t index = handle >> 1 & (((uintptr_t)1 << INDEX_BITS) - 1);
    unsigned chunk = chunk_of(index);
    Slot *slots = __atomic_load_n(&ambit_slot_chunks[chunk], __ATOMIC_ACQUIRE);
    return handle & 1 && slots ? slots + (index - chunk_start(chunk)) : NULL;
}

ALWAYS_INLINE uintptr_t state_of(uintptr_t handle, Use use) { return handle >> (1 + INDEX_BITS) << USE_BITS | use; }

/* Makes the next call on it claim it, and so find it freed or poisoned. */
ALWAYS_INLINE void slot_forget(__attribute__((unused)) const Slot *slot) {
#ifdef __wasm__
    ambit_recent[slot->index % AMBIT_RECENT_COUNT].type = 0;
#endif
}

ALWAYS_INLINE void slot_poison(Slot *slot) {
    slot->is_poisoned = true;
    slot_forget(slot);
}

/* Lets other threads run. It sleeps once it has been called often for one wait. */
void ambit_back_off(uint32_t waits);

/* ---- heap.c ---- */

struct Heap {
    const void *holder; /* atomic */
    size_t users;       /* atomic: the slots and the merged heaps that point here */
    Heap *successor;    /* what it was merged into; it is then empty */
    size_t holds;       /* how many of its members the holder holds */
    Ring members;
    bool is_miscounted; /* a trap has lost references, so counts may be too high and blocks unreachable */
    /* In steps of a recount: what the last one took, and what the changes since then have earned. */
    uint64_t cost, credit;
    Block *blocks;      /* a list that leads to `end` */
    Block end;
};

/* Each of these is given a slot that the thread holds. Those after the first need its heap held too. */

/* False if another thread holds the slot's heap. */
bool ambit_heap_take(Slot *slot, const void *thread);
void ambit_heap_let_go(Slot *slot);
Heap *ambit_heap_of(Slot *slot);
/* Releases the slot's value, and lets go of the heap, which ends with its last member. */
void ambit_heap_leave(Slot *slot);

/* A heap that is held, and is yet to get its first member. Null if there is no memory. */
Heap *ambit_heap_new(const void *thread);
void ambit_heap_join(Heap *heap, Slot *slot);
/* Gives the one that remains. */
Heap *ambit_heap_merge(Heap *a, Heap *b);
/* Takes over the blocks of the call at this depth. */
void ambit_heap_adopt(Heap *heap, uint32_t depth);

/* Whether only one slot points to it, which puts it out of every other thread's reach. */
ALWAYS_INLINE bool heap_is_private(const Heap *heap) {
    return __atomic_load_n(&heap->users, __ATOMIC_ACQUIRE) == 1 && !heap->successor;
}

/* Notes that a member is poisoned, whose memory is then freed when the holder lets go. */
ALWAYS_INLINE void heap_lose_member(Heap *heap) {
    heap->is_miscounted = true;
    heap->credit = heap->cost + 1;
}

/* ---- recount.c ---- */

/* Sets each count to the number of references that the members have, and frees the other blocks. */
void ambit_heap_recount(Heap *heap);

#endif
