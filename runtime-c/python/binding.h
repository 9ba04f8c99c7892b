/* What the files in this folder share.
 *
 * To *take* an object is to write its value in the library's form, and to *make* one is the reverse.
 * A function that gives false or null has failed, with a refusal in the call or an exception set. */
#ifndef AMBIT_PYTHON_BINDING_H
#define AMBIT_PYTHON_BINDING_H

#include "../internal.h"
#include "quick.h"

#pragma GCC visibility push(hidden)

#define COLD __attribute__((cold, noinline))

/* The classes that every package has. */
typedef struct {
    PyObject *trap, *reference, *opaque;
} Classes;

extern Classes ambit_py_classes;
/* The package's dictionary. */
extern PyObject *ambit_py_globals;

/* A buffer that is exported until the call ends. */
typedef struct Loan {
    struct Loan *next;
    Py_buffer view;
    const Parameter *parameter;
    /* Whether the library uses the buffer's own memory, and Python code could change that. */
    bool is_exposed;
    /* A contiguous copy, whose changes go back into the buffer. */
    void *copy;
} Loan;

typedef struct Temporary Temporary;

/* One call in progress, with what must last until it ends. */
typedef struct {
    const Parameter *parameter;
    Temporary *temporaries;
    Loan *loans;
    /* The size of all texts and lists in the arguments. */
    size_t bytes;
    uint32_t depth, room_used;
    /* Why an argument is refused; the other two mean something only with this. */
    PyObject *complaint;
    PyObject *path, *exception;
    _Alignas(8) char room[512];
} Call;

/* An initialiser would also clear the room. */
ALWAYS_INLINE void begin(Call *call) { memset(call, 0, offsetof(Call, path)); }

/* ---- temporaries.c ---- */

void *ambit_py_allocate_on_heap(Call *, size_t size);
bool ambit_py_hold(Call *, PyObject *);
void ambit_py_release_temporaries(Call *);

/* Memory that lasts until the call ends. */
ALWAYS_INLINE void *allocate(Call *call, size_t size) {
    if (size > sizeof call->room - call->room_used) return ambit_py_allocate_on_heap(call, size);
    void *memory = call->room + call->room_used;
    call->room_used += (size + 7) & ~(size_t)7;
    return memory;
}

void *ambit_py_allocate_elements(Call *, const Type *element, size_t count);

/* ---- refusals.c; each gives false ---- */

/* The complaint completes "f() argument 'x' ". The formats are those of `PyUnicode_FromFormat`. */
COLD bool ambit_py_refuse(Call *, PyObject *exception, const char *complaint, ...);
COLD bool ambit_py_refuse_type(Call *, PyObject *, const char *wanted);
/* Puts a step, such as `[3]`, in front of the path from the argument to what is refused. */
COLD bool ambit_py_refused_within(Call *, const char *step, ...);
COLD bool ambit_py_refuse_surrogate(Call *);
COLD bool ambit_py_raise_refusal(Call *, const Function *);
/* The exception for a status other than 0, not yet raised; or null if one is. */
COLD PyObject *ambit_py_failure(int32_t status);

/* ---- integers.c ---- */

ALWAYS_INLINE bool peek_word(PyObject *object, const Type *type, void *address) {
    return type->kind == KIND_INTEGER && peek_integer(object, type, type->lo, type->hi, type->size, address);
}

ALWAYS_INLINE uint64_t load_word(const void *address, size_t size) {
    switch (size) {
    case 1: return *(const uint8_t *)address;
    case 2: return *(const uint16_t *)address;
    case 4: return *(const uint32_t *)address;
    default: return *(const uint64_t *)address;
    }
}

ALWAYS_INLINE PyObject *make_integer(const Type *type, const void *address) {
    uint64_t word = load_word(address, type->size);
    if (!type->is_signed) return make_unsigned(word);
    unsigned spare = 64 - 8 * type->size;
    return PyLong_FromLongLong((int64_t)(word << spare) >> spare);
}

bool ambit_py_set_up_integers(void);
/* For `KIND_INTEGER`, `KIND_WIDE` and `KIND_UNBOUNDED`. */
bool ambit_py_take_integer(Call *, PyObject *, const Type *, void *address);
PyObject *ambit_py_make_wide(const Type *, const uint64_t *limbs);
PyObject *ambit_py_make_unbounded(Magnitude);

/* ---- take.c, sequences.c and buffers.c ---- */

/* The object must last until the call ends, as the value may point into it. */
bool ambit_py_take(Call *, PyObject *, const Type *, void *address);
/* For an object that Python code could drop meanwhile. It is held for as long as it is needed. */
bool ambit_py_take_part(Call *, PyObject *, const Type *, void *address);

ALWAYS_INLINE bool take_part(Call *call, PyObject *object, const Type *type, void *address) {
    return LIKELY(peek_word(object, type, address)) || ambit_py_take_part(call, object, type, address);
}

/* Finds or makes the elements of an array or a list. */
bool ambit_py_take_elements(Call *, PyObject *, const Type *, Change, Elements *);
bool ambit_py_take_tuple(Call *, PyObject *, const Type *, void *address);
bool ambit_py_enter(Call *);
void ambit_py_leave(Call *);

typedef enum { BUFFER_FAILED, BUFFER_UNSUITABLE, BUFFER_TAKEN } BufferOutcome;

BufferOutcome ambit_py_take_buffer(Call *, PyObject *, const Type *element, Change, Elements *);
bool ambit_py_is_bool_buffer(PyObject *, bool *value);

ALWAYS_INLINE bool is_byte(const Type *type) {
    return type->kind == KIND_INTEGER && type->lo == 0 && type->hi == UINT8_MAX;
}

/* ---- make.c ---- */

PyObject *ambit_py_make(const Type *, const void *address);
/* A list, also of bytes. */
PyObject *ambit_py_make_list(const Type *element, Elements);

/* ---- changes.c ---- */

bool ambit_py_take_inout(Call *, PyObject *, Slot *);
/* Shows what the call has done to its arguments, and frees their blocks. */
bool ambit_py_show_changes(Call *, const Function *, PyObject *const *arguments, Slot *);

/* Where the parameter's value goes. */
ALWAYS_INLINE void *place_for(Call *call, const Parameter *parameter, Slot *slot) {
    return parameter->is_indirect ? (slot->pointer = allocate(call, parameter->type->size)) : slot;
}

ALWAYS_INLINE void *value_in(const Parameter *parameter, Slot *slot) {
    return parameter->is_indirect ? slot->pointer : slot;
}

/* ---- lock.c ---- */

/* Invokes the function, without the interpreter's lock if that is safe and worth it. */
bool ambit_py_invoke_carefully(Call *, const Function *, Slot *, int32_t *status);
void ambit_py_free_handle(void *handle);

#pragma GCC visibility pop

#endif
