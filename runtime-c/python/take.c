/* From Python's objects to the library's values.
 *
 * Taking a value can run Python code, such as an `__index__`, which may change or drop any object. So
 * each part is held while it is read, and until the call ends if the value points into it. */
#include "binding.h"

/* Python's own limit on recursion can be raised past what the stack holds. */
#define MOST_DEPTH 4000

bool ambit_py_enter(Call *call) {
    if (call->depth == MOST_DEPTH) {
        return PyErr_Format(PyExc_RecursionError, "argument '%s' is nested too deeply", call->parameter->name);
    }
    if (Py_EnterRecursiveCall(" while converting an argument")) return false;
    call->depth++;
    return true;
}

void ambit_py_leave(Call *call) {
    call->depth--;
    Py_LeaveRecursiveCall();
}

static bool take_bool(Call *call, PyObject *object, bool *value) {
    *value = object == Py_True;
    return object == Py_True || object == Py_False || ambit_py_is_bool_buffer(object, value) ||
           ambit_py_refuse_type(call, object, "bool");
}

static bool take_float(Call *call, PyObject *object, const Type *type, void *address) {
    double value = PyFloat_AsDouble(object);
    bool is_too_large = false;
    if (UNLIKELY(value == -1.0 && PyErr_Occurred())) {
        if (PyErr_ExceptionMatches(PyExc_TypeError)) return ambit_py_refuse_type(call, object, "float");
        if (!PyErr_ExceptionMatches(PyExc_OverflowError)) return false;
        is_too_large = true;
    } else if (type->size == sizeof(double)) {
        *(double *)address = value;
    } else {
        *(float *)address = value;
        is_too_large = __builtin_isinf(*(float *)address) && !__builtin_isinf(value);
    }
    return !is_too_large ||
           ambit_py_refuse(call, PyExc_OverflowError, "is too large for f%zu", 8 * type->size);
}

static bool take_text(Call *call, PyObject *object, Elements *text) {
    if (!PyObject_TypeCheck(object, &PyUnicode_Type)) return ambit_py_refuse_type(call, object, "str");
    text->data = (void *)PyUnicode_AsUTF8AndSize(object, (Py_ssize_t *)&text->len);
    if (!text->data) return ambit_py_refuse_surrogate(call);
    call->bytes += text->len;
    return true;
}

static bool take_array(Call *call, PyObject *object, const Type *type, void *address) {
    Elements elements;
    if (!ambit_py_take_elements(call, object, type, CHANGE_NONE, &elements)) return false;
    memcpy(address, elements.data, type->size);
    return true;
}

static bool take_fields(Call *call, PyObject *object, const Type *type, char *address) {
    for (const Member *field = type->members, *end = field + type->count; field < end; field++) {
        PyObject *value = *slot_of(object, field);
        if (UNLIKELY(!value)) {
            ambit_py_refuse(call, PyExc_TypeError, "is missing");
        } else if (LIKELY(take_part(call, value, field->type, address + field->offset))) {
            continue;
        }
        return ambit_py_refused_within(call, ".%s", field->name);
    }
    return true;
}

/* A plain number serves too, if a member has it. A member of another enum is a mistake. */
static bool take_plain_enum(Call *call, PyObject *object, const Type *type, void *address) {
    const Type *tag = type->element;
    if (tag->kind == KIND_INTEGER && peek_member(object, type, tag->size, address)) return true;
    if (object->ob_type != type->class && object->ob_type != &PyLong_Type &&
        PyObject_TypeCheck(object, &PyLong_Type)) {
        return ambit_py_refuse_type(call, object, type->name);
    }
    PyObject *number = PyNumber_Index(object);
    if (!number) {
        return PyErr_ExceptionMatches(PyExc_TypeError) && ambit_py_refuse_type(call, object, type->name);
    }
    bool is_member = object->ob_type == type->class || PyDict_GetItemWithError(type->by_number, number);
    bool is_taken = is_member ? take_part(call, number, tag, address)
                              : ambit_py_refuse(call, PyExc_ValueError, "is not a valid %s", type->name);
    Py_DECREF(number);
    return is_taken;
}

static bool take_variant(Call *call, PyObject *object, const Type *type, void *address) {
    size_t tag = 0;
    while (tag < type->count && object->ob_type != type->variants[tag]->class) tag++;
    if (UNLIKELY(tag == type->count)) {
        tag = 0;
        while (tag < type->count && !PyObject_TypeCheck(object, type->variants[tag]->class)) tag++;
        if (tag == type->count) return ambit_py_refuse_type(call, object, type->name);
    }
    store_word(address, type->element->size, tag);
    return take_fields(call, object, type->variants[tag], address);
}

/* The library itself refuses a handle that Python code frees after this. */
static bool take_opaque(Call *call, PyObject *object, const Type *type, void **handle) {
    bool is_opaque = object->ob_type == type->class || PyObject_TypeCheck(object, ambit_py_classes.opaque);
    // An object's class can be changed, so that says nothing of its handle.
    if (!is_opaque || ((Opaque *)object)->type != type) return ambit_py_refuse_type(call, object, type->name);
    *handle = ((Opaque *)object)->handle;
    return *handle || ambit_py_refuse(call, PyExc_ValueError, "is closed: its memory was freed");
}

static bool take_boxed(Call *call, PyObject *object, const Type *type, void **content) {
    if (!(*content = allocate(call, type->element->size)) || !ambit_py_enter(call)) return false;
    bool is_taken = ambit_py_take_part(call, object, type->element, *content);
    ambit_py_leave(call);
    return is_taken;
}

bool ambit_py_take(Call *call, PyObject *object, const Type *type, void *address) {
    switch (type->kind) {
    case KIND_INTEGER:
    case KIND_WIDE:
    case KIND_UNBOUNDED: return ambit_py_take_integer(call, object, type, address);
    case KIND_BOOL: return take_bool(call, object, address);
    case KIND_FLOAT: return take_float(call, object, type, address);
    case KIND_TEXT: return take_text(call, object, address);
    case KIND_ARRAY: return take_array(call, object, type, address);
    case KIND_LIST: return ambit_py_take_elements(call, object, type, CHANGE_NONE, address);
    case KIND_TUPLE: return ambit_py_take_tuple(call, object, type, address);
    case KIND_RECORD:
        return PyObject_TypeCheck(object, type->class) ? take_fields(call, object, type, address)
                                                       : ambit_py_refuse_type(call, object, type->name);
    case KIND_PLAIN_ENUM: return take_plain_enum(call, object, type, address);
    case KIND_ENUM: return take_variant(call, object, type, address);
    case KIND_OPAQUE: return take_opaque(call, object, type, address);
    case KIND_BOXED: return take_boxed(call, object, type, address);
    case KIND_ERROR: break;
    }
    __builtin_unreachable();
}

bool ambit_py_take_part(Call *call, PyObject *object, const Type *type, void *address) {
    bool is_lent = type->kind == KIND_TEXT || type->kind == KIND_LIST || type->kind == KIND_OPAQUE;
    if (is_lent) return ambit_py_hold(call, object) && ambit_py_take(call, object, type, address);
    bool is_taken = ambit_py_take(call, Py_NewRef(object), type, address);
    Py_DECREF(object);
    return is_taken;
}
