/* The exceptions for bad arguments, traps and returned errors.
 *
 * A call that succeeds pays nothing for the path in "f() argument 'xs[3].cents' is -1": the code that
 * refuses a value says why, and each of its callers adds a step on the way back. */
#include "binding.h"

/* Those of `ambit_interface::Cause` that are no `ValueError`. */
enum { CAUSE_TRAP = 0, CAUSE_RANGE = 1 };

bool ambit_py_refuse(Call *call, PyObject *exception, const char *complaint, ...) {
    PyErr_Clear();
    va_list values;
    va_start(values, complaint);
    call->complaint = PyUnicode_FromFormatV(complaint, values);
    va_end(values);
    if (call->complaint) call->exception = Py_NewRef(exception);
    call->path = NULL;
    return false;
}

bool ambit_py_refuse_type(Call *call, PyObject *object, const char *wanted) {
    PyErr_Clear();
    // It is easy to write `Shape.Empty` for `Shape.Empty()`.
    bool is_class = PyObject_TypeCheck(object, &PyType_Type);
    PyObject *name = PyType_GetQualName(is_class ? object : object->ob_type);
    const char *article = is_class ? "the class " : "";
    if (name) ambit_py_refuse(call, PyExc_TypeError, "must be %s, not %s%U", wanted, article, name);
    Py_XDECREF(name);
    return false;
}

/* Keeps the encoder's own exception, which shows the character and its position. */
bool ambit_py_refuse_surrogate(Call *call) {
    if (!PyErr_ExceptionMatches(PyExc_UnicodeEncodeError)) return false;
    PyObject *class, *exception, *traceback;
    PyErr_Fetch(&class, &exception, &traceback);
    PyErr_NormalizeException(&class, &exception, &traceback);
    ambit_py_refuse(call, exception, "has a lone surrogate");
    Py_XDECREF(class);
    Py_XDECREF(exception);
    Py_XDECREF(traceback);
    return false;
}

bool ambit_py_refused_within(Call *call, const char *step, ...) {
    if (!call->complaint || PyErr_Occurred()) return false;
    va_list values;
    va_start(values, step);
    PyObject *first = PyUnicode_FromFormatV(step, values), *rest = call->path;
    va_end(values);
    call->path = first ? PyUnicode_FromFormat("%U%V", first, rest, "") : NULL;
    Py_XDECREF(first);
    Py_XDECREF(rest);
    return false;
}

static void raise_with(PyObject *exception, PyObject *message) {
    if (exception->ob_type != PyExc_UnicodeEncodeError) return PyErr_SetObject(exception, message);
    const char *reason = PyUnicode_AsUTF8AndSize(message, NULL);
    if (reason && PyUnicodeEncodeError_SetReason(exception, reason) == 0) {
        PyErr_SetObject(PyExc_UnicodeEncodeError, exception);
    }
}

bool ambit_py_raise_refusal(Call *call, const Function *function) {
    if (!call->complaint) return false;
    if (!PyErr_Occurred()) {
        const char *name = call->parameter->name;
        PyObject *message = PyUnicode_FromFormat(name ? "%s() argument '%s%V' %U" : "%s() %s%V %U", function->title,
                                                 name ? name : "result", call->path, "", call->complaint);
        if (message) raise_with(call->exception, message);
        Py_XDECREF(message);
    }
    Py_DECREF(call->complaint);
    Py_DECREF(call->exception);
    Py_XDECREF(call->path);
    return false;
}

static PyObject *decode(const char *message) { return PyUnicode_DecodeUTF8(message, strlen(message), "replace"); }

static PyObject *make_error(const Type *error, const char *message) {
    // The class has that text already.
    if (error->count == 0 && strcmp(message, error->name) == 0) return PyObject_CallNoArgs(error->class);

    // A collection can run a finaliser that calls the library, which would end what is read here.
    bool was_collecting = PyGC_Disable();
    PyObject *text = decode(message);
    PyObject *parts = text ? ambit_py_make(error, error->count ? ambit_py_library.last_error_parts() : NULL) : NULL;
    if (was_collecting) PyGC_Enable();

    PyObject *exception = parts ? PyObject_CallObject(error->class, parts) : NULL;
    if (exception && PyObject_SetAttrString(exception, "_text", text) != 0) {
        Py_DECREF(exception);
        exception = NULL;
    }
    Py_XDECREF(parts);
    Py_XDECREF(text);
    return exception;
}

PyObject *ambit_py_failure(int32_t status) {
    // The function that supplies an `extern fn` has raised it already.
    if (PyErr_Occurred()) return NULL;
    const char *message = ambit_py_library.last_error();
    if (status > 0) return make_error(ambit_py_library.errors[status - 1], message);
    int32_t cause = ambit_py_library.last_cause();
    PyObject *class = cause == CAUSE_TRAP    ? ambit_py_classes.trap
                      : cause == CAUSE_RANGE ? PyExc_OverflowError
                                             : PyExc_ValueError;
    PyObject *text = decode(message);
    PyObject *exception = text ? PyObject_CallFunctionObjArgs(class, text, NULL) : NULL;
    Py_XDECREF(text);
    return exception;
}
