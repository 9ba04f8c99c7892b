/* What a binding uses of CPython's stable ABI, as of 3.11 (PEP 384). That never changes, so it is
 * declared here, and nobody needs Python's headers. */
#ifndef AMBIT_CPYTHON_H
#define AMBIT_CPYTHON_H

#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

typedef ptrdiff_t Py_ssize_t;
#define PY_SSIZE_T_MAX PTRDIFF_MAX

/* A type is an object too, whose other fields are not part of the ABI. */
typedef struct PyObject {
    Py_ssize_t ob_refcnt;
    struct PyObject *ob_type;
} PyObject;

typedef struct {
    PyObject ob_base;
    Py_ssize_t ob_size;
} PyVarObject;

typedef PyObject *PyCFunctionFastWithKeywords(PyObject *self, PyObject *const *arguments,
                                              Py_ssize_t positional, PyObject *keywords);

enum { METH_VARARGS = 1, METH_KEYWORDS = 2, METH_NOARGS = 4, METH_CLASS = 0x10, METH_FASTCALL = 0x80 };

typedef struct {
    const char *ml_name;
    void *ml_meth;
    int ml_flags;
    const char *ml_doc;
} PyMethodDef;

enum { Py_T_OBJECT_EX = 16 };

typedef struct {
    const char *name;
    int type;
    Py_ssize_t offset;
    int flags;
    const char *doc;
} PyMemberDef;

enum { PYTHON_ABI_VERSION = 3 };

typedef struct {
    PyObject ob_base;
    void *m_init;
    Py_ssize_t m_index;
    PyObject *m_copy;
    const char *m_name, *m_doc;
    Py_ssize_t m_size;
    PyMethodDef *m_methods;
    void *m_slots, *m_traverse, *m_clear, *m_free;
} PyModuleDef;

enum { Py_tp_dealloc = 52, Py_tp_methods = 64, Py_tp_members = 72, Py_tp_free = 74 };
enum { Py_TPFLAGS_DISALLOW_INSTANTIATION = 1 << 7, Py_TPFLAGS_BASETYPE = 1 << 10 };

typedef struct {
    int slot;
    void *pfunc;
} PyType_Slot;

typedef struct {
    const char *name;
    int basicsize, itemsize;
    unsigned flags;
    PyType_Slot *slots;
} PyType_Spec;

/* Asks for the format, the shape and the strides. */
enum { PyBUF_RECORDS_RO = 0x1C };

typedef struct {
    void *buf;
    PyObject *obj;
    Py_ssize_t len, itemsize;
    int readonly, ndim;
    char *format;
    Py_ssize_t *shape, *strides, *suboffsets;
    void *internal;
} Py_buffer;

#pragma GCC visibility push(default)

extern const unsigned long Py_Version;
extern PyObject _Py_NoneStruct, _Py_TrueStruct, _Py_FalseStruct;
extern PyObject PyByteArray_Type, PyBytes_Type, PyCFunction_Type, PyFloat_Type, PyList_Type,
    PyLong_Type, PyMemoryView_Type, PyTuple_Type, PyType_Type, PyUnicode_Type;
extern PyObject *PyExc_BufferError, *PyExc_ImportError, *PyExc_OverflowError, *PyExc_RecursionError,
    *PyExc_RuntimeError, *PyExc_TypeError, *PyExc_UnicodeEncodeError, *PyExc_ValueError;

void _Py_Dealloc(PyObject *);
int Py_EnterRecursiveCall(const char *where);
void Py_LeaveRecursiveCall(void);
int PyArg_ParseTuple(PyObject *, const char *format, ...);
int PyBuffer_FromContiguous(const Py_buffer *, const void *source, Py_ssize_t len, char order);
int PyBuffer_IsContiguous(const Py_buffer *, char order);
void PyBuffer_Release(Py_buffer *);
int PyBuffer_ToContiguous(void *target, const Py_buffer *, Py_ssize_t len, char order);
PyObject *PyByteArray_FromStringAndSize(const char *, Py_ssize_t);
char *PyBytes_AsString(PyObject *);
PyObject *PyBytes_FromObject(PyObject *);
PyObject *PyBytes_FromStringAndSize(const char *, Py_ssize_t);
int PyCFunction_GetFlags(PyObject *);
void *PyCFunction_GetFunction(PyObject *);
PyObject *PyCMethod_New(PyMethodDef *, PyObject *self, PyObject *module, PyObject *defining_class);
PyObject *PyDescr_NewMethod(PyObject *type, PyMethodDef *);
PyObject *PyDict_GetItemWithError(PyObject *, PyObject *key);
PyObject *PyDict_New(void);
int PyDict_SetItem(PyObject *, PyObject *key, PyObject *value);
int PyDict_SetItemString(PyObject *, const char *key, PyObject *value);
void PyErr_Clear(void);
int PyErr_ExceptionMatches(PyObject *);
void PyErr_Fetch(PyObject **type, PyObject **value, PyObject **traceback);
PyObject *PyErr_Format(PyObject *type, const char *format, ...);
PyObject *PyErr_NoMemory(void);
void PyErr_NormalizeException(PyObject **type, PyObject **value, PyObject **traceback);
PyObject *PyErr_Occurred(void);
void PyErr_SetObject(PyObject *type, PyObject *value);
void PyEval_RestoreThread(void *thread);
void *PyEval_SaveThread(void);
double PyFloat_AsDouble(PyObject *);
PyObject *PyFloat_FromDouble(double);
int PyGC_Disable(void);
int PyGC_Enable(void);
int PyGILState_Ensure(void);
void PyGILState_Release(int state);
void *PyInterpreterState_Get(void);
int64_t PyInterpreterState_GetID(void *interpreter);
PyObject *PyList_GetItem(PyObject *, Py_ssize_t);
PyObject *PyList_New(Py_ssize_t);
int PyList_SetItem(PyObject *, Py_ssize_t, PyObject *taken);
int PyList_SetSlice(PyObject *, Py_ssize_t start, Py_ssize_t end, PyObject *items);
long PyLong_AsLongAndOverflow(PyObject *, int *overflow);
Py_ssize_t PyLong_AsSsize_t(PyObject *);
PyObject *PyLong_FromLongLong(long long);
PyObject *PyLong_FromUnsignedLongLong(unsigned long long);
PyObject *PyMapping_GetItemString(PyObject *, const char *key);
void *PyMem_Calloc(size_t count, size_t size);
void PyMem_Free(void *);
void *PyMem_Malloc(size_t);
int PyModule_AddObjectRef(PyObject *, const char *name, PyObject *value);
PyObject *PyModule_Create2(PyModuleDef *, int abi_version);
PyObject *PyNumber_Absolute(PyObject *);
PyObject *PyNumber_Index(PyObject *);
PyObject *PyNumber_Negative(PyObject *);
PyObject *PyObject_CallFunctionObjArgs(PyObject *, ...);
PyObject *PyObject_CallMethod(PyObject *, const char *name, const char *format, ...);
PyObject *PyObject_CallNoArgs(PyObject *);
PyObject *PyObject_CallObject(PyObject *, PyObject *arguments);
int PyObject_CheckBuffer(PyObject *);
PyObject *PyObject_GetAttrString(PyObject *, const char *name);
int PyObject_GetBuffer(PyObject *, Py_buffer *, int flags);
int PyObject_RichCompareBool(PyObject *, PyObject *, int comparison);
int PyObject_SetAttrString(PyObject *, const char *name, PyObject *value);
int PySequence_Check(PyObject *);
int PySequence_SetSlice(PyObject *, Py_ssize_t start, Py_ssize_t end, PyObject *items);
PyObject *PySequence_Tuple(PyObject *);
PyObject *PySys_GetObject(const char *name);
PyObject *PyTuple_GetItem(PyObject *, Py_ssize_t);
PyObject *PyTuple_New(Py_ssize_t);
int PyTuple_SetItem(PyObject *, Py_ssize_t, PyObject *taken);
PyObject *PyType_FromSpec(PyType_Spec *);
PyObject *PyType_GenericAlloc(PyObject *type, Py_ssize_t items);
PyObject *PyType_GetQualName(PyObject *type);
void *PyType_GetSlot(PyObject *type, int slot);
int PyType_IsSubtype(PyObject *type, PyObject *base);
int PyUnicodeEncodeError_SetReason(PyObject *, const char *reason);
const char *PyUnicode_AsUTF8AndSize(PyObject *, Py_ssize_t *size);
int PyUnicode_Compare(PyObject *, PyObject *);
PyObject *PyUnicode_DecodeUTF8(const char *, Py_ssize_t size, const char *errors);
PyObject *PyUnicode_FromFormat(const char *format, ...);
PyObject *PyUnicode_FromFormatV(const char *format, va_list);
PyObject *PyUnicode_InternFromString(const char *);

#pragma GCC visibility pop

enum { Py_NE = 3 };

#define Py_None (&_Py_NoneStruct)
#define Py_True (&_Py_TrueStruct)
#define Py_False (&_Py_FalseStruct)
#define Py_SIZE(object) (((PyVarObject *)(object))->ob_size)

static inline PyObject *Py_NewRef(PyObject *object) {
    object->ob_refcnt++;
    return object;
}

static inline void Py_DECREF(PyObject *object) {
    if (--object->ob_refcnt == 0) _Py_Dealloc(object);
}

static inline void Py_XDECREF(PyObject *object) {
    if (object) Py_DECREF(object);
}

static inline int PyObject_TypeCheck(PyObject *object, PyObject *type) {
    return object->ob_type == type || PyType_IsSubtype(object->ob_type, type);
}

#endif
