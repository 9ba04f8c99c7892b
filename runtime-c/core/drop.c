/* Frees a recursive value of any depth in a bounded stack.
 *
 * Freeing a node frees its children, by recursion. Below a fixed depth a node is put on a list instead,
 * and the outermost call works that list off. CPython's "trashcan" does the same. */
#include "internal.h"

#define DEEPEST 48
#define FIRST_ROOM 64

typedef struct {
    AmbitDestructor *destroy;
    void *object;
    size_t length;
} Postponed;

typedef struct {
    Postponed *postponed;
    size_t count, room, depth;
} Drop;

static AMBIT_PER_THREAD Drop current;

__attribute__((noinline)) static void postpone(Postponed work) {
    if (current.count == current.room) {
        // Allocating can trap, and a library's next call must find no drop under way.
        Drop drop = current;
        current = (Drop){0};
        drop.room = MAX(2 * drop.room, FIRST_ROOM);
        size_t size = drop.room * sizeof work;
        drop.postponed = drop.postponed ? ambit_reallocate(drop.postponed, size) : ambit_allocate(size);
        current = drop;
    }
    current.postponed[current.count++] = work;
}

__attribute__((noinline)) static void catch_up(void) {
    while (current.count > 0) {
        Postponed work = current.postponed[--current.count];
        work.destroy(work.object, work.length);
    }
    ambit_free(current.postponed);
    current.postponed = NULL;
    current.room = 0;
}

void ambit_drop(AmbitDestructor *destroy, void *object, size_t length) {
    size_t depth = current.depth;
    if (UNLIKELY(depth == DEEPEST)) {
        postpone((Postponed){destroy, object, length});
        return;
    }
    current.depth = depth + 1;
    destroy(object, length);
    if (UNLIKELY(current.count > 0) && depth == 0) catch_up();
    current.depth = depth;
}
