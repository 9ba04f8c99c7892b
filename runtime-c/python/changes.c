/* `inout` arguments. A buffer changes where it lies. Any other argument is copied in, and its new
 * value is put into the same object afterwards. */
#include "binding.h"

static bool take_value(Call *call, PyObject *object, Slot *slot) {
    void *place = place_for(call, call->parameter, slot);
    return place && ambit_py_take_part(call, object, call->parameter->type, place);
}

/* A `bytearray` is copied, as it could not be resized while its buffer is in use. */
static bool take_contents(Call *call, PyObject *object, Slot *slot) {
    if (PyObject_TypeCheck(object, &PyList_Type)) return take_value(call, object, slot);
    bool has_bytes = is_byte(call->parameter->type->element);
    if (!has_bytes || !PyObject_TypeCheck(object, &PyByteArray_Type)) {
        return ambit_py_refuse_type(call, object, has_bytes ? "a bytearray or a list" : "a list");
    }
    PyObject *copy = PyBytes_FromObject(object);
    bool is_taken = copy && take_value(call, copy, slot);
    Py_XDECREF(copy);
    return is_taken;
}

static bool take_reference(Call *call, PyObject *object, Slot *slot) {
    if (!PyObject_TypeCheck(object, ambit_py_classes.reference)) {
        return ambit_py_refuse_type(call, object, "a Ref, as the call changes it");
    }
    PyObject *value = PyObject_GetAttrString(object, "value");
    bool is_taken = value && (take_value(call, value, slot) || ambit_py_refused_within(call, ".value"));
    Py_XDECREF(value);
    return is_taken;
}

bool ambit_py_take_inout(Call *call, PyObject *object, Slot *slot) {
    switch (call->parameter->change) {
    case CHANGE_ELEMENTS:
        return ambit_py_take_elements(call, object, call->parameter->type, CHANGE_ELEMENTS,
                                      &slot->elements);
    case CHANGE_CONTENTS: return take_contents(call, object, slot);
    case CHANGE_REFERENCE: return take_reference(call, object, slot);
    case CHANGE_FIELDS:
    case CHANGE_NONE: return take_value(call, object, slot);
    }
    __builtin_unreachable();
}

static bool replace_items(PyObject *object, const Type *type, Elements elements) {
    bool is_list = PyObject_TypeCheck(object, &PyList_Type);
    PyObject *items = is_list ? ambit_py_make_list(type->element, elements)
                              : PyBytes_FromStringAndSize(elements.data, elements.len);
    if (!items) return false;
    int status = is_list ? PyList_SetSlice(object, 0, PY_SSIZE_T_MAX, items)
                         : PySequence_SetSlice(object, 0, PY_SSIZE_T_MAX, items);
    Py_DECREF(items);
    return status == 0;
}

static bool show_elements(Call *call, PyObject *object, const Parameter *parameter, Elements elements) {
    for (Loan *loan = call->loans; loan; loan = loan->next) {
        // A list's elements may have lent their buffers too, but then the list itself has not.
        if (loan->parameter != parameter || PyObject_TypeCheck(object, &PyList_Type)) continue;
        return !loan->copy || PyBuffer_FromContiguous(&loan->view, loan->copy, loan->view.len, 'C') == 0;
    }
    return replace_items(object, parameter->type, elements);
}

static void swap_fields(PyObject *object, PyObject *other, const Type *type) {
    for (const Member *field = type->members; field < type->members + type->count; field++) {
        PyObject *old = *slot_of(object, field);
        *slot_of(object, field) = *slot_of(other, field);
        *slot_of(other, field) = old;
    }
}

static bool show_change(Call *call, PyObject *object, const Parameter *parameter, Slot *slot) {
    if (parameter->change == CHANGE_ELEMENTS) return show_elements(call, object, parameter, slot->elements);
    if (parameter->change == CHANGE_CONTENTS) return replace_items(object, parameter->type, slot->elements);
    PyObject *value = ambit_py_make(parameter->type, value_in(parameter, slot));
    if (!value) return false;
    bool is_shown = true;
    if (parameter->change == CHANGE_FIELDS) {
        swap_fields(object, value, parameter->type);
    } else {
        is_shown = PyObject_SetAttrString(object, "value", value) == 0;
    }
    Py_DECREF(value);
    return is_shown;
}

bool ambit_py_show_changes(Call *call, const Function *function, PyObject *const *arguments, Slot *slots) {
    // A `bytearray` that is to be resized may have been another argument too.
    for (Loan *loan = call->loans; loan; loan = loan->next) {
        if (loan->parameter->change == CHANGE_NONE) PyBuffer_Release(&loan->view);
    }
    bool are_shown = !PyErr_Occurred();
    for (size_t index = 0; index < function->count; index++) {
        const Parameter *parameter = &function->parameters[index];
        if (parameter->change == CHANGE_NONE) continue;
        are_shown = are_shown && show_change(call, arguments[index], parameter, &slots[index]);
        if (parameter->gives_block) ambit_py_library.free(slots[index].pointer);
    }
    return are_shown;
}
