/* The tables that describe one library to the code in this folder. `crates/bindgen/src/python`
 * writes them, and `docs/internals/python.md` says how they are used. */
#ifndef AMBIT_PYTHON_TABLES_H
#define AMBIT_PYTHON_TABLES_H

#include "cpython.h"

#include <stdbool.h>

#pragma GCC visibility push(hidden)

typedef enum {
    KIND_INTEGER, /* of up to 64 bits */
    KIND_WIDE,
    KIND_UNBOUNDED,
    KIND_BOOL,
    KIND_FLOAT,
    KIND_TEXT,
    KIND_ARRAY,
    KIND_LIST, /* or a view */
    KIND_TUPLE,
    KIND_RECORD, /* a struct, or a variant of an enum that is not plain */
    KIND_PLAIN_ENUM,
    KIND_ENUM,
    KIND_OPAQUE,
    KIND_BOXED,
    KIND_ERROR,
} Kind;

enum { SMALL_NUMBERS = 256 };

typedef struct Type Type;

/* A field, or a part of a tuple, a variant or an error. */
typedef struct {
    const char *name;
    Type *type;
    size_t offset;
    /* Set on import: where an instance of the class keeps it. */
    Py_ssize_t slot;
} Member;

struct Type {
    Kind kind;
    bool is_signed;
    size_t size;
    /* Of an array's elements, or of `members` or `variants`. */
    size_t count;
    __int128 lo, hi;
    /* A range, a class or an error, as messages spell it. */
    const char *name;
    /* Also the tag of an enum, and the content of a box. */
    Type *element;
    Member *members;
    Type **variants;
    /* Set on import. A plain enum has its members by number: all in a dictionary, and those below
     * `SMALL_NUMBERS` in an array too. */
    PyObject *class, *by_number, **by_small_number;
};

typedef struct {
    void *data;
    size_t len;
} Elements;

typedef struct {
    uint64_t *limbs;
    size_t len;
    bool negative;
} Magnitude;

/* An argument or a result on its way. */
typedef union {
    uint8_t u8;
    uint16_t u16;
    uint32_t u32;
    uint64_t u64;
    bool truth;
    float f32;
    double f64;
    void *pointer;
    Elements elements;
    Magnitude magnitude;
} Slot;

/* Where Python sees what a call has done to an argument. */
typedef enum {
    CHANGE_NONE,      /* nowhere; an opaque value changes inside the library */
    CHANGE_ELEMENTS,  /* in a buffer or a list, which keeps its length */
    CHANGE_CONTENTS,  /* in a list or a bytearray */
    CHANGE_FIELDS,
    CHANGE_REFERENCE, /* in the `value` of a `Ref` */
} Change;

/* What keeps a call safe from Python code that writes to an argument's buffer meanwhile. */
typedef enum {
    SHARING_FREE,   /* nothing is needed, as no proof rests on its contents */
    SHARING_LOCKED, /* the interpreter's lock is kept */
    SHARING_COPIED,
} Sharing;

/* When a call releases the interpreter's lock. */
typedef enum { UNLOCK_NEVER, UNLOCK_IF_LARGE, UNLOCK_ALWAYS } Unlock;

/* A parameter, or without a name a result. */
typedef struct {
    const char *name;
    Type *type;
    Change change;
    /* Whether the slot holds the value's address, and not the value. */
    bool is_indirect;
    /* Whether the library leaves, in the slot's first word, a block to free. */
    bool gives_block;
    Sharing sharing;
    bool has_default;
    /* Set on import. */
    PyObject *keyword, *default_value;
} Parameter;

typedef struct {
    PyMethodDef definition;
    /* As messages name it: `Decoder.feed`. */
    const char *title;
    /* The type in whose class it stands, if any. */
    Type *owner;
    /* 1 if the first parameter is Python's `self`, else 0. */
    size_t receivers;
    size_t count;
    Parameter *parameters;
    /* Its type is null if there is none. Its slot follows those of the parameters. */
    Parameter result;
    int32_t (*invoke)(Slot *);
    Unlock unlock;
    bool changes_arguments, prints;
    /* Whether it prints, or always unlocks. */
    bool needs_care;
} Function;

/* Each list ends with a null pointer. */
typedef struct {
    const char *name;
    Function **functions;
    /* In the order in which the package passes their classes to `bind`. */
    Type **classes;
    /* By status, less 1. */
    Type **errors;
    const char *(*last_error)(void);
    int32_t (*last_cause)(void);
    const void *(*last_error_parts)(void);
    void (*free)(void *);
    /* Only if Python supplies an `extern fn`. */
    void (*fail)(void);
} Library;

extern const Library ambit_py_library;

PyObject *ambit_py_create_module(void);
PyObject *ambit_py_call(PyObject *self, PyObject *const *arguments, Py_ssize_t positional,
                        PyObject *keywords, const Function *);
void ambit_py_call_host(const Function *, Slot *);

#pragma GCC visibility pop

#endif
