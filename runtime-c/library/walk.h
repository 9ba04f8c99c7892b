/* Visits the parts of a value by its shape, depth first. Its stack grows on the heap, so the value
 * may have any depth, and the stack is the path to the part that is being visited. */
#ifndef AMBIT_WALK_H
#define AMBIT_WALK_H

#include "library.h"

#define FIRST_FRAMES 16

/* A value in the library's memory, and its counterpart in the host's. */
typedef struct {
    const AmbitShape *shape;
    char *own;
    uintptr_t host;
} Place;

/* Those from `next` up to `end` are yet to be visited: of the parts, or if there are none, of the
 * elements, the first of which is at `start`. */
typedef struct {
    Place start;
    const AmbitShapePart *parts;
    size_t next, end;
} Frame;

typedef struct {
    Frame *frames;
    size_t depth, room;
    Frame first[FIRST_FRAMES];
} Walk;

/* How the host holds a text, a list or a view, and with the sign an Int. */
typedef struct {
    uintptr_t data;
    size_t length;
    uint8_t is_negative;
} HostRun;

void ambit_walk_grow(Walk *walk);

ALWAYS_INLINE void walk_begin(Walk *walk) {
    walk->frames = walk->first;
    walk->depth = 0;
    walk->room = FIRST_FRAMES;
}

ALWAYS_INLINE void walk_end(Walk *walk) {
    if (walk->frames != walk->first) ambit_free(walk->frames);
}

ALWAYS_INLINE void walk_push(Walk *walk, Frame frame) {
    if (UNLIKELY(walk->depth == walk->room)) ambit_walk_grow(walk);
    walk->frames[walk->depth++] = frame;
}

ALWAYS_INLINE void walk_elements(Walk *walk, Place first, size_t count) {
    walk_push(walk, (Frame){first, NULL, 0, count});
}

/* The fields of a record, or one variant of an enum. */
ALWAYS_INLINE void walk_parts(Walk *walk, Place whole, size_t first, size_t end) {
    walk_push(walk, (Frame){whole, whole.shape->parts, first, end});
}

/* False when all has been visited. */
ALWAYS_INLINE bool walk_next(Walk *walk, Place *place) {
    for (; walk->depth > 0; walk->depth--) {
        Frame *frame = &walk->frames[walk->depth - 1];
        if (frame->next == frame->end) continue;
        size_t index = frame->next++;
        Place start = frame->start;
        if (frame->parts) {
            const AmbitShapePart *part = &frame->parts[index];
            *place = (Place){part->shape, start.own + part->offset, start.host + part->host_offset};
        } else {
            const AmbitShape *shape = start.shape;
            *place = (Place){shape, start.own + index * shape->size, start.host + index * shape->host_size};
        }
        return true;
    }
    return false;
}

/* Of a shape that has one part, such as a list's. */
ALWAYS_INLINE const AmbitShape *content_of(const AmbitShape *shape) { return shape->parts[0].shape; }

ALWAYS_INLINE size_t tag_at(const AmbitShape *shape, const void *at) {
    if (shape->count <= 1 << 8) return *(const uint8_t *)at;
    return shape->count <= 1 << 16 ? *(const uint16_t *)at : *(const uint32_t *)at;
}

ALWAYS_INLINE void set_tag(const AmbitShape *shape, void *at, size_t tag) {
    if (shape->count <= 1 << 8) {
        *(uint8_t *)at = (uint8_t)tag;
    } else if (shape->count <= 1 << 16) {
        *(uint16_t *)at = (uint16_t)tag;
    } else {
        *(uint32_t *)at = (uint32_t)tag;
    }
}

/* Most flat values are one number, for which a call of `memcpy` would cost more than the rest. */
ALWAYS_INLINE void copy_flat(void *to, const void *from, size_t size) {
    switch (size) {
    case 1: __builtin_memcpy(to, from, 1); break;
    case 4: __builtin_memcpy(to, from, 4); break;
    case 8: __builtin_memcpy(to, from, 8); break;
    default: memcpy(to, from, size);
    }
}

/* A box holds a count, and then its content. */
#define BOX_CONTENT 8

/* The number of an Int, or null if it is small. */
ALWAYS_INLINE AmbitNumber *large_number(AmbitInt value) {
    return value & 1 ? (AmbitNumber *)(uintptr_t)(value - 1) : NULL;
}

#endif
