/* From the library's values to Python's objects.
 *
 * A result may be a chain of any length. So past some depth an instance is handed out empty, and
 * filled in later from a list. */
#include "binding.h"

#define MOST_DEPTH 32

typedef struct Unfilled {
    struct Unfilled *next;
    PyObject *instance;
    const Type *type;
    const char *address;
} Unfilled;

typedef struct {
    Unfilled *unfilled;
    unsigned depth;
} Maker;

static PyObject *make_other(Maker *, const Type *, const void *address);

ALWAYS_INLINE PyObject *make(Maker *maker, const Type *type, const void *address) {
    return type->kind == KIND_INTEGER ? make_integer(type, address) : make_other(maker, type, address);
}

static PyObject *drop(PyObject *object) {
    Py_DECREF(object);
    return NULL;
}

static PyObject *make_list(Maker *maker, const Type *element, Elements elements) {
    PyObject *list = PyList_New(elements.len);
    for (size_t index = 0; list && index < elements.len; index++) {
        PyObject *item = make(maker, element, (char *)elements.data + index * element->size);
        if (!item) return drop(list);
        PyList_SetItem(list, index, item);
    }
    return list;
}

static PyObject *make_elements(Maker *maker, const Type *element, Elements elements) {
    return is_byte(element) ? PyBytes_FromStringAndSize(elements.data, elements.len)
                            : make_list(maker, element, elements);
}

static PyObject *make_tuple(Maker *maker, const Type *type, const char *address) {
    PyObject *tuple = PyTuple_New(type->count);
    for (size_t index = 0; tuple && index < type->count; index++) {
        const Member *part = &type->members[index];
        PyObject *item = make(maker, part->type, address + part->offset);
        if (!item) return drop(tuple);
        PyTuple_SetItem(tuple, index, item);
    }
    return tuple;
}

static bool fill(Maker *maker, PyObject *instance, const Type *type, const char *address) {
    for (const Member *field = type->members, *end = field + type->count; field < end; field++) {
        if (!(*slot_of(instance, field) = make(maker, field->type, address + field->offset))) return false;
    }
    return true;
}

static bool postpone(Maker *maker, PyObject *instance, const Type *type, const char *address) {
    Unfilled *later = PyMem_Malloc(sizeof *later);
    if (!later) return PyErr_NoMemory();
    *later = (Unfilled){maker->unfilled, Py_NewRef(instance), type, address};
    maker->unfilled = later;
    return true;
}

static PyObject *make_record(Maker *maker, const Type *type, const char *address) {
    PyObject *instance = PyType_GenericAlloc(type->class, 0);
    if (!instance) return NULL;
    bool is_made = ++maker->depth > MOST_DEPTH ? postpone(maker, instance, type, address)
                                               : fill(maker, instance, type, address);
    maker->depth--;
    return is_made ? instance : drop(instance);
}

static PyObject *make_plain_enum(Maker *maker, const Type *type, const void *address) {
    const Type *tag = type->element;
    uint64_t word = tag->kind == KIND_INTEGER && !tag->is_signed ? load_word(address, tag->size) : UINT64_MAX;
    if (word < SMALL_NUMBERS) return Py_NewRef(type->by_small_number[word]);
    PyObject *number = make(maker, tag, address);
    if (!number) return NULL;
    PyObject *member = PyDict_GetItemWithError(type->by_number, number);
    Py_DECREF(number);
    return member ? Py_NewRef(member) : NULL;
}

static PyObject *make_opaque(const Type *type, void *handle) {
    Opaque *opaque = (Opaque *)PyType_GenericAlloc(type->class, 0);
    if (opaque) {
        opaque->handle = handle;
        opaque->type = type;
    } else {
        ambit_py_free_handle(handle);
    }
    return (PyObject *)opaque;
}

static PyObject *make_other(Maker *maker, const Type *type, const void *address) {
    const Elements *elements = address;
    switch (type->kind) {
    case KIND_INTEGER: return make_integer(type, address);
    case KIND_WIDE: return ambit_py_make_wide(type, address);
    case KIND_UNBOUNDED: return ambit_py_make_unbounded(*(const Magnitude *)address);
    case KIND_BOOL: return Py_NewRef(*(const bool *)address ? Py_True : Py_False);
    case KIND_FLOAT:
        return PyFloat_FromDouble(type->size == sizeof(float) ? *(const float *)address
                                                              : *(const double *)address);
    case KIND_TEXT: return PyUnicode_DecodeUTF8(elements->data, elements->len, NULL);
    case KIND_ARRAY: return make_elements(maker, type->element, (Elements){(void *)address, type->count});
    case KIND_LIST: return make_elements(maker, type->element, *elements);
    case KIND_TUPLE:
    case KIND_ERROR: return make_tuple(maker, type, address);
    case KIND_RECORD: return make_record(maker, type, address);
    case KIND_PLAIN_ENUM: return make_plain_enum(maker, type, address);
    case KIND_ENUM:
        return make_record(maker, type->variants[load_word(address, type->element->size)], address);
    case KIND_OPAQUE: return make_opaque(type, *(void *const *)address);
    case KIND_BOXED: return make(maker, type->element, *(void *const *)address);
    }
    __builtin_unreachable();
}

static PyObject *finish(Maker *maker, PyObject *whole) {
    while (UNLIKELY(maker->unfilled)) {
        Unfilled next = *maker->unfilled;
        PyMem_Free(maker->unfilled);
        maker->unfilled = next.next;
        if (whole && !fill(maker, next.instance, next.type, next.address)) whole = drop(whole);
        Py_DECREF(next.instance);
    }
    return whole;
}

PyObject *ambit_py_make(const Type *type, const void *address) {
    Maker maker = {NULL, 0};
    return finish(&maker, make_other(&maker, type, address));
}

PyObject *ambit_py_make_list(const Type *element, Elements elements) {
    Maker maker = {NULL, 0};
    return finish(&maker, make_list(&maker, element, elements));
}
