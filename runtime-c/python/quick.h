/* The short way through a call, for ordinary arguments that are given by position.
 *
 * To *peek* at an object is to take it without running Python code, allocating or raising. Whatever
 * a peek cannot take goes to `ambit_py_call`, which starts again, and alone reports mistakes. */
#ifndef AMBIT_PYTHON_QUICK_H
#define AMBIT_PYTHON_QUICK_H

#include "tables.h"

#pragma GCC visibility push(hidden)

#define PEEK __attribute__((always_inline)) static inline bool

/* From this size of the arguments on, a call may take several microseconds. */
enum { LARGE_BYTES = 16 * 1024 };

typedef struct {
    PyObject ob_base;
    /* Null after `close`. */
    void *handle;
    const Type *type;
} Opaque;

/* An `int` as the versions of CPython that `integers.c` knows lay it out. */
typedef struct {
    PyObject ob_base;
    Py_ssize_t header;
    uint32_t digits[];
} IntObject;

/* A positive `int` of one digit has this header, under this mask. On other versions none has. */
extern struct OneDigit {
    Py_ssize_t mask, header;
} ambit_py_one_digit;

/* For `KIND_INTEGER` and `KIND_WIDE`. */
bool ambit_py_peek_integer(PyObject *, const Type *, void *address);
/* Also frees the result's block. */
PyObject *ambit_py_make_result(const Parameter *result, Slot *);
PyObject *ambit_py_raise(int32_t status);

static inline void store_word(void *address, size_t size, uint64_t word) {
    switch (size) {
    case 1: *(uint8_t *)address = word; break;
    case 2: *(uint16_t *)address = word; break;
    case 4: *(uint32_t *)address = word; break;
    default: *(uint64_t *)address = word;
    }
}

/* The range and the size are the type's, as constants. */
PEEK peek_integer(PyObject *object, const Type *type, __int128 lo, __int128 hi, size_t size, void *address) {
    const IntObject *number = (const IntObject *)object;
    if (object->ob_type != &PyLong_Type) return false;
    if (__builtin_expect((number->header & ambit_py_one_digit.mask) != ambit_py_one_digit.header, 0)) {
        return ambit_py_peek_integer(object, type, address);
    }
    uint32_t digit = number->digits[0];
    store_word(address, size, digit);
    return digit >= lo && digit <= hi;
}

/* Of a plain enum whose numbers take at most 64 bits. */
PEEK peek_member(PyObject *object, const Type *type, size_t size, void *address) {
    if (object->ob_type != type->class) return false;
    int is_large;
    long number = PyLong_AsLongAndOverflow(object, &is_large);
    store_word(address, size, number);
    return !is_large && number >= type->element->lo && number <= type->element->hi;
}

PEEK peek_bool(PyObject *object, void *address) {
    *(bool *)address = object == Py_True;
    return object == Py_True || object == Py_False;
}

PEEK peek_double(PyObject *object, void *address) {
    if (object->ob_type != &PyFloat_Type) return false;
    *(double *)address = PyFloat_AsDouble(object);
    return true;
}

PEEK peek_bytes(PyObject *object, size_t most, void *address) {
    if (object->ob_type != &PyBytes_Type || (size_t)Py_SIZE(object) > most) return false;
    *(Elements *)address = (Elements){PyBytes_AsString(object), Py_SIZE(object)};
    return true;
}

PEEK peek_text(PyObject *object, size_t most, void *address) {
    Elements *text = address;
    if (object->ob_type != &PyUnicode_Type) return false;
    text->data = (void *)PyUnicode_AsUTF8AndSize(object, (Py_ssize_t *)&text->len);
    if (!text->data) PyErr_Clear();
    return text->data && text->len <= most;
}

PEEK peek_opaque(PyObject *object, const Type *type, void *address) {
    const Opaque *opaque = (const Opaque *)object;
    return object->ob_type == type->class && opaque->type == type && (*(void **)address = opaque->handle);
}

static inline PyObject **slot_of(PyObject *instance, const Member *member) {
    return (PyObject **)((char *)instance + member->slot);
}

/* CPython's conversion from a signed word is the quicker one. */
static inline PyObject *make_unsigned(uint64_t word) {
    return word > INT64_MAX ? PyLong_FromUnsignedLongLong(word) : PyLong_FromLongLong(word);
}

/* These two also free the result's block. */
static inline PyObject *make_text(Elements text) {
    PyObject *made = PyUnicode_DecodeUTF8(text.data, text.len, NULL);
    ambit_py_library.free(text.data);
    return made;
}

static inline PyObject *make_bytes(Elements bytes) {
    PyObject *made = PyBytes_FromStringAndSize(bytes.data, bytes.len);
    ambit_py_library.free(bytes.data);
    return made;
}

#pragma GCC visibility pop

#endif
