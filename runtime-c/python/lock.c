/* Releasing the interpreter's lock during a call.
 *
 * A proof may rest on the contents of a buffer: code that has seen `xs[0] < 10` uses `table[xs[0]]`
 * unchecked. So the lock is kept if another thread could change such a buffer. And a call that has no
 * lock is noted, so that it cannot be that other thread itself.
 *
 * Calls on one opaque value wait for each other. If one of them can call Python, the others must wait
 * without the lock. */
#include "binding.h"

#include <stdio.h>

typedef struct Unlocked {
    struct Unlocked *next;
    const Loan *loans;
} Unlocked;

/* The lock guards this list. */
static Unlocked *unlocked_calls;

static bool must_not_change(const Loan *loan) {
    return loan->is_exposed && loan->parameter->sharing == SHARING_LOCKED;
}

static bool overlap(const Py_buffer *a, const Py_buffer *b) {
    uintptr_t a_start = (uintptr_t)a->buf, b_start = (uintptr_t)b->buf;
    return a_start < b_start + b->len && b_start < a_start + a->len;
}

static bool is_being_changed(const Loan *loan) {
    for (const Unlocked *call = unlocked_calls; call; call = call->next) {
        for (const Loan *other = call->loans; other; other = other->next) {
            bool is_written = other->is_exposed && other->parameter->change == CHANGE_ELEMENTS;
            if (is_written && overlap(&loan->view, &other->view)) return true;
        }
    }
    return false;
}

static int32_t invoke_unlocked(const Call *call, const Function *function, Slot *slots) {
    Unlocked own = {unlocked_calls, call->loans};
    unlocked_calls = &own;
    void *thread = PyEval_SaveThread();
    int32_t status = function->invoke(slots);
    PyEval_RestoreThread(thread);
    Unlocked **link = &unlocked_calls;
    while (*link != &own) link = &(*link)->next;
    *link = own.next;
    return status;
}

/* Python and C each have a buffer for standard output. A stream that fails is left to its next user. */
static void flush_python_output(void) {
    PyObject *stream = PySys_GetObject("stdout");
    PyObject *done = stream ? PyObject_CallMethod(stream, "flush", NULL) : NULL;
    if (!done) PyErr_Clear();
    Py_XDECREF(done);
}

bool ambit_py_invoke_carefully(Call *call, const Function *function, Slot *slots, int32_t *status) {
    if (function->prints) flush_python_output();
    bool unlocks = function->unlock == UNLOCK_ALWAYS ||
                   (function->unlock == UNLOCK_IF_LARGE && call->bytes >= LARGE_BYTES);
    for (const Loan *loan = call->loans; loan; loan = loan->next) {
        if (!must_not_change(loan)) continue;
        unlocks = false;
        if (is_being_changed(loan)) {
            call->parameter = loan->parameter;
            return ambit_py_refuse(call, PyExc_BufferError, "is being changed by a call in another thread");
        }
    }
    *status = unlocks ? invoke_unlocked(call, function, slots) : function->invoke(slots);
    if (function->prints) fflush(stdout);
    return true;
}

void ambit_py_free_handle(void *handle) {
    void *thread = ambit_py_library.fail ? PyEval_SaveThread() : NULL;
    ambit_py_library.free(handle);
    if (thread) PyEval_RestoreThread(thread);
}
