/* Using the memory of a `bytearray`, an `array`, a `memoryview` or a NumPy array where it lies
 * (PEP 3118). That takes items of the very type that the library stores: others are never
 * reinterpreted, but left to be converted one by one. */
#include "binding.h"

/* The letters, of the module `struct`, for the items that could be of this type. */
static const char *letters_for(const Type *type) {
    switch (type->kind) {
    case KIND_INTEGER: return type->is_signed ? "bhilqn" : "BHILQNc";
    case KIND_BOOL: return "?";
    case KIND_FLOAT: return "fd";
    default: return "";
    }
}

static bool has_items(const Py_buffer *view, const char *letters, size_t size) {
    const char *format = view->format ? view->format : "B";
    // Each of these means little-endian here.
    if (*format == '@' || *format == '=' || *format == '<') format++;
    return (size_t)view->itemsize == size && format[0] && !format[1] && strchr(letters, format[0]);
}

/* Elements that are arrays take one more dimension each. */
static bool holds(const Py_buffer *view, const Type *element) {
    int dimension = 1;
    for (; element->kind == KIND_ARRAY; element = element->element, dimension++) {
        if (dimension >= view->ndim || (size_t)view->shape[dimension] != element->count) return false;
    }
    return dimension == view->ndim && has_items(view, letters_for(element), element->size);
}

/* A `memoryview` cannot be taken row by row. */
static bool is_sequence(PyObject *object, const Py_buffer *view) {
    return view->ndim == 1 || (view->ndim > 1 && object->ob_type != &PyMemoryView_Type);
}

/* A view that is read-only may still show what others write. */
static bool never_changes(PyObject *object) {
    if (object->ob_type != &PyMemoryView_Type) return false;
    PyObject *source = PyObject_GetAttrString(object, "obj");
    if (!source) PyErr_Clear();
    bool is_bytes = source && source->ob_type == &PyBytes_Type;
    Py_XDECREF(source);
    return is_bytes;
}

static bool lend(Call *call, PyObject *object, Loan *loan, const Type *element, Change change,
                 Elements *elements) {
    Py_buffer *view = &loan->view;
    if (change != CHANGE_NONE && view->readonly) {
        return ambit_py_refuse(call, PyExc_TypeError, "is read-only, but the call changes it");
    }
    *elements = (Elements){view->buf, view->len / element->size};
    bool can_change = !never_changes(object);
    bool is_usable = (uintptr_t)view->buf % view->itemsize == 0 && PyBuffer_IsContiguous(view, 'C');
    if (is_usable && !(can_change && call->parameter->sharing == SHARING_COPIED)) {
        loan->is_exposed = can_change;
        return true;
    }
    if (!(elements->data = allocate(call, view->len))) return false;
    if (change != CHANGE_NONE) loan->copy = elements->data;
    return PyBuffer_ToContiguous(elements->data, view, view->len, 'C') == 0;
}

BufferOutcome ambit_py_take_buffer(Call *call, PyObject *object, const Type *element, Change change,
                                   Elements *elements) {
    Loan *loan = allocate(call, sizeof *loan);
    if (!loan) return BUFFER_FAILED;
    if (PyObject_GetBuffer(object, &loan->view, PyBUF_RECORDS_RO) != 0) {
        // NumPy exports no buffer for some types of item. Any other cause shows when it is read.
        if (!PyErr_ExceptionMatches(PyExc_ValueError) && !PyErr_ExceptionMatches(PyExc_BufferError)) {
            return BUFFER_FAILED;
        }
        PyErr_Clear();
        return BUFFER_UNSUITABLE;
    }
    if (!holds(&loan->view, element)) {
        bool can_convert = is_sequence(object, &loan->view);
        PyBuffer_Release(&loan->view);
        if (can_convert) return BUFFER_UNSUITABLE;
        ambit_py_refuse(call, PyExc_TypeError, "is a buffer of another shape or item type");
        return BUFFER_FAILED;
    }
    loan->next = call->loans;
    loan->parameter = call->parameter;
    loan->is_exposed = false;
    loan->copy = NULL;
    call->loans = loan;
    return lend(call, object, loan, element, change, elements) ? BUFFER_TAKEN : BUFFER_FAILED;
}

/* NumPy's truth values are no `bool`s. */
bool ambit_py_is_bool_buffer(PyObject *object, bool *value) {
    Py_buffer view;
    if (!PyObject_CheckBuffer(object) || PyObject_GetBuffer(object, &view, PyBUF_RECORDS_RO) != 0) {
        return false;
    }
    bool is_bool = view.ndim == 0 && has_items(&view, "?", 1);
    if (is_bool) *value = *(char *)view.buf != 0;
    PyBuffer_Release(&view);
    return is_bool;
}
