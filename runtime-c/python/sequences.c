/* Taking the elements of a list, an array or a tuple, from any sequence. */
#include "binding.h"

static bool check_length(Call *call, const Type *type, size_t len) {
    return type->kind == KIND_LIST || len == type->count ||
           ambit_py_refuse(call, PyExc_ValueError, "must have %zu elements, not %zu", type->count, len);
}

/* A new reference to a list or a tuple with the same items. */
static PyObject *items_of(Call *call, PyObject *object, const char *wanted) {
    if (object->ob_type == &PyList_Type || object->ob_type == &PyTuple_Type) return Py_NewRef(object);
    // A `str` is a sequence of texts, which is never what its sender meant.
    if (PySequence_Check(object) && !PyObject_TypeCheck(object, &PyUnicode_Type)) {
        return PySequence_Tuple(object);
    }
    ambit_py_refuse_type(call, object, wanted);
    return NULL;
}

/* A list may change whenever one of its items is taken. */
ALWAYS_INLINE bool take_item(Call *call, PyObject *items, size_t index, size_t len, const Type *type,
                             void *address) {
    if (UNLIKELY((size_t)Py_SIZE(items) != len)) {
        return ambit_py_refuse(call, PyExc_RuntimeError, "changed size while it was read");
    }
    bool is_list = items->ob_type == &PyList_Type;
    PyObject *item = is_list ? PyList_GetItem(items, index) : PyTuple_GetItem(items, index);
    return take_part(call, item, type, address) || ambit_py_refused_within(call, "[%zu]", index);
}

static bool copy_items(Call *call, PyObject *items, const Type *type, Elements *elements) {
    const Type *element = type->element;
    size_t len = Py_SIZE(items), index = 0;
    char *data = check_length(call, type, len) ? ambit_py_allocate_elements(call, element, len) : NULL;
    if (!data || !ambit_py_enter(call)) return false;
    while (index < len && take_item(call, items, index, len, element, data + index * element->size)) {
        index++;
    }
    ambit_py_leave(call);
    *elements = (Elements){data, len};
    return index == len;
}

static bool find_elements(Call *call, PyObject *object, const Type *type, Change change,
                          Elements *elements) {
    const Type *element = type->element;
    bool has_bytes = element->kind == KIND_INTEGER && element->size == 1 && !element->is_signed;
    if (object->ob_type == &PyBytes_Type && has_bytes && change == CHANGE_NONE) {
        *elements = (Elements){PyBytes_AsString(object), Py_SIZE(object)};
        return check_length(call, type, elements->len);
    }
    if (object->ob_type != &PyList_Type && PyObject_CheckBuffer(object)) {
        BufferOutcome outcome = ambit_py_take_buffer(call, object, element, change, elements);
        if (outcome != BUFFER_UNSUITABLE) {
            return outcome == BUFFER_TAKEN && check_length(call, type, elements->len);
        }
    }
    if (change == CHANGE_ELEMENTS && !PyObject_TypeCheck(object, &PyList_Type)) {
        return ambit_py_refuse_type(call, object, "a list, or a writable buffer of its element type");
    }
    PyObject *items = items_of(call, object, has_bytes ? "bytes or a sequence of int" : "a sequence");
    bool is_taken = items && copy_items(call, items, type, elements);
    Py_XDECREF(items);
    return is_taken;
}

bool ambit_py_take_elements(Call *call, PyObject *object, const Type *type, Change change,
                            Elements *elements) {
    if (!find_elements(call, object, type, change, elements)) return false;
    call->bytes += elements->len * type->element->size;
    return true;
}

bool ambit_py_take_tuple(Call *call, PyObject *object, const Type *type, void *address) {
    PyObject *items = items_of(call, object, "a tuple");
    bool is_taken = items && check_length(call, type, Py_SIZE(items));
    for (size_t index = 0; is_taken && index < type->count; index++) {
        const Member *part = &type->members[index];
        is_taken = take_item(call, items, index, type->count, part->type, (char *)address + part->offset);
    }
    Py_XDECREF(items);
    return is_taken;
}
