/* A call of an `extern fn`, which the package's attribute of that name supplies. The function gets
 * copies, as it may keep them. What it raises ends the library's call, and reaches the caller as it is. */
#include "binding.h"

static PyObject *make_elements(const Parameter *parameter, const Slot *slot) {
    const Type *type = parameter->type;
    Elements elements = {slot->pointer, type->kind == KIND_ARRAY ? type->count : slot->elements.len};
    return is_byte(type->element) ? PyByteArray_FromStringAndSize(elements.data, elements.len)
                                  : ambit_py_make_list(type->element, elements);
}

static PyObject *make_argument(const Parameter *parameter, Slot *slot) {
    if (parameter->change == CHANGE_ELEMENTS) return make_elements(parameter, slot);
    PyObject *value = ambit_py_make(parameter->type, value_in(parameter, slot));
    if (!value || parameter->change != CHANGE_REFERENCE) return value;
    PyObject *reference = PyObject_CallFunctionObjArgs(ambit_py_classes.reference, value, NULL);
    Py_DECREF(value);
    return reference;
}

static bool take_change(Call *call, PyObject *object, Slot *slot) {
    const Parameter *parameter = call->parameter;
    const Type *type = parameter->type;
    Slot changed;
    if (!ambit_py_take_inout(call, object, &changed)) return false;
    size_t size = type->size;
    if (type->kind == KIND_LIST) {
        if (changed.elements.len != slot->elements.len) {
            return ambit_py_refuse(call, PyExc_ValueError, "must keep its length");
        }
        size = slot->elements.len * type->element->size;
    }
    if (size > 0) memcpy(slot->pointer, changed.pointer, size);
    return true;
}

static bool take_outcome(Call *call, const Function *function, PyObject *arguments, PyObject *result,
                         Slot *slots) {
    for (size_t index = 0; index < function->count; index++) {
        call->parameter = &function->parameters[index];
        if (call->parameter->change == CHANGE_NONE) continue;
        if (!take_change(call, PyTuple_GetItem(arguments, index), &slots[index])) return false;
    }
    const Parameter *wanted = call->parameter = &function->result;
    return !wanted->type || ambit_py_take(call, result, wanted->type, value_in(wanted, &slots[function->count]));
}

static bool call_supplier(Call *call, const Function *function, Slot *slots) {
    PyObject *arguments = PyTuple_New(function->count);
    if (!arguments) return false;
    size_t made = 0;
    for (PyObject *each; made < function->count; made++) {
        if (!(each = make_argument(&function->parameters[made], &slots[made]))) break;
        PyTuple_SetItem(arguments, made, each);
    }
    PyObject *supplier = made == function->count ? PyMapping_GetItemString(ambit_py_globals, function->title) : NULL;
    PyObject *result = supplier ? PyObject_CallObject(supplier, arguments) : NULL;
    bool is_done = result && take_outcome(call, function, arguments, result, slots);
    Py_XDECREF(result);
    Py_XDECREF(supplier);
    Py_DECREF(arguments);
    return is_done;
}

void ambit_py_call_host(const Function *function, Slot *slots) {
    int lock = PyGILState_Ensure();
    Call call;
    begin(&call);
    bool is_done = call_supplier(&call, function, slots);
    if (!is_done) ambit_py_raise_refusal(&call, function);
    ambit_py_release_temporaries(&call);
    PyGILState_Release(lock);
    if (!is_done) ambit_py_library.fail();
}
