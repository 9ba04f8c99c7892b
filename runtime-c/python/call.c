/* A call from Python: its arguments are matched with the parameters and taken, the export runs, and
 * its result is made or its failure raised. */
#include "binding.h"

static size_t parameter_named(const Function *function, PyObject *keyword) {
    size_t index;
    for (index = function->receivers; index < function->count; index++) {
        if (function->parameters[index].keyword == keyword) return index;
    }
    // A keyword that was computed at run time is not interned.
    for (index = function->receivers; index < function->count; index++) {
        if (PyUnicode_Compare(function->parameters[index].keyword, keyword) == 0) break;
    }
    return index;
}

/* Gives `matched` an object for each parameter. */
static bool match(const Function *function, PyObject *self, PyObject *const *arguments,
                  size_t positional, PyObject *keywords, PyObject **matched) {
    const char *title = function->title;
    size_t first = function->receivers, most = function->count - first;
    if (UNLIKELY(positional > most)) {
        return PyErr_Format(PyExc_TypeError, "%s() takes at most %zu argument%s (%zu given)", title, most,
                            most == 1 ? "" : "s", positional);
    }
    for (size_t index = 0; index < function->count; index++) {
        matched[index] = index < first ? self : index - first < positional ? arguments[index - first] : NULL;
    }
    for (Py_ssize_t at = 0; keywords && at < Py_SIZE(keywords); at++) {
        PyObject *keyword = PyTuple_GetItem(keywords, at);
        size_t index = parameter_named(function, keyword);
        if (UNLIKELY(index == function->count || matched[index])) {
            const char *mistake = index == function->count ? "an unexpected keyword" : "multiple values for";
            return PyErr_Format(PyExc_TypeError, "%s() got %s argument '%U'", title, mistake, keyword);
        }
        matched[index] = arguments[positional + at];
    }
    for (size_t index = first + positional; index < function->count; index++) {
        const Parameter *parameter = &function->parameters[index];
        if (!matched[index] && !(matched[index] = parameter->default_value)) {
            return PyErr_Format(PyExc_TypeError, "%s() missing required argument '%s'", title,
                                parameter->name);
        }
    }
    return true;
}

/* One of two changes to the same object would be lost. The library finds buffers that overlap. */
static bool check_distinct(Call *call, const Function *function, PyObject *const *arguments, size_t index) {
    for (size_t earlier = 0; earlier < index; earlier++) {
        const Parameter *other = &function->parameters[earlier];
        if (other->change != CHANGE_NONE && arguments[earlier] == arguments[index]) {
            return ambit_py_refuse(call, PyExc_ValueError, "overlaps '%s', and the call changes both",
                                   other->name);
        }
    }
    return true;
}

static bool take_argument(Call *call, const Function *function, PyObject *const *arguments, size_t index,
                          Slot *slot) {
    const Parameter *parameter = call->parameter = &function->parameters[index];
    const Type *type = parameter->type;
    PyObject *object = arguments[index];
    if (parameter->change != CHANGE_NONE) {
        return check_distinct(call, function, arguments, index) && ambit_py_take_inout(call, object, slot);
    }
    if (type->kind == KIND_LIST || type->kind == KIND_ARRAY) {
        return ambit_py_take_elements(call, object, type, CHANGE_NONE, &slot->elements);
    }
    void *place = place_for(call, parameter, slot);
    return place && ambit_py_take(call, object, type, place);
}

ALWAYS_INLINE bool take_arguments(Call *call, const Function *function, PyObject *const *arguments,
                                  Slot *slots) {
    const Parameter *parameter = function->parameters;
    for (size_t index = 0, count = function->count; index < count; index++, parameter++) {
        if (parameter->change == CHANGE_NONE && peek_word(arguments[index], parameter->type, &slots[index])) continue;
        if (!take_argument(call, function, arguments, index, &slots[index])) return false;
    }
    return true;
}

PyObject *ambit_py_make_result(const Parameter *result, Slot *slot) {
    if (!result->type) return Py_NewRef(Py_None);
    if (result->type->kind == KIND_INTEGER) return make_integer(result->type, slot);
    PyObject *object = ambit_py_make(result->type, value_in(result, slot));
    if (result->gives_block) ambit_py_library.free(slot->pointer);
    return object;
}

static PyObject *raise_exception(PyObject *exception) {
    if (exception) PyErr_SetObject(exception->ob_type, exception);
    Py_XDECREF(exception);
    return NULL;
}

PyObject *ambit_py_raise(int32_t status) { return raise_exception(ambit_py_failure(status)); }

/* A call that returns an error has changed its arguments too. */
__attribute__((noinline)) static PyObject *conclude(Call *call, const Function *function,
                                                    PyObject *const *arguments, Slot *slots, int32_t status) {
    PyObject *outcome = status == 0 ? ambit_py_make_result(&function->result, &slots[function->count])
                                    : ambit_py_failure(status);
    if (status < 0 || ambit_py_show_changes(call, function, arguments, slots)) {
        return status == 0 ? outcome : raise_exception(outcome);
    }
    Py_XDECREF(outcome);
    return NULL;
}

ALWAYS_INLINE PyObject *run(Call *call, const Function *function, PyObject *const *arguments, Slot *slots) {
    Slot *result = &slots[function->count];
    if (!take_arguments(call, function, arguments, slots)) return NULL;
    // The library allocates a block itself.
    if (!function->result.gives_block && !place_for(call, &function->result, result)) return NULL;
    int32_t status;
    if (LIKELY(call->bytes < LARGE_BYTES && !call->loans && !function->needs_care)) {
        status = function->invoke(slots);
    } else if (!ambit_py_invoke_carefully(call, function, slots, &status)) {
        return NULL;
    }
    if (LIKELY(status == 0 && !function->changes_arguments)) {
        return ambit_py_make_result(&function->result, result);
    }
    return conclude(call, function, arguments, slots, status);
}

PyObject *ambit_py_call(PyObject *self, PyObject *const *arguments, Py_ssize_t positional,
                        PyObject *keywords, const Function *function) {
    PyObject *matched[function->count + 1];
    Slot slots[function->count + 1];
    if (keywords || function->receivers || (size_t)positional != function->count) {
        if (!match(function, self, arguments, positional, keywords, matched)) return NULL;
        arguments = matched;
    }
    Call call;
    begin(&call);
    PyObject *result = run(&call, function, arguments, slots);
    if (UNLIKELY(!result)) ambit_py_raise_refusal(&call, function);
    if (call.temporaries || call.loans) ambit_py_release_temporaries(&call);
    return result;
}
