/* The memory, objects and buffers that a call keeps until it ends. */
#include "binding.h"

/* An object to drop; or without one, the head of a block to free. */
struct Temporary {
    Temporary *older;
    PyObject *object;
};

void *ambit_py_allocate_on_heap(Call *call, size_t size) {
    Temporary *block = size <= PY_SSIZE_T_MAX ? PyMem_Malloc(sizeof *block + size) : NULL;
    if (!block) return PyErr_NoMemory();
    *block = (Temporary){call->temporaries, NULL};
    call->temporaries = block;
    return block + 1;
}

void *ambit_py_allocate_elements(Call *call, const Type *element, size_t count) {
    size_t size;
    if (__builtin_mul_overflow(element->size, count, &size)) return PyErr_NoMemory();
    return allocate(call, size);
}

bool ambit_py_hold(Call *call, PyObject *object) {
    // A block that holds this is older, so it is freed later.
    Temporary *held = allocate(call, sizeof *held);
    if (!held) return false;
    *held = (Temporary){call->temporaries, Py_NewRef(object)};
    call->temporaries = held;
    return true;
}

void ambit_py_release_temporaries(Call *call) {
    for (Loan *loan = call->loans; loan; loan = loan->next) PyBuffer_Release(&loan->view);
    for (Temporary *each = call->temporaries, *older; each; each = older) {
        older = each->older;
        if (each->object) {
            Py_DECREF(each->object);
        } else {
            PyMem_Free(each);
        }
    }
}
