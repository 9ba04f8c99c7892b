/* Checks an argument that has pointers or handles, and builds the library's form of it. */
#include "walk.h"

#pragma weak ambit_handle_claim

/* A longer path is shown by its ends. */
#define PATH_ENDS 8

typedef struct {
    Walk walk;
    uint32_t flags;
    AmbitSite site;
} Import;

static void put(const char *text) { ambit_trap_put(text, strlen(text)); }

static void put_index(size_t index) {
    char digits[sizeof "18446744073709551615"], *end = digits + sizeof digits;
    char *first = ambit_word_digits(end, index, 10);
    put("[");
    ambit_trap_put(first, end - first);
    put("]");
}

/* Names the part that is being visited: `people[3].age`. */
AMBIT_TRAPS static void refuse(const Import *import, int32_t cause, const char *mistake) {
    ambit_trap_begin(import->site);
    for (size_t i = 0, depth = import->walk.depth; i < depth; i++) {
        if (i == PATH_ENDS && depth > 2 * PATH_ENDS) {
            put("..");
            i = depth - PATH_ENDS;
        }
        const Frame *frame = &import->walk.frames[i];
        frame->parts ? put(frame->parts[frame->next - 1].name) : put_index(frame->next - 1);
    }
    put(mistake);
    ambit_blame(cause);
    ambit_trap_end();
}

/* For a mistake that a function of the shape has found, and has made the last message. */
AMBIT_TRAPS static void pass_on(const Import *import) { refuse(import, ambit_last_cause(), ambit_last_error()); }

static void check_flat(Import *import, const AmbitShape *shape, const char *first, size_t count) {
    if (!shape->function || LIKELY(shape->function((void *)first, count) == 0)) return;
    size_t index = 0;
    while (index + 1 < count && shape->function((void *)(first + index * shape->size), 1) == 0) index++;
    shape->function((void *)(first + index * shape->size), 1);
    walk_push(&import->walk, (Frame){.next = index + 1});
    pass_on(import);
}

static HostRun host_run(const Import *import, uintptr_t at, size_t element_size) {
    HostRun run = {((const HostRun *)at)->data, ((const HostRun *)at)->length, 0};
    size_t bytes;
    if (__builtin_mul_overflow(run.length, element_size, &bytes) || bytes > PTRDIFF_MAX || (uint64_t)run.length > UINT64_C(1) << 48) {
        refuse(import, AMBIT_CAUSE_POINTER, " is too long");
    }
    if (!run.data && bytes > 0) refuse(import, AMBIT_CAUSE_POINTER, " is null");
    return run;
}

static void import_elements(Import *import, Place place) {
    const AmbitShape *element = content_of(place.shape);
    HostRun run = host_run(import, place.host, element->host_size);
    const char *given = (const char *)run.data;
    bool is_flat = element->kind == AMBIT_SHAPE_FLAT, has_owner = place.shape->kind != AMBIT_SHAPE_LIST;
    if (is_flat) check_flat(import, element, given, run.length);
    if (place.shape->kind == AMBIT_SHAPE_TEXT && !(import->flags & AMBIT_TRUSTS) && !ambit_text_is_valid(given, run.length)) {
        refuse(import, AMBIT_CAUSE_UTF8, " is not UTF-8");
    }

    // The host's memory outlasts the call, as a constant's does.
    void *owner = empty_list().data, *data = run.length > 0 ? (void *)given : owner;
    if (run.length > 0 && (!is_flat || !has_owner || import->flags & AMBIT_KEEPS)) {
        data = owner = ambit_list_new(run.length, element->size);
        list_header(data)->last_length = run.length;
        if (is_flat) {
            memcpy(data, given, run.length * element->size);
        } else {
            walk_elements(&import->walk, (Place){element, data, run.data}, run.length);
        }
    }
    *(AmbitList *)place.own = (AmbitList){data, run.length};
    if (has_owner) ((AmbitRun *)place.own)->owner = owner;
}

static void visit(Import *import, Place place) {
    const AmbitShape *shape = place.shape;
    switch (shape->kind) {
    case AMBIT_SHAPE_FLAT:
        copy_flat(place.own, (const void *)place.host, shape->size);
        if (shape->function && shape->function(place.own, 1) != 0) pass_on(import);
        break;
    case AMBIT_SHAPE_INT:
        host_run(import, place.host, sizeof(AmbitLimb));
        if (shape->function(place.own, place.host) != 0) pass_on(import);
        break;
    case AMBIT_SHAPE_TEXT:
    case AMBIT_SHAPE_RUN:
    case AMBIT_SHAPE_LIST: import_elements(import, place); break;
    case AMBIT_SHAPE_ARRAY:
        walk_elements(&import->walk, (Place){content_of(shape), place.own, place.host}, shape->count);
        break;
    case AMBIT_SHAPE_RECORD: walk_parts(&import->walk, place, 0, shape->count); break;
    case AMBIT_SHAPE_ENUM: {
        size_t tag = tag_at(shape, (const void *)place.host);
        if (tag >= shape->count) {
            ambit_set_error_number(" has the tag ", tag, false, ", which no variant has");
            refuse(import, AMBIT_CAUSE_TAG, ambit_last_error());
        }
        set_tag(shape, place.own, tag);
        walk_parts(&import->walk, place, tag, tag + 1);
        break;
    }
    case AMBIT_SHAPE_BOX: {
        uint64_t *box = *(uint64_t **)place.own = ambit_box_new(BOX_CONTENT + (content_of(shape)->size + 7) / 8 * 8);
        *box = 1;
        visit(import, (Place){content_of(shape), (char *)box + BOX_CONTENT, place.host});
        break;
    }
    case AMBIT_SHAPE_POINTER: {
        uintptr_t target = *(const uintptr_t *)place.host;
        if (!target) refuse(import, AMBIT_CAUSE_POINTER, " is null");
        visit(import, (Place){content_of(shape), place.own, target});
        break;
    }
    case AMBIT_SHAPE_HANDLE: {
        void *value = ambit_handle_claim(*(void *const *)place.host, shape->count, import->flags, "");
        if (!value) pass_on(import);
        shape->function(memcpy(place.own, value, shape->size), AMBIT_RETAIN);
        break;
    }
    }
}

void ambit_import(const AmbitShape *shape, const void *host, void *own, uint32_t flags, AmbitSite site) {
    Import import;
    import.flags = flags;
    import.site = site;
    walk_begin(&import.walk);
    Place place = {shape, own, (uintptr_t)host};
    do visit(&import, place);
    while (walk_next(&import.walk, &place));
    walk_end(&import.walk);
}
