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

/* Memory that a call without the lock writes to. It is on the heap, as a thread can vanish in a `fork`. */
typedef struct Written {
    struct Written *next;
    const Call *call;
    uintptr_t start, end;
} Written;

/* The lock guards this list. */
static Written *all_written;

static bool must_not_change(const Loan *loan) {
    return loan->is_exposed && loan->parameter->sharing == SHARING_LOCKED;
}

static bool is_being_changed(const Py_buffer *view) {
    uintptr_t start = (uintptr_t)view->buf;
    for (const Written *each = all_written; each; each = each->next) {
        if (start < each->end && each->start < start + view->len) return true;
    }
    return false;
}

static bool note_writes(const Call *call) {
    for (const Loan *loan = call->loans; loan; loan = loan->next) {
        if (!loan->is_exposed || loan->parameter->change != CHANGE_ELEMENTS) continue;
        Written *written = PyMem_Malloc(sizeof *written);
        if (!written) return PyErr_NoMemory();
        uintptr_t start = (uintptr_t)loan->view.buf;
        *written = (Written){all_written, call, start, start + loan->view.len};
        all_written = written;
    }
    return true;
}

static void forget_writes(const Call *call) {
    for (Written **link = &all_written, *each; (each = *link);) {
        if (each->call == call) {
            *link = each->next;
            PyMem_Free(each);
        } else {
            link = &each->next;
        }
    }
}

static bool invoke_unlocked(const Call *call, const Function *function, Slot *slots, int32_t *status) {
    bool is_noted = note_writes(call);
    if (is_noted) {
        void *thread = PyEval_SaveThread();
        *status = function->invoke(slots);
        PyEval_RestoreThread(thread);
    }
    forget_writes(call);
    return is_noted;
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
        if (is_being_changed(&loan->view)) {
            call->parameter = loan->parameter;
            return ambit_py_refuse(call, PyExc_BufferError, "is being changed by a call in another thread");
        }
    }
    if (!unlocks) {
        *status = function->invoke(slots);
    } else if (!invoke_unlocked(call, function, slots, status)) {
        return false;
    }
    if (function->prints) fflush(stdout);
    return true;
}

void ambit_py_free_handle(void *handle) {
    void *thread = ambit_py_library.fail ? PyEval_SaveThread() : NULL;
    ambit_py_library.free(handle);
    if (thread) PyEval_RestoreThread(thread);
}
