/* Builds the host's form of a value that has pointers or handles. One walk measures all that the
 * pointers will lead to, and a second writes it into one block. */
#include "walk.h"

#pragma weak ambit_handle_new

typedef struct {
    Walk walk;
    /* While it measures, the host's addresses mean nothing, and `end` counts from 0. */
    bool writes;
    uintptr_t end;
    bool needs_block;
} Export;

static uintptr_t reserve(Export *export, size_t count, size_t size) {
    uintptr_t start = export->end;
    size_t bytes;
    bool overflows = __builtin_mul_overflow(count, size, &bytes);
    if (!export->writes && (overflows || bytes > PTRDIFF_MAX || start > PTRDIFF_MAX - bytes)) ambit_out_of_memory();
    export->end += (bytes + 7) / 8 * 8;
    export->needs_block = true;
    return start;
}

/* Makes room for the elements and `extra` more, and stores their address and their number. */
static uintptr_t export_run(Export *export, uintptr_t host, size_t length, size_t extra, size_t size) {
    uintptr_t data = reserve(export, length + extra, size);
    if (export->writes) {
        ((HostRun *)host)->data = data;
        ((HostRun *)host)->length = length;
    }
    return data;
}

static void export_int(Export *export, Place place) {
    AmbitInt value = *(const AmbitInt *)place.own;
    const AmbitNumber *number = large_number(value);
    int64_t sign = number ? number->size : value / 2;
    AmbitLimb magnitude = sign < 0 ? -sign : sign;
    size_t count = number ? magnitude : value != 0;
    uintptr_t limbs = export_run(export, place.host, count, 0, sizeof magnitude);
    if (!export->writes) return;
    memcpy((void *)limbs, number ? number->limbs : &magnitude, count * sizeof magnitude);
    ((HostRun *)place.host)->is_negative = sign < 0;
}

static void export_elements(Export *export, Place place) {
    const AmbitShape *element = content_of(place.shape);
    AmbitList list = *(const AmbitList *)place.own;
    bool is_text = place.shape->kind == AMBIT_SHAPE_TEXT;
    uintptr_t data = export_run(export, place.host, list.length, is_text, element->host_size);
    if (element->kind != AMBIT_SHAPE_FLAT) {
        walk_elements(&export->walk, (Place){element, list.data, data}, list.length);
    } else if (export->writes) {
        memcpy((void *)data, list.data, list.length * element->size);
        if (is_text) ((char *)data)[list.length] = '\0';
    }
}

static void visit(Export *export, Place place) {
    const AmbitShape *shape = place.shape;
    switch (shape->kind) {
    case AMBIT_SHAPE_FLAT:
        if (export->writes) copy_flat((void *)place.host, place.own, shape->size);
        break;
    case AMBIT_SHAPE_INT: export_int(export, place); break;
    case AMBIT_SHAPE_TEXT:
    case AMBIT_SHAPE_RUN:
    case AMBIT_SHAPE_LIST: export_elements(export, place); break;
    case AMBIT_SHAPE_ARRAY:
        walk_elements(&export->walk, (Place){content_of(shape), place.own, place.host}, shape->count);
        break;
    case AMBIT_SHAPE_RECORD: walk_parts(&export->walk, place, 0, shape->count); break;
    case AMBIT_SHAPE_ENUM: {
        size_t tag = tag_at(shape, place.own);
        if (export->writes) set_tag(shape, (void *)place.host, tag);
        walk_parts(&export->walk, place, tag, tag + 1);
        break;
    }
    case AMBIT_SHAPE_BOX:
        visit(export, (Place){content_of(shape), *(char **)place.own + BOX_CONTENT, place.host});
        break;
    case AMBIT_SHAPE_POINTER: {
        uintptr_t target = reserve(export, 1, content_of(shape)->host_size);
        if (export->writes) *(uintptr_t *)place.host = target;
        visit(export, (Place){content_of(shape), place.own, target});
        break;
    }
    case AMBIT_SHAPE_HANDLE:
        if (export->writes) *(void **)place.host = ambit_handle_new(shape, place.own);
        break;
    }
}

static void visit_all(Export *export, Place place) {
    do visit(export, place);
    while (walk_next(&export->walk, &place));
}

void ambit_export(const AmbitShape *shape, const void *own, void *host) {
    Place whole = {shape, (char *)own, (uintptr_t)host};
    Export export;
    walk_begin(&export.walk);
    export.writes = export.needs_block = false;
    export.end = 0;
    visit_all(&export, whole);
    if (export.needs_block) export.end = (uintptr_t)ambit_list_new(export.end, 1);
    export.writes = true;
    visit_all(&export, whole);
    walk_end(&export.walk);
}
